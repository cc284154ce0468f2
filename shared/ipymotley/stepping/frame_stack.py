"""Keeps the speed of a run from depending on how deep in Python's calls it happens to start.

CPython holds the frames of running functions in chunks of 16 KB. It asks the system for a new chunk when a
call does not fit, and gives it back as soon as that call returns. If a chunk ends just where a machine's loop
makes its calls, every step pays for both, and the run takes up to ten times as long.

A frame that is too large for a chunk gets a larger one, whose size is a power of two. So one frame of just
over half a megabyte leaves nearly as much again for the calls below it, and unused memory costs nothing.
"""

from collections.abc import Callable

LARGE_FRAME = 2**16  # slots, of eight bytes each


def call_in_new_chunk(work: Callable[[], object]) -> None:
    """Call a function, with room for some thousands of frames before the next chunk is needed."""
    work()


call_in_new_chunk.__code__ = call_in_new_chunk.__code__.replace(co_stacksize=LARGE_FRAME)
