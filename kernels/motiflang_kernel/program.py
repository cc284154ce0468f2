"""A palette and its sections, read from a layout and checked before anything runs."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ipymotley.errors import ProgramError
from ipymotley.source import Place, counted
from motiflang_kernel.layout import Layout, Line
from motiflang_kernel.operations import JUMPS, TABLE, WITH_ARGUMENT
from motiflang_kernel.rows import Row, Symbol, named


@dataclass(frozen=True)
class Palette:
    rows: tuple[Row, ...] = ()

    @property
    def width(self) -> int:
        return self.rows[0].width if self.rows else 0

    @cached_property
    def symbols(self) -> list[Symbol]:
        return [symbol for row in self.rows for symbol in row.colours]

    @cached_property
    def numbers(self) -> dict[Symbol, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols)}

    @cached_property
    def printed(self) -> list[str]:
        """What `printsym` prints for each colour."""
        return [symbol if isinstance(symbol, str) else f"{symbol:x}" for symbol in self.symbols]

    @property
    def can_be_typed(self) -> bool:
        return all(isinstance(symbol, str) for symbol in self.symbols)

    def sum(self, row: Row) -> int:
        return sum(map(self.numbers.__getitem__, row.colours))


@dataclass(slots=True)
class Instruction:
    """Never changes once its section is linked."""

    name: str
    argument: int
    first: Line
    second: Line
    target: int = 0  # the index that a jump goes to, or that of a block's other end
    depth: int = 0  # how many blocks enclose it

    @property
    def place(self) -> Place:
        return self.first.place

    def __str__(self) -> str:
        return f"{self.name} {self.argument}" if self.name in WITH_ARGUMENT else self.name


@dataclass(frozen=True)
class Section:
    head: Line
    code: tuple[Instruction, ...]


@dataclass(frozen=True)
class Program:
    palette: Palette = Palette()
    sections: Mapping[int, Section] = field(default_factory=dict)  # by colour
    main: int | None = None  # the section that ran last, which a saved file starts with

    @property
    def order(self) -> list[int]:
        return sorted(self.sections, key=lambda colour: colour != self.main)

    def rows(self, colours: Iterable[int], with_palette: bool = True) -> Iterable[Row]:
        """These sections, as a file holds them."""
        yield from self.palette.rows if with_palette else ()
        for colour in colours:
            yield self.sections[colour].head.row
            for instruction in self.sections[colour].code:
                yield from (instruction.first.row, instruction.second.row)


def read_palette(layout: Layout, held: Palette) -> Palette:
    declared: dict[Symbol, Line] = {}
    for line in layout.palette:
        for symbol in line.row.colours:
            if symbol in declared:
                raise ProgramError(
                    f"found {named(symbol)} in the palette again, after {declared[symbol].place}; "
                    "expected new symbols, or a solid row to start a section",
                    _place_of(symbol, line),
                    _unseen(line.row),
                )
            declared[symbol] = line
    return Palette(tuple(line.row for line in layout.palette)) if layout.palette else held


def read_sections(layout: Layout, palette: Palette) -> dict[int, Section]:
    sections: dict[int, Section] = {}
    for head, *lines in layout.sections:
        if not palette.rows:
            message = "found a solid row, which starts a section; expected a palette above it"
            raise ProgramError(
                message, head.place, "A palette is a row such as `abcdef`, as wide as the rest."
            )
        for line in (head, *lines):
            _check_declared(line, palette)
        colour = palette.sum(head.row)
        if colour in sections:
            message = f"found a second section {colour}, after that on {sections[colour].head.place}"
            raise ProgramError(f"{message}; expected one section of each colour", head.place)
        code = [pair(first, second, palette) for first, second in zip(lines[::2], lines[1::2], strict=False)]
        _link(code, palette)
        sections[colour] = Section(head, tuple(code))
    return sections


def pair(first: Line, second: Line, palette: Palette) -> Instruction:
    assert first.row.pattern is not None and second.row.pattern is not None
    name = TABLE[first.row.pattern][second.row.pattern]
    argument = palette.sum(second.row) - palette.sum(first.row) if name in WITH_ARGUMENT else 0
    return Instruction(name, argument, first, second)


def _check_declared(line: Line, palette: Palette) -> None:
    for symbol in line.row.colours:
        if symbol not in palette.numbers:
            some = ", ".join(map(named, palette.symbols[:8])) + (", …" if len(palette.symbols) > 8 else "")
            raise ProgramError(
                f"found {named(symbol)}; expected a symbol of the palette ({some})",
                _place_of(symbol, line),
                _unseen(line.row) or _lookalike(symbol, palette),
            )


def _place_of(symbol: Symbol, line: Line) -> Place:
    if isinstance(symbol, int) or not line.place.text:
        return line.place
    symbols = line.row.symbols
    before = "".join(map(str, symbols[: symbols.index(symbol)]))
    return line.place.source.place(line.place.offset + len(before), len(symbol))


def _unseen(row: Row) -> str | None:
    for end, symbol in (("ends", row.runs[-1]), ("starts", row.runs[0])):
        if isinstance(symbol, str) and symbol.isspace():
            return f"This row {end} with white space, which is a symbol like any other."
    return None


def _lookalike(symbol: Symbol, palette: Palette) -> str | None:
    def plain(symbol: Symbol) -> str:
        return unicodedata.normalize("NFC", str(symbol)).replace("\ufe0f", "")

    if plain(symbol) in map(plain, palette.symbols):
        return "The palette has one that looks the same, but is composed of other code points."
    return None


def _link(code: Sequence[Instruction], palette: Palette) -> None:
    """Check blocks, jumps and calls, and give each its target."""
    opened: list[int] = []
    for index, instruction in enumerate(code):
        name, argument, place = instruction.name, instruction.argument, instruction.place
        if name == "endblock":
            if not opened:
                raise ProgramError("found `endblock`; expected a `startblock` before it", place)
            instruction.target = opened.pop()
            code[instruction.target].target = index
        instruction.depth = len(opened)
        if name == "startblock":
            opened.append(index)
        elif name in JUMPS:
            if not 0 <= argument < len(opened):
                wanted = f"a number from 0 to {len(opened) - 1}" if opened else "a `startblock` before it"
                message = f"found `{instruction}` inside {counted(len(opened), 'block')}; expected {wanted}"
                raise ProgramError(message, place)
            instruction.target = opened[-1 - argument]
        elif name == "call" and not 0 <= argument < len(palette.symbols):
            message = (
                f"found `{instruction}`; expected a colour of the palette, 0 to {len(palette.symbols) - 1}"
            )
            raise ProgramError(message, place)
    if opened:
        message = "found a `startblock` that is never closed; expected an `endblock` in its section"
        raise ProgramError(message, code[opened[-1]].place)
    for instruction in code:
        if instruction.name in ("fwd", "fwd_if"):
            instruction.target = code[instruction.target].target
