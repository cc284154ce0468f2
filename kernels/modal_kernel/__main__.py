"""Starts the kernel, as `python -m modal_kernel`."""

from ipymotley.kernel import launch
from modal_kernel.language import Modal

launch(Modal())
