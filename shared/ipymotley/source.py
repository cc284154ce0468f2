"""Program text, and places in it that an error can point at."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

QUOTE_WIDTH = 100
_SURROGATE = re.compile("[\ud800-\udfff]")


@dataclass(eq=False)
class CellLabel:
    """How a message names a cell. The session updates it at each run, so an old rule's address stays true."""

    id: str | None = None
    name: str = "a cell"  # such as "cell [4]"
    is_running: bool = False

    @contextmanager
    def running(self) -> Iterator["CellLabel"]:
        """While its own output is made, an address in this cell is just a line."""
        before, self.is_running = self.is_running, True
        try:
            yield self
        finally:
            self.is_running = before


@dataclass(frozen=True)
class Source:
    """A cell's program, or a file. Lines end in a plain newline."""

    text: str
    first_line: int = 1  # a cell's magics come before its program
    name: str | None = None  # a file's name
    data: bytes | None = None  # in place of the text, for a file with one of `Language.binary_endings`
    skipped: tuple[int, ...] = ()  # the offset at which each line was taken out, such as a hidden test
    # Where it came from, for addresses. Equal texts are the same program wherever they stand.
    cell: CellLabel | None = field(default=None, compare=False)
    path: str | None = field(default=None, compare=False)  # a file's, from the notebook's folder

    def place(self, offset: int, length: int = 1) -> "Place":
        """A stretch of this text, to point at."""
        return Place(self, offset, length)

    def loose_accent(self) -> "Place | None":
        """The first letter whose accent is a character of its own, though Unicode has one for both."""
        if unicodedata.is_normalized("NFC", self.text):
            return None
        for offset in range(len(self.text) - 1):
            if len(unicodedata.normalize("NFC", self.text[offset : offset + 2])) == 1:
                return self.place(offset, 2)
        return None


@dataclass(frozen=True)
class Place:
    """A stretch of a source. As a string it is "line 3", or "line 3 of rules.modal"."""

    source: Source
    offset: int
    length: int = 1

    @property
    def text(self) -> str:
        return self.source.text[self.offset : self.offset + self.length]

    @property
    def line(self) -> int:
        source, offset = self.source, self.offset
        return source.first_line + source.text.count("\n", 0, offset) + bisect_right(source.skipped, offset)

    def __str__(self) -> str:
        return f"line {self.line}" + (f" of {self.source.name}" if self.source.name else "")

    @property
    def address(self) -> str:
        """The same for a place that may be in another cell, as a rule's is: "line 3 of cell [4]"."""
        cell = self.source.cell
        return f"{self} of {cell.name}" if cell and not cell.is_running else str(self)

    def quote(self) -> str:
        """The line, or the part of a long one that matters, over a caret."""
        text = self.source.text
        start = text.rfind("\n", 0, self.offset) + 1
        left, right = text[start : self.offset], text[self.offset :].partition("\n")[0]
        if len(left) > QUOTE_WIDTH // 2 and len(left) + len(right) > QUOTE_WIDTH:
            left = "…" + left[-QUOTE_WIDTH // 2 :]
        right = shorten(right, QUOTE_WIDTH - len(left))
        left, right = _printable(left), _printable(right)
        carets = "^" * max(1, _width(right[: self.length]))
        return f"    {left}{right}\n    {' ' * _width(left)}{carets}"


def clean(text: str) -> str:
    """Text as the languages see it: no byte-order mark, no CRLF, and nothing that UTF-8 cannot carry."""
    return encodable(text.removeprefix("\ufeff").replace("\r\n", "\n"))


def encodable(text: str) -> str:
    """With U+FFFD for any half of a surrogate pair, which UTF-8 cannot carry."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def shorten(text: str, most: int = 60) -> str:
    """At most this many characters, the last of which is "…" if some were cut."""
    return text if len(text) <= most else text[: max(0, most - 1)] + "…"


def counted(number: int, noun: str) -> str:
    """`counted(1200, "step")` is "1,200 steps"."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def _printable(text: str) -> str:
    """One character for one, so that the caret stays in line and no control code reaches a terminal."""
    return "".join(" " if c.isspace() else "\ufffd" if unicodedata.category(c) == "Cc" else c for c in text)


def _width(text: str) -> int:
    """In a terminal's columns. An emoji with a skin tone, say, is two characters but one wide glyph."""
    if text.isascii():
        return len(text)
    from wcwidth import wcswidth

    return max(0, wcswidth(text))
