"""A program as labelled rows, which the picture draws and a console prints."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ipymotley import markup
from ipymotley.source import shorten
from motiflang_kernel.model.program import Instruction, Program
from motiflang_kernel.model.rows import Row
from motiflang_kernel.model.state import Position

MAX_PALETTE_ROWS = 4
MAX_INDENT = 6


@dataclass(frozen=True)
class Entry:
    """A palette row, a section's solid row or an instruction's two rows, with a label."""

    rows: tuple[Row, ...]
    label: str
    number: int | None = None  # of its first line
    position: Position | None = None  # only an instruction has one


def entries(program: Program, colours: Iterable[int]) -> Iterator[Entry]:
    """The palette, and then these sections."""
    rows, start = program.palette.rows, 0
    for count, row in enumerate(rows[:MAX_PALETTE_ROWS], 1):
        end = start + len(row.colours) - 1
        more = f" of {len(program.palette.symbols):,}" if count == MAX_PALETTE_ROWS < len(rows) else ""
        yield Entry((row,), f"colours {start}-{end}{more}")
        start = end + 1
    for colour in colours:
        section = program.sections[colour]
        yield Entry((section.head.row,), f"section {colour}", section.head.number)
        for index, instruction in enumerate(section.code):
            first, second = instruction.first, instruction.second
            label = f"{indent(instruction)}{instruction}"
            yield Entry((first.row, second.row), label, first.number, (colour, index))


def as_table(shown: Iterable[Entry]) -> str:
    """The entries as plain text."""
    cells = [(str(e.number or ""), " ".join(shorten(str(row), 36) for row in e.rows), e.label) for e in shown]
    return markup.text_table(cells)


def indent(instruction: Instruction) -> str:
    """The spaces that show how many blocks enclose an instruction."""
    return "  " * min(instruction.depth, MAX_INDENT)


def disassembly(program: Program, colour: int) -> Iterator[str]:
    """The lines that `%asm` reads."""
    yield f"section {colour}"
    yield from (f"  {indent(instruction)}{instruction}" for instruction in program.sections[colour].code)
