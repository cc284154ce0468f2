"""Starts the kernel, as `python -m morphene_kernel`."""

from ipymotley.kernel import launch
from morphene_kernel.language import Morphene

launch(Morphene())
