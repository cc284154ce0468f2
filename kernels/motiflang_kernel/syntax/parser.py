"""Reads the palette and the sections from sorted rows, and checks them before anything runs."""

import unicodedata
from collections.abc import Sequence

from ipymotley.errors import ProgramError
from ipymotley.source import Place, counted
from motiflang_kernel.model.operations import JUMPS, TABLE, WITH_ARGUMENT
from motiflang_kernel.model.program import Instruction, Line, Palette, Section
from motiflang_kernel.model.rows import Row, Symbol, named
from motiflang_kernel.syntax.layout import Layout


def read_palette(layout: Layout, held: Palette) -> Palette:
    """The layout's own palette, or `held` if it has none."""
    declared: dict[Symbol, Line] = {}
    for line in layout.palette:
        for symbol in line.row.colours:
            if symbol in declared:
                raise ProgramError(
                    f"found {named(symbol)} in the palette again, after {declared[symbol].place}; "
                    "expected new symbols, or a solid row to start a section",
                    _place_of(symbol, line),
                    _white_space_hint(line.row),
                )
            declared[symbol] = line
    return Palette(tuple(line.row for line in layout.palette)) if layout.palette else held


def read_sections(layout: Layout, palette: Palette) -> dict[int, Section]:
    """The layout's sections, by colour."""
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
    """The instruction that two rows spell."""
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
                _white_space_hint(line.row) or _lookalike(symbol, palette),
            )


def _place_of(symbol: Symbol, line: Line) -> Place:
    if isinstance(symbol, int) or not line.place.text:
        return line.place
    symbols = line.row.symbols
    before = "".join(map(str, symbols[: symbols.index(symbol)]))
    return line.place.source.place(line.place.offset + len(before), len(symbol))


def _white_space_hint(row: Row) -> str | None:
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
