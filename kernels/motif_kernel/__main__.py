"""Starts the kernel, as `python -m motif_kernel`."""

from ipymotley.kernel import launch
from motif_kernel.language import Motif

launch(Motif())
