"""`%asm`: reads `section N` lines and instructions, and lays out the rows that mean them."""

import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ipymotley.errors import ProgramError
from ipymotley.explain.spelling import closest
from ipymotley.settings import Settings
from ipymotley.source import Place, Source, counted, shorten
from motiflang_kernel.model.arithmetic import HIGHEST, LOWEST
from motiflang_kernel.model.operations import OPERATIONS, WITH_ARGUMENT
from motiflang_kernel.model.program import Line, Palette
from motiflang_kernel.model.rows import Row, Symbol, graphemes
from motiflang_kernel.syntax.layout import Layout, places_of
from motiflang_kernel.syntax.row_encoder import RowEncoder, Unspellable

WIDTH, FEWEST_COLOURS, MAX_COLOURS = 12, 24, 12_000  # of a palette that is supplied
ALPHABET = string.ascii_lowercase + string.ascii_uppercase + string.digits
NUMBERED = WITH_ARGUMENT | {"section"}
OTHER_COMMENTS, COMMENT_HINT = (";", "//", "--"), "A comment starts with `#`."
# What other stack languages call things, where the spelling is too different to guess from.
OTHER_NAMES = {
    word: meant
    for words, meant in {
        "+": "`add`",
        "- subtract": "`sub`",
        "* multiply": "`mul`",
        "/ divide": "`div`",
        "% rem modulo": "`mod`",
        "^ ** power": "`pow`",
        "= == eq": "`equal`",
        "!= <> ne neq": "`equal` and then `not`",
        "< lt": "`less`",
        "> gt": "`greater`",
        "<= le": "`greater` and then `not`",
        ">= ge": "`less` and then `not`",
        "drop": "`pop`",
        "copy duplicate": "`dup`",
        "ret": "`return`",
        "block start": "`startblock`",
        "end": "`endblock`",
        "print .": "`printint` or `printchar`",
        "jump jmp goto": "`fwd` or `back`",
        "if jz jnz": "`fwd_if` or `back_if`",
    }.items()
    for word in words.split()
}


@dataclass(frozen=True)
class Statement:
    """One line of `%asm`: an instruction, or `section N`."""

    name: str
    argument: int
    number: int
    place: Place

    def __str__(self) -> str:
        return f"{self.name} {self.argument}" if self.name in NUMBERED else self.name


def letter(number: int) -> str:
    """The symbol for a colour. After the alphabet come CJK ideographs, which never join a neighbour."""
    return ALPHABET[number] if number < len(ALPHABET) else chr(0x4E00 + number)


def supplied_palette(colours: int = FEWEST_COLOURS) -> Palette:
    """The palette that `%asm` uses when none is held."""
    starts = range(0, max(FEWEST_COLOURS, min(colours, MAX_COLOURS)), WIDTH)
    return Palette(tuple(Row.of(map(letter, range(start, start + WIDTH))) for start in starts))


def assemble(source: Source, held: Palette, settings: Settings) -> Layout:
    """The rows for a cell of instructions."""
    statements = list(parse(source))
    if not statements:
        return Layout(held.width)
    if (first := statements[0]).name != "section":
        raise ProgramError(f"found `{first}`; expected a line such as `section 0` before it", first.place)
    named = (statement.argument for statement in statements if statement.name in NUMBERED - {"push"})
    palette = held if held.rows else supplied_palette(max(named) + 1)
    layout, encoder, rows = Layout(palette.width), RowEncoder(palette), 0
    if not held.rows:
        layout.palette = [Line(row, first.number, first.place) for row in palette.rows]
    for statement in statements:
        above = layout.sections[-1][-1].row if layout.sections else None
        if statement.name == "section":
            layout.sections.append([])
        for row in spell(statement, encoder, above):
            layout.sections[-1].append(Line(row, statement.number, statement.place))
            rows += 1
        settings.check("symbols", rows * palette.width, statement.place)
    return layout


