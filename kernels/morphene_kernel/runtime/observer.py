"""Lets the code that looks for mistakes see a run at a few points, without slowing down its other steps."""

import sys

from morphene_kernel.runtime.state import State

NEVER = sys.maxsize


class Observer:
    """It only looks, and never changes the state. This base class ignores everything."""

    def restart(self, state: State) -> None:
        """A cell or a case begins in this state, so forget all about earlier runs."""

    def before_reading(self, state: State) -> int:
        """The queue is empty, so the program's character at `state.position` is next.

        Returns the next position at which to be called. It is always called at the start of a program.
        """
        return NEVER

    def before_executing(self, state: State) -> None:
        """`⿷` is about to run `$input`, which may not be the key of a rule."""
