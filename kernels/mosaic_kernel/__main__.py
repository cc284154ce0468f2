from ipymotley.kernel import launch
from mosaic_kernel.language import Mosaic

launch(Mosaic())
