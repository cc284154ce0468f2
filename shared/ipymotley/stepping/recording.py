"""A run that can be revisited at any step, by checkpoints and replay on a machine of its own."""

import contextlib
import time
from bisect import bisect_right
from dataclasses import dataclass
from typing import Generic

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.language import Language, M
from ipymotley.stepping.garbage import gc_paused

MAX_CHECKPOINTS = 48
FIRST_INTERVAL = 0.04


@dataclass(frozen=True)
class Checkpoint:
    """The state after some step, from which a replay can start."""

    step: int
    snapshot: object
    input_position: int


class Recording(Generic[M]):
    """The replaying machine has a silent host, so going back never prints, asks or touches the kernel."""

    def __init__(self, language: Language[M], machine: M) -> None:
        self.language = language
        self.steps = 0  # in the whole run
        self.copy = language.machine(Host(machine.host.settings.without_limits()))
        self._original = machine
        self._start = machine.steps
        self._checkpoints: list[Checkpoint] = []
        self._interval = FIRST_INTERVAL
        self._due = 0.0
        self._copy_start: int | None = None  # what the copy's count of steps would be at step 0
        self.checkpoint()

    def checkpoint(self) -> None:
        """Called between bursts. Checkpoints are spaced by time, since that is what a jump costs."""
        started = time.perf_counter()
        if started < self._due:
            return
        machine = self._original
        self._checkpoints.append(
            Checkpoint(machine.steps - self._start, machine.snapshot(), machine.host.input.position)
        )
        if len(self._checkpoints) > MAX_CHECKPOINTS:
            del self._checkpoints[1::2]
            self._interval *= 2
        ended = time.perf_counter()
        self._due = ended + max(self._interval, 5 * (ended - started))

    def finish(self) -> None:
        """Called once, when the run is over."""
        self.steps = self._original.steps - self._start
        self.copy.host.input = Input(bytes(self._original.host.input.data))

    @property
    def position(self) -> int:
        """The step that the copy has reached, however it was moved."""
        return -1 if self._copy_start is None else self.copy.steps - self._copy_start

    def nearest(self, step: int) -> int:
        """The step from which `at` would replay to reach this one."""
        saved = self._checkpoint_before(step).step
        return self.position if saved <= self.position <= step else saved

    def at(self, step: int) -> M:
        """The copy, after this many steps of the run."""
        step = max(0, min(step, self.steps))
        nearest = self._checkpoint_before(step)
        if not nearest.step <= self.position <= step:
            self.copy.restore(nearest.snapshot)
            self.copy.host.input.position = nearest.input_position
            self._copy_start = self.copy.steps - nearest.step
        # A run that ended in an error meets it again, just after its last step.
        with contextlib.suppress(ProgramError), gc_paused():
            while self.position < step and self.copy.unfinished:
                self.copy.run(step - self.position)
        return self.copy

    def _checkpoint_before(self, step: int) -> Checkpoint:
        return self._checkpoints[bisect_right(self._checkpoints, step, key=lambda c: c.step) - 1]
