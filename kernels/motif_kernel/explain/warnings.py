"""Notices about a pattern that has run."""

from collections.abc import Iterator

from motif_kernel.runtime.machine import State
from motif_kernel.syntax import advice


def wrong_kernel(state: State) -> Iterator[str]:
    """A Motif Lang program is often a valid pattern too, and the two kernels' names are easy to mix up."""
    if state.last and advice.looks_like_motif_lang(state.last.source.text):
        yield advice.OTHER_KERNEL
