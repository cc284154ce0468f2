"""Runs that can be looked at again, by replay on a machine of their own.

Every run leaves a `Rerun`, which costs one snapshot. A `Recording` adds checkpoints, to reach any step soon.
"""

import contextlib
import time
from bisect import bisect_right
from dataclasses import dataclass
from typing import Any, Generic

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.language import Language, M, Machine
from ipymotley.record import Record
from ipymotley.settings import Settings
from ipymotley.stepping.garbage import gc_paused

MAX_CHECKPOINTS = 48
FIRST_INTERVAL = 0.04
# Follows a count of calls or steps, which may not hold for the cell's other runs.
ONLY_ONE_RUN = "This covers only one run of the cell: its last program, or one `%given` case."


@dataclass
class Rerun(Generic[M]):
    """All that is needed to run a program again from its first step."""

    language: Language[M]
    start: object  # the snapshot with the program loaded
    settings: Settings
    input: Input  # it keeps whatever is typed during the run
    input_position: int
    record: Record  # of the program's cell
    steps: int = 0  # that the run took
    is_paused: bool = True  # after those, rather than at its end or at an error
    end: object | None = None  # the snapshot after those, if it is at hand

    @classmethod
    def of(cls, language: Language[M], machine: M) -> "Rerun[M]":
        """For the run that this machine is about to make."""
        host = machine.host
        return cls(language, machine.snapshot(), host.settings, host.input, host.input.position, host.record)

    def at_start(self, with_limits: bool = False) -> M:
        """A silent machine that is about to take the first step. With no limits, stop it after `steps`."""
        host = Host(self.settings if with_limits else self.settings.without_limits())
        host.input = Input(bytes(self.input.data))
        host.input.position = self.input_position
        return self.language.copy(self.start, host)

    def at_end(self) -> M:
        """A silent machine as the run left it, or just before its error. It has the cell's record."""
        end = self.end
        if end is None:
            machine = self.at_start()
            _run_on(machine, self.steps)
            end = machine.snapshot()
        host = Host(self.settings)
        host.record = self.record
        return self.language.copy(end, host)


@dataclass(frozen=True)
class Checkpoint:
    """The state after some step, from which a replay can start."""

    step: int
    snapshot: object
    input_position: int


class Recording(Generic[M]):
    """The replaying machine has a silent host, so going back never prints, asks or touches the kernel."""

    def __init__(self, rerun: Rerun[M], machine: M) -> None:
        self.rerun, self.language = rerun, rerun.language
        self.copy = self.language.machine(Host(rerun.settings.without_limits()))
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
        self.copy.host.input = Input(bytes(self.rerun.input.data))

    @property
    def steps(self) -> int:
        """In the whole run."""
        return self.rerun.steps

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
        _run_on(self.copy, step - self.position)
        return self.copy

    def _checkpoint_before(self, step: int) -> Checkpoint:
        return self._checkpoints[bisect_right(self._checkpoints, step, key=lambda c: c.step) - 1]


def _run_on(machine: Machine[Any], steps: int) -> None:
    goal = machine.steps + steps
    # A run that ended in an error meets it again, just after its last step.
    with contextlib.suppress(ProgramError), gc_paused():
        while machine.steps < goal and machine.unfinished:
            machine.run(goal - machine.steps)
