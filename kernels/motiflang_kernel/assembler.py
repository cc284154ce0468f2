"""`%asm`: reads `section N` lines and instructions, and lays out the rows that mean them."""

import re
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ipymotley.errors import ProgramError
from ipymotley.settings import Settings
from ipymotley.source import Place, Source, counted, shorten
from motiflang_kernel.arithmetic import HIGHEST, LOWEST
from motiflang_kernel.layout import Layout, Line, places_of
from motiflang_kernel.operations import OPERATIONS, WITH_ARGUMENT
from motiflang_kernel.program import Palette
from motiflang_kernel.rows import Row, Symbol
from motiflang_kernel.weaver import Unspellable, Weaver

WIDTH, FEWEST_COLOURS, MAX_COLOURS = 12, 24, 12_000  # of a palette that is supplied
ALPHABET = string.ascii_lowercase + string.ascii_uppercase + string.digits
NUMBERED = WITH_ARGUMENT | {"section"}


@dataclass(frozen=True)
class Statement:
    name: str
    argument: int
    number: int
    place: Place

    def __str__(self) -> str:
        return f"{self.name} {self.argument}" if self.name in NUMBERED else self.name


def letter(number: int) -> str:
    """Past the alphabet come CJK ideographs: there are many, and none joins its neighbour."""
    return ALPHABET[number] if number < len(ALPHABET) else chr(0x4E00 + number)


def supplied_palette(colours: int = FEWEST_COLOURS) -> Palette:
    starts = range(0, max(FEWEST_COLOURS, min(colours, MAX_COLOURS)), WIDTH)
    return Palette(tuple(Row.of(map(letter, range(start, start + WIDTH))) for start in starts))


def assemble(source: Source, held: Palette, settings: Settings) -> Layout:
    statements = list(parse(source))
    if not statements:
        return Layout(held.width)
    if (first := statements[0]).name != "section":
        raise ProgramError(f"found `{first}`; expected a line such as `section 0` before it", first.place)
    named = (statement.argument for statement in statements if statement.name in NUMBERED - {"push"})
    palette = held if held.rows else supplied_palette(max(named) + 1)
    layout, weaver, rows = Layout(palette.width), Weaver(palette), 0
    if not held.rows:
        layout.palette = [Line(row, first.number, first.place) for row in palette.rows]
    for statement in statements:
        above = layout.sections[-1][-1].row if layout.sections else None
        if statement.name == "section":
            layout.sections.append([])
        for row in spell(statement, weaver, above):
            layout.sections[-1].append(Line(row, statement.number, statement.place))
            rows += 1
        settings.check("symbols", rows * palette.width, statement.place)
    return layout


def spell(statement: Statement, weaver: Weaver, above: Row | None) -> list[Row]:
    name, argument, colours = statement.name, statement.argument, len(weaver.symbols)
    if name in ("section", "call") and not 0 <= argument < colours:
        message = f"found `{statement}`; expected a colour of the palette, 0 to {colours - 1}"
        raise ProgramError(
            message, statement.place, "After `%reset`, `%asm` supplies a palette to fit its cell."
        )
    if name == "section":
        return [weaver.solid(argument)]
    rows: list[Row] = []
    try:
        for step in weaver.pushes(argument) if name == "push" else [(name, argument)]:
            rows += weaver.rows(step, rows[-1] if rows else above)
    except Unspellable:
        raise ProgramError(
            f"found no rows that spell `{statement}` with {counted(colours, 'colour')} at a width of "
            f"{weaver.width}; expected a larger palette, or a width such as 12 that divides in many ways",
            statement.place,
            "After `%reset`, `%asm` supplies one.",
        ) from None
    return rows


def parse(source: Source) -> Iterator[Statement]:
    for number, line in places_of(source):
        words = list(re.finditer(r"\S+", line.text.partition("#")[0]))
        if words:
            places = [source.place(line.offset + word.start(), len(word[0])) for word in words[:3]]
            whole = source.place(places[0].offset, words[-1].end() - words[0].start())
            yield Statement(_name(places[0]), _argument(*places), number, whole)


def _name(word: Place) -> str:
    if word.text not in OPERATIONS and word.text != "section":
        from difflib import get_close_matches

        close = get_close_matches(word.text[:40].lower(), [*OPERATIONS, "section"], n=1)
        hint = f"Did you mean `{close[0]}`?" if close else "Tab lists the instructions."
        raise ProgramError(f"found `{shorten(word.text)}`; expected an instruction or `section`", word, hint)
    return word.text


def _argument(name: Place, *words: Place) -> int:
    wanted = int(name.text in NUMBERED)
    if len(words) > wanted:
        message = (
            f"found `{shorten(words[wanted].text)}`; expected nothing more, since a line is one instruction"
        )
        raise ProgramError(message, words[wanted])
    if not wanted:
        return 0
    if not words:
        raise ProgramError(f"found `{name.text}` alone; expected a number after it", name)
    if not re.fullmatch(r"[-+]?[0-9]{1,20}", words[0].text) or not LOWEST <= int(words[0].text) <= HIGHEST:
        message = f"found `{shorten(words[0].text)}`; expected a whole number from {LOWEST} to {HIGHEST}"
        raise ProgramError(message, words[0])
    return int(words[0].text)


def as_text(rows: Iterable[Row], palette: Palette) -> list[str]:
    """Rows to save. A palette with pixels in it is written in letters."""
    if palette.can_be_typed:
        return list(map(str, rows))
    letters: dict[Symbol, str] = {symbol: letter(number) for symbol, number in palette.numbers.items()}
    return ["".join(map(letters.__getitem__, row.symbols)) for row in rows]
