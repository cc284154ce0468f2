"""For a wrong answer: the code that ran in none of the cell's cases.

Compiled code counts no instructions, so the cases are run again, one step at a time, on a copy.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.markup import Linked
from motiflang_kernel.model.operations import JUMPS
from motiflang_kernel.model.program import Instruction, reachable
from motiflang_kernel.model.state import Position
from motiflang_kernel.runtime.machine import StackMachine

MAX_REPLAYED = 50_000  # steps, in all the cases together
EXITS = JUMPS | {"return", "halt", "call"}


@dataclass
class Coverage:
    """What the runs of a cell reached."""

    ran: set[Position] = field(default_factory=set)
    had_error: bool = False


def never_ran(machine: StackMachine) -> Iterator[str]:
    """A sentence for each section of the last program that did not run, or ran only in part."""
    program = machine.state.program
    if not machine.starts or not machine.added:
        return
    first = machine.starts[-1].position
    if machine.only_defined or (not first and program.sections[machine.added[0]].code):
        yield "No section ran, since `%define` only adds them."
        return
    callable_ = set(reachable(program, first[0])) if first else set()
    coverage = _replay(machine)
    for colour in machine.added:
        code, place = program.sections[colour].code, program.sections[colour].head.place
        name = f"Section {colour}, on {place.address},"
        missed = [at for at in range(len(code)) if (colour, at) not in coverage.ran] if coverage else []
        if not code:
            yield Linked(f"{name} has no instructions.", place)
        elif colour not in callable_:
            why = f"only a cell's first section runs, and it leads to no `call {colour}`"
            yield Linked(f"{name} never ran: {why}.", place)
        elif len(missed) == len(code):
            yield Linked(f"{name} never ran: no `call {colour}` was reached.", place)
        elif coverage and (sentence := _skipped(code, colour, missed, coverage.had_error)):
            yield sentence


def _skipped(code: Sequence[Instruction], colour: int, missed: Sequence[int], had_error: bool) -> str | None:
    """Name the first instruction that was missed, and the one that every run left by before it."""
    # A right loop never reaches its `endblock`, so that is no reason to speak.
    index = next((at for at in missed if code[at].name not in ("startblock", "endblock", "nop")), None)
    if index is None:
        return None
    text = f"`{code[index]}` on {code[index].place.address} never ran"
    if len(missed) > 1:
        text += f", nor did {len(missed) - 1:,} more in section {colour}"
    left_by = next((each for each in reversed(code[:index]) if each.name in EXITS), None)
    if left_by and not had_error:  # an error may have stopped a run that did go on
        text += f": the run never went straight on from `{left_by}` on {left_by.place.address}"
    return Linked(f"{text}.", code[index].place, left_by.place if left_by else None)


def _replay(machine: StackMachine) -> Coverage | None:
    """None if the runs are too long, or one of them stops at a limit."""
    copy, coverage = StackMachine(Host(machine.host.settings)), Coverage()
    for start in machine.starts:
        if start.program != machine.state.program:
            continue  # a file that the cell ran before its own text
        copy.restore(start)
        try:
            while copy.state.position:
                if copy.steps >= MAX_REPLAYED:
                    return None
                coverage.ran.add(copy.state.position)
                copy.step()
        except Pause:
            return None
        except ProgramError:
            coverage.had_error = True
    return coverage
