"""Runs many small tapes on one set of rules, silently, for laws and for `%lint`."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace

from ipymotley.errors import Interrupted, ProgramError
from ipymotley.source import Source
from modal_kernel.model.items import Items
from modal_kernel.model.state import Program, Tape
from modal_kernel.runtime.machine import ModalMachine


@dataclass(frozen=True)
class Outcome:
    """How one tape went. With neither a result nor an error, it ran out of steps."""

    tape: Items
    result: Items | None
    error: ProgramError | None = None


class Trials:
    """Each tape starts from the same state. The machine keeps its compiled rules from one to the next."""

    def __init__(self, original: ModalMachine, source: Source) -> None:
        """`source` is where a rule that a tape defines is said to be written."""
        self.machine = ModalMachine(original.host.silent_copy())
        self._start = replace(original.snapshot(), running=None, waiting=None, aside=None)
        self._start = replace(self._start, rule_set=replace(self._start.rule_set, running_at=None))
        self._program = Program(self.machine.host.record, source, original.chosen_dialect)

    def load(self, tape: Items) -> None:
        """Make a tape ready to run."""
        self.machine.restore(replace(self._start, running=Tape(self._program, tape)))
        self.machine.host.printed.clear()

    def run(self, tape: Items, max_steps: int) -> Outcome:
        """If the tape runs out of steps, `machine` is left where it got to."""
        machine = self.machine
        self.load(tape)
        goal = machine.steps + max_steps
        try:
            while machine.unfinished:
                machine.run(max(0, goal - machine.steps))
                if machine.steps >= goal:
                    break
        except Interrupted:
            raise
        except ProgramError as error:
            return Outcome(tape, None, error)
        if machine.waiting:
            return Outcome(tape, None, ProgramError("it waits for an event, which a trial never gets"))
        return Outcome(tape, None if machine.unfinished else machine.tape())

    def take_firings(self) -> Counter[Hashable]:
        """How often each rule has fired since the last call, by its key in a record."""
        record = self.machine.host.record
        self.machine.update_record()
        fired, record.fired = record.fired, Counter()
        return fired
