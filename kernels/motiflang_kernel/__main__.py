"""Starts the kernel, as `python -m motiflang_kernel`."""

from ipymotley.kernel import launch
from motiflang_kernel.language import MotifLang

launch(MotifLang())
