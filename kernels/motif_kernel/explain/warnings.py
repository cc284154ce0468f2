"""Notices about a pattern that has run."""

from collections.abc import Iterator

from motif_kernel.explain.hints import plain_words
from motif_kernel.runtime.machine import State
from motif_kernel.syntax import advice


def wrong_kernel(state: State) -> Iterator[str]:
    """A Motif Lang program is often a valid pattern too, and the two kernels' names are easy to mix up."""
    source = state.last and state.last.source
    if source and advice.looks_like_motif_lang(source.text) and plain_words(state, source):
        yield advice.OTHER_KERNEL
