from ipymotley.kernel import launch
from morphene_kernel.language import Morphene

launch(Morphene())
