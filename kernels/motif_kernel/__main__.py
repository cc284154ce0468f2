from ipymotley.kernel import launch
from motif_kernel.language import Motif

launch(Motif())
