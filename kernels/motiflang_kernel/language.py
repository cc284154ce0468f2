"""Motif Lang as a Motley language: its magics, its files and its guide."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language, Stepper
from ipymotley.magic import Cell, MagicCall, Role, magic
from ipymotley.output import Output
from motiflang_kernel import editing, views
from motiflang_kernel.assembler import as_text
from motiflang_kernel.machine import ENDING, LIMITS, StackMachine
from motiflang_kernel.program import Program
from motiflang_kernel.stepper import InstructionStepper

if TYPE_CHECKING:
    from PIL.Image import Image

GUIDE = """
A program is rows of symbols, all of one width. What counts is a row's pattern: solid (`aaaaaa`), a rainbow
(`aabbcc`), a checker (`abcabc`) or a wave (`abcbab`). The last three are irregular if their runs differ in
length (`aaaabc`). Any other row is a comment, and a row equal to the one before it is skipped.

The first rows are the palette, and number their symbols from 0. A solid row starts a section, and the
first section runs. Each pair of rows after it is an instruction for a stack machine. Its argument is the sum
of the second row's colours, less that of the first's.

    first / second    rainbow  checker  wave      irr. rainbow  irr. checker  irr. wave
    rainbow           -        push     add       mod           load          dup
    checker           pop      -        mul       equal         greater       fwd_if
    wave              sub      div      -         and           fwd           startblock
    irr. rainbow      pow      not      or        -             call          printint
    irr. checker      store    less     back      return        -             printchar
    irr. wave         swap     back_if  endblock  halt          printsym      -

Shift+Tab on a row says what it means. Type an instruction such as `push 7` and press Tab to get its rows, or
write a whole cell of instructions under `%asm`. Palette, sections, stack and memory last across cells.
"""


@magic("%define", Role.OPTION)
def define(cell: Cell[Any], call: MagicCall) -> None:
    """Add this cell's sections, and run none of them."""
    cell.plan.options["define"] = ""


@magic("%asm", Role.OPTION)
def asm(cell: Cell[Any], call: MagicCall) -> None:
    """Read this cell as `section N` lines and one instruction a line, and turn them into rows."""
    cell.plan.options["asm"] = ""


def _to_save(machine: StackMachine) -> Program:
    if not machine.state.program.palette.rows:
        raise ProgramError("found no program to save; expected a cell with rows, or `%asm`, to have run")
    return machine.state.program


def _save_text(machine: StackMachine) -> bytes:
    program = _to_save(machine)
    return "".join(f"{row}\n" for row in as_text(program.rows(program.order), program.palette)).encode()


def _save_png(machine: StackMachine) -> bytes:
    from motiflang_kernel import png

    return png.write(_to_save(machine))


class MotifLang(Language[StackMachine]):
    name = "motiflang"
    title = "Motif Lang"
    endings = (ENDING, ".png")
    binary_endings = (".png",)
    guide = GUIDE
    credit = "an entrant of Lang Jam 2"
    link = "https://github.com/langjam/jam0002/pull/2"
    limits = LIMITS
    magics = (define, asm)
    savers = {ENDING: _save_text, ".txt": _save_text, ".png": _save_png}  # noqa: RUF012

    def machine(self, host: Host) -> StackMachine:
        return StackMachine(host)

    def stepper(self, machine: StackMachine) -> Stepper[StackMachine]:
        return InstructionStepper(machine)

    def displays(self, machine: StackMachine) -> Iterable[Output]:
        return views.program(machine)

    def result(self, machine: StackMachine, text: str) -> Output:
        return Output(text, views.result(machine.state))

    def state(self, machine: StackMachine) -> Iterable[Output]:
        return views.whole_state(machine.state)

    def complete(self, machine: StackMachine, draft: Draft) -> Completions:
        return editing.complete(machine.state.program, draft)

    def inspect(self, machine: StackMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine.state.program, draft)

    def is_complete(self, draft: Draft) -> bool:
        """Any row may have another after it, so only an empty line ends a program."""
        return not draft.text.rpartition("\n")[2].strip()

    def image(self, machine: StackMachine) -> "Image | None":
        from motiflang_kernel import png

        return png.image_of(machine.state.program) if machine.state.program.palette.rows else None
