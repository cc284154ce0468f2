"""Starts the kernel, as `python -m mosaic_kernel`."""

from ipymotley.kernel import launch
from mosaic_kernel.language import Mosaic

launch(Mosaic())
