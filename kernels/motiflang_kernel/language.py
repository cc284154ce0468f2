"""Motif Lang as Motley sees it: its guide, and where each of its jobs is done."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language, Stepper
from ipymotley.output import Output
from ipymotley.source import Source
from motiflang_kernel.explain import difference, hints
from motiflang_kernel.explain.coverage import never_ran
from motiflang_kernel.explain.stepper import InstructionStepper
from motiflang_kernel.notebook import editing, views
from motiflang_kernel.notebook.changes import MotifLangChanges
from motiflang_kernel.notebook.magics import asm, define
from motiflang_kernel.notebook.saving import save_png, save_text
from motiflang_kernel.runtime.limits import LIMITS
from motiflang_kernel.runtime.machine import ENDING, StackMachine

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


class MotifLang(Language[StackMachine]):
    """See `Language`."""

    name = "motiflang"
    title = "Motif Lang"
    endings = (ENDING, ".png")
    # Only PNG is read. The others are here so that the error can say what to do with such a picture.
    binary_endings = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".webp", ".tif", ".tiff", ".heic", ".avif")
    guide = GUIDE
    credit = "Faiz Ilham (faizilham)"
    link = "https://github.com/langjam/jam0002/pull/2"
    limits = LIMITS
    magics = (define, asm)
    savers = {ENDING: save_text, ".txt": save_text, ".png": save_png}  # noqa: RUF012
    changes = MotifLangChanges()
    given_is_start = True

    def machine(self, host: Host) -> StackMachine:
        return StackMachine(host)

    def stepper(self, machine: StackMachine) -> Stepper[StackMachine]:
        return InstructionStepper(machine)

    def comments(self, program: Draft) -> Iterable[tuple[int, int]]:
        # Any row with no pattern is a comment, and so is a blank. So only prose counts: several words,
        # of which the first is not the blank.
        pattern = "#.*" if "asm" in program.options else r"(?m)^[^\S\n]*(?!\?\?\?)\S+[^\S\n]+\S.*"
        return (comment.span() for comment in re.finditer(pattern, program.text))

    def hints(self, machine: StackMachine, source: Source, options: Mapping[str, str]) -> Iterable[str]:
        return hints.for_program(machine, source, options)

    def difference(self, machine: StackMachine, expected: str) -> Output | None:
        return difference.stacks(machine.state.stack, expected)

    def diagnose(self, machine: StackMachine, expected: str) -> Iterable[str]:
        yield from hints.for_wrong_answer(machine)
        yield from never_ran(machine)

    def illustrate(self, error: ProgramError) -> Output | None:
        return views.marked_row(error.place)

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
        from motiflang_kernel.syntax import png

        return png.image_of(machine.state.program) if machine.state.program.palette.rows else None