def spell(statement: Statement, encoder: RowEncoder, above: Row | None) -> list[Row]:
    """The rows for one statement, to stand under the row `above`."""
    name, argument, colours = statement.name, statement.argument, len(encoder.symbols)
    if name in ("section", "call") and not 0 <= argument < colours:
        message = f"found `{statement}`; expected a colour of the palette, 0 to {colours - 1}"
        raise ProgramError(
            message, statement.place, "After `%reset`, `%asm` supplies a palette to fit its cell."
        )
    if name == "section":
        return [encoder.solid(argument)]
    rows: list[Row] = []
    try:
        for step in encoder.pushes(argument) if name == "push" else [(name, argument)]:
            rows += encoder.rows(step, rows[-1] if rows else above)
    except Unspellable:
        raise ProgramError(
            f"found no rows that spell `{statement}` with {counted(colours, 'colour')} at a width of "
            f"{encoder.width}; expected a larger palette, or a width such as 12 that divides in many ways",
            statement.place,
            "After `%reset`, `%asm` supplies one.",
        ) from None
    return rows


def parse(source: Source) -> Iterator[Statement]:
    """The statements of a text, without its comments."""
    for number, line in places_of(source):
        words = list(re.finditer(r"\S+", line.text.partition("#")[0]))
        if words:
            places = [source.place(line.offset + word.start(), len(word[0])) for word in words[:3]]
            whole = source.place(places[0].offset, words[-1].end() - words[0].start())
            yield Statement(_name(places[0]), _argument(*places), number, whole)


def _name(word: Place) -> str:
    if word.text not in OPERATIONS and word.text != "section":
        hint = _probably_meant(word.text)
        raise ProgramError(f"found `{shorten(word.text)}`; expected an instruction or `section`", word, hint)
    return word.text


def _probably_meant(word: str) -> str:
    typed = word[:40].lower()
    if typed.startswith(OTHER_COMMENTS):
        return COMMENT_HINT
    if typed in OTHER_NAMES:
        return f"Did you mean {OTHER_NAMES[typed]}?"
    if joined := re.fullmatch(rf"({'|'.join(sorted(NUMBERED))})?\(?(-?[0-9]+)\)?", typed):
        return f"Did you mean `{joined[1] or 'push'} {joined[2]}`?"
    if close := closest(word, [*OPERATIONS, "section"]):
        return f"Did you mean `{close}`?"
    if not typed.isascii() or typed.startswith("abc") or re.search(r"(.)\1\1", typed):
        return "If this cell is written in rows, take out `%asm`."
    return "Tab lists the instructions."


def _argument(name: Place, *words: Place) -> int:
    wanted = int(name.text in NUMBERED)
    if len(words) > wanted:
        message = (
            f"found `{shorten(words[wanted].text)}`; expected nothing more, since a line is one instruction"
        )
        hint = COMMENT_HINT if words[wanted].text.startswith(OTHER_COMMENTS) else None
        raise ProgramError(message, words[wanted], hint)
    if not wanted:
        return 0
    if not words:
        raise ProgramError(f"found `{name.text}` alone; expected a number after it", name)
    return _number(words[0])


def _number(word: Place) -> int:
    text = word.text
    if re.fullmatch(r"[-+]?[0-9]{1,20}", text) and LOWEST <= int(text) <= HIGHEST:
        return int(text)
    hint = None
    if text[0] in "−–—":
        hint = f"`{text[0]}` (U+{ord(text[0]):04X}) only looks like a minus sign. Type `-`."
    elif character := re.fullmatch(r"""['"‘“](.)['"’”]""", text):
        hint = f"The code of that character is {ord(character[1])}."
    message = f"found `{shorten(text)}`; expected a whole number from {LOWEST} to {HIGHEST}"
    raise ProgramError(message, word, hint)


def read_stack(source: Source, settings: Settings) -> list[int]:
    """A stack as `%given` has it, bottom first: `2 3` or `empty`, with or without `stack:` before it."""
    start = re.match(r"\s*(stack:\s*)?(empty\s*$)?", source.text)
    assert start
    settings.check("stack", len(source.text[start.end() :].split()), source.place(0))
    words = re.compile(r"\S+").finditer(source.text, start.end())
    return [_number(source.place(word.start(), len(word[0]))) for word in words]


def as_text(rows: Sequence[Row], palette: Palette) -> list[str]:
    """Rows to save. Letters stand in for pixels, and for symbols that would join their neighbours."""
    if palette.can_be_typed and all(list(graphemes(str(row))) == row.symbols for row in set(rows)):
        return list(map(str, rows))
    letters: dict[Symbol, str] = {symbol: letter(number) for symbol, number in palette.numbers.items()}
    return ["".join(map(letters.__getitem__, row.symbols)) for row in rows]
