"""Reads a program: an initial mosaic, if it begins with one, and then instructions."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from ipymotley.errors import ProgramError
from ipymotley.settings import Settings
from ipymotley.source import Place, Source, counted, shorten
from mosaic_kernel.model.geometry import Box
from mosaic_kernel.model.program import Debug, Forms, Instruction, Loop, Pattern, Program, Transfer
from mosaic_kernel.model.tiles import ANY, BLANK
from mosaic_kernel.model.tiling import Tiling

COMMANDS = frozenset("[].#iIoO")
COMMENT = re.compile(r"(?<!\S)#(?!\S).*")

_WORD = re.compile(r"(\s*+)(\S+)")
_PLAIN_ROW = re.compile(r"[^\S\n]*+(\S\S(?: \S\S)*+)[^\S\n]*+(?:\n|\Z)")
_EMPTY_LINE = re.compile(r"[^\S\n]*+(?:\n|\Z)")


class UnclosedLoop(ProgramError):
    """More lines could still make this a program."""


@dataclass(frozen=True)
class Word:
    """A token: characters with no white space among them."""

    gap: str  # the white space before it
    text: str
    start: int
    end: int

    @property
    def newlines(self) -> int:
        return self.gap.count("\n")

    @property
    def after_divider(self) -> bool:
        return not self.newlines and (len(self.gap) > 1 or self.gap == "\t")


def parse(source: Source, settings: Settings) -> Program:
    """Read a program, or raise a `ProgramError` that points at its first mistake."""
    return _Parser(source, settings).program()


def parse_mosaic(source: Source, settings: Settings) -> Tiling:
    """Read text that has to be a mosaic and nothing more, as after `%given`. No text is a blank mosaic."""
    return _Parser(source, settings).mosaic()


def begins_with_mosaic(text: str) -> bool:
    """Whether a program has an initial mosaic, judged by its first line that is no comment."""
    return _Parser(Source(text), Settings({})).start_of_mosaic() is not None


def word_at(text: str, offset: int) -> Word | None:
    """The next word. One that is too long for a tile only because its accents are decomposed is composed."""
    if not (found := _WORD.match(text, offset)):
        return None
    word = unicodedata.normalize("NFC", found[2]) if 2 < len(found[2]) < 12 else found[2]
    return Word(found[1], word, found.start(2), found.end())


class _Parser:
    def __init__(self, source: Source, settings: Settings) -> None:
        self.source, self.settings = source, settings
        self.text = source.text
        self.next = word_at(self.text, 0)
        self.size = 0
        self.loop = Loop(None, 0, 0)

    def start_of_mosaic(self) -> Word | None:
        """Pass over any comments, and give the initial mosaic's first tile if one follows."""
        while self.next and self.next.text == "#":
            self._comment(self.next)
        return self.next if self.next and self._at_initial_mosaic(self.next) else None

    def program(self) -> Program:
        first = self.start_of_mosaic()
        initial = self._initial_mosaic(first) if first else None
        whole, instructions = self.loop, list[Instruction]()
        opened: list[Word] = []
        previous = ""
        while word := self.next:
            if word.text == "#":
                self._comment(word)
                continue
            if word.text == "[":
                opened.append(self._take(word))
                self.loop = Loop(self.loop, len(opened), len(instructions), deepest=len(opened))
            elif word.text == "]":
                self._close(self._take(word), len(instructions))
                opened.pop()
            elif word.text == ".":
                always = not opened or previous == "["
                instructions.append(Debug(self._place(self._take(word)), self.loop, {}, always))
            else:
                instructions.append(self._transfer(word) if word.text in COMMANDS else self._pattern(word))
            previous = word.text
        if opened:
            raise UnclosedLoop("found `[` with no end; expected a `]` to close it", self._place(opened[-1]))
        whole.end = len(instructions)
        return Program(initial, instructions, whole)

    def mosaic(self) -> Tiling:
        tiling = self._initial_mosaic(self.next) if self.next else Tiling()
        if self.next:
            message = "found more after a blank line; expected only the rows of one mosaic"
            raise ProgramError(message, self._place(self.next), "Write a row of blanks as `..`.")
        return tiling

    def _at_initial_mosaic(self, first: Word) -> bool:
        """A pattern would have a divider in its first row."""
        if first.text in COMMANDS:
            return False
        if _PLAIN_ROW.match(self.text, first.start):
            return True
        for word in self._rest_of_line(first):
            if word.after_divider or word.text in COMMANDS:
                return word.text in COMMANDS
        return True

    def _initial_mosaic(self, first: Word) -> Tiling:
        runs, offset, count = [], first.start, 0
        while not _EMPTY_LINE.match(self.text, offset):
            if plain := _PLAIN_ROW.match(self.text, offset):
                row, offset = plain[1], plain.end()
            else:
                row, offset = self._unusual_row(offset), self._line_end(offset) + 1
            count += (len(row) + 1) // 3 - row.count(BLANK)
            self.settings.check("tiles", count, self.source.place(first.start, 2))
            runs.append(row.replace(" ", ""))
            if offset >= len(self.text):
                break
        self.next = word_at(self.text, offset)
        return Tiling.of(runs)

    def _unusual_row(self, offset: int) -> str:
        first = word_at(self.text, offset)
        assert first
        tiles: list[str] = []
        for word in self._rest_of_line(first, inclusive=True):
            if word.text in COMMANDS:
                kind = "Comments" if word.text == "#" else "Commands"
                message = f"found `{word.text}` in the initial mosaic; expected a tile of two characters"
                hint = f"{kind} come after the mosaic and a blank line."
                hint += " A blank tile is `..`." if word.text == "." else ""
                raise ProgramError(message, self._place(word), hint)
            if tiles and word.after_divider:
                message = "found a wide gap in the initial mosaic; expected one space between tiles"
                hint = "Write a blank tile as `..`, and leave a blank line before a pattern."
                raise ProgramError(message, self._gap(word), hint)
            tiles.append(self._tile(word))
        return " ".join(tiles)

    def _comment(self, word: Word) -> None:
        self.next = word_at(self.text, self._line_end(word.start))

    def _close(self, word: Word, end: int) -> None:
        loop = self.loop
        if not loop.outer:
            raise ProgramError("found `]` outside any loop; expected a `[` before it", self._place(word))
        loop.end, loop.outer.deepest = end, max(loop.outer.deepest, loop.deepest)
        self.loop = loop.outer

    def _transfer(self, letter: Word) -> Transfer:
        self._take(letter)
        if not (word := self.next) or word.newlines:
            message = (
                f"found nothing after `{letter.text}`; expected a tile to match, as in `{letter.text} a_`"
            )
            raise ProgramError(message, self._place(letter))
        matcher = _forms([[self._tile(self._take(word))]])
        return Transfer(self._place(letter, word), self.loop, matcher, letter.text)

    def _pattern(self, first: Word) -> Pattern:
        matcher: list[list[str]] = []
        replacement: list[list[str]] = []
        word: Word | None = first
        while word and (word is first or (word.newlines == 1 and word.text not in COMMANDS)):
            left, right, last = self._row(word)
            self._check_row(left, right, len(matcher[0]) if matcher else None, self._place(word, last))
            matcher.append(left)
            replacement.append(right)
            word = self.next
        box = Box(0, 0, max(map(len, matcher + replacement)), len(matcher))
        return Pattern(self._place(first, last), self.loop, _forms(matcher), _forms(replacement), box)

    def _row(self, first: Word) -> tuple[list[str], list[str], Word]:
        """A pattern's tiles on either side of the divider, and the last of them."""
        left, right, last = [self._tile(self._take(first))], list[str](), first
        while (word := self.next) and not word.newlines and word.text not in COMMANDS:
            if word.after_divider and right:
                message = "found a second divider in this row; expected one space between tiles"
                raise ProgramError(message, self._gap(word))
            last = self._take(word)
            (right if right or word.after_divider else left).append(self._tile(word))
        return left, right, last

    def _check_row(self, left: list[str], right: list[str], width: int | None, place: Place) -> None:
        found = counted(len(left), "tile")
        if width is None and not right:
            message = f"found {found} and no divider; expected two spaces between matcher and replacement"
            brackets = set(left[0]) <= set("[]")
            hint = "Brackets need a space between them." if brackets else "A pattern looks like `a0  b1`."
            if self.next and self.next.text == "." and not self.next.newlines:
                hint = "A lone `.` is a command, and ends the row. A blank tile is `..`."
            raise ProgramError(message, place, hint)
        if width is not None and (len(left) != width if right else len(left) > width):
            where = "before the divider" if right else "and no divider"
            message = f"found {found} {where}; expected {width}, as in this pattern's first row"
            raise ProgramError(message, place, "Leave a blank line between two patterns.")

    def _tile(self, word: Word) -> str:
        if len(word.text) == 2:
            return word.text
        hint = None
        if len(word.text) > 2 and word.text[0] == "#":
            hint = "A comment needs a space after its `#`."
        elif len(word.text) > 2 and (word.text[0] == "[" or word.text[-1] == "]"):
            hint = "A bracket needs white space around it."
        elif word.text in ("_", "…", "..."):
            hint = "Any tile is `__`." if word.text == "_" else "A blank tile is `..`."
        elif unseen := [c for c in word.text[:12] if unicodedata.category(c) in ("Cc", "Cf", "Mn")]:
            hint = f"It holds U+{ord(unseen[0]):04X}, which takes no room but counts as a character."
        message = f"found `{shorten(word.text, 20)}`; expected a tile of two characters, colour and symbol"
        raise ProgramError(message, self._place(word), hint)

    def _take(self, word: Word) -> Word:
        self.size += 1
        self.settings.check("program", self.size, self._place(word))
        self.next = word_at(self.text, word.end)
        return word

    def _rest_of_line(self, first: Word, inclusive: bool = False) -> Iterator[Word]:
        word: Word | None = first
        if inclusive:
            yield first
        while word and (word := word_at(self.text, word.end)) and not word.newlines:
            yield word

    def _line_end(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return end if end >= 0 else len(self.text)

    def _place(self, first: Word, last: Word | None = None) -> Place:
        return self.source.place(first.start, (last or first).end - first.start)

    def _gap(self, word: Word) -> Place:
        return self.source.place(word.start - len(word.gap), len(word.gap))


def _forms(rows: list[list[str]]) -> Forms:
    return {(x, y): form for y, row in enumerate(rows) for x, form in enumerate(row) if form != ANY}
