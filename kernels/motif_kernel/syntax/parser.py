"""Reads a pattern. It keeps a stack of open brackets in place of recursion, so any depth will do.

pattern = layer ("," layer)*
layer   = group+
group   = "[" pattern? "]"  |  segment (space segment)*
segment = (primitive | "~") ("*" n)?  |  "[" pattern? "]" space? "*" n
"""

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ipymotley.errors import ProgramError
from ipymotley.source import Place, Source, shorten
from motif_kernel.model import patterns
from motif_kernel.model.patterns import Pattern
from motif_kernel.model.primitives import NUMBER, STRING, spelling
from motif_kernel.syntax import advice

# A count is read as any number or none, so that a wrong one is reported whole.
TOKEN = re.compile(rf"(?P<string>{STRING})|(?P<number>{NUMBER})|(?P<star>\*(?:{NUMBER})?)|\S")
ITEM = "a number, a string, `~` or `[`"


@dataclass(slots=True)
class Group:
    """One group of a layer, with where it was written."""

    pattern: Pattern
    start: int  # in the text
    end: int


@dataclass(frozen=True)
class Phrase:
    """A pattern, with how it was written."""

    source: Source
    pattern: Pattern
    layers: Sequence[Sequence[Group]]  # the outermost ones, without what has no length
    names: Sequence[str]  # those that it uses

    def place(self, group: Group) -> Place:
        """Where one of its groups was written."""
        return self.source.place(group.start, group.end - group.start)


@dataclass(slots=True)
class _Item:
    """A segment, or a bracketed pattern that a `*n` may yet turn into one."""

    pattern: Pattern
    start: int
    end: int
    bracketed: bool
    repeated: bool = False


@dataclass(slots=True)
class _Level:
    """What has been read since a `[`, or since the start."""

    start: int
    layers: list[list[_Item]] = field(default_factory=lambda: [[]])


def _groups(items: Sequence[_Item]) -> Iterator[Group]:
    """Each run of segments with space between them, and each bracketed pattern that is not repeated."""
    first = 0
    for after, item in enumerate(items, 1):
        if after == len(items) or item.bracketed or items[after].bracketed or item.end == items[after].start:
            pattern = patterns.group([segment.pattern for segment in items[first:after]])
            if pattern.length:
                yield Group(pattern, items[first].start, item.end)
            first = after


def _pattern(layers: Sequence[Sequence[Group]]) -> Pattern:
    return patterns.merged([patterns.layer([group.pattern for group in groups]) for groups in layers])


def parse(source: Source, names: Mapping[str, Pattern]) -> Phrase:
    """Read a pattern, in which each of these names stands for its own pattern in brackets."""
    try:
        return _Parser(source, names).phrase()
    except ProgramError as error:
        error.hint = error.hint or (advice.for_error(error.place) if error.place else None)
        raise


class _Parser:
    def __init__(self, source: Source, names: Mapping[str, Pattern]) -> None:
        self.source = source
        self.names = names
        self.used: dict[str, None] = {}
        self.known = {"~": patterns.REST}  # one pattern serves every use of a word
        self.levels = [_Level(0)]
        self.comma = 0  # where the last one stood

    def phrase(self) -> Phrase:
        for token in TOKEN.finditer(self.source.text):
            word, items = token[0], self.levels[-1].layers[-1]
            if word in self.names:
                self.used[word] = None
                items.append(_Item(self.names[word], *token.span(), bracketed=True))
            elif word == "[":
                self.levels.append(_Level(token.start()))
            elif word == "]":
                self._close(token)
            elif word == ",":
                self._next_layer(token)
            elif token.lastgroup == "star":
                self._repeat(token, items[-1] if items else None)
            else:
                pattern = self.known.get(word) or self.known.setdefault(word, self._primitive(token))
                items.append(_Item(pattern, *token.span(), bracketed=False))
        if len(self.levels) > 1:
            message = "found a `[` that is never closed; expected a `]` for it"
            raise ProgramError(message, self.source.place(self.levels[-1].start))
        layers = self._leave_level()
        return Phrase(self.source, _pattern(layers), layers, list(self.used))

    def _primitive(self, token: re.Match[str]) -> Pattern:
        if token.lastgroup == "string":
            return patterns.primitive(f'"{token[0]}"')
        if token.lastgroup != "number":
            raise self._wrong(token, f"{ITEM}, or else `]`, `,` or `*`")
        if math.isinf(number := float(token[0])):
            raise self._wrong(token, "a number no larger than 1.79e308")
        return patterns.primitive(spelling(number))

    def _repeat(self, star: re.Match[str], item: _Item | None) -> None:
        digits = star[0][1:]
        if not item:
            raise self._wrong(star, "something before it to repeat")
        if item.repeated:
            raise self._wrong(star, "only one `*` on a segment", "To repeat again, add brackets: `[a*2]*3`.")
        if item.end < star.start() and not item.bracketed:
            raise self._wrong(star, "no space between it and what it repeats")
        if not digits.isdigit():
            raise self._wrong(star, "a whole number in plain digits directly after `*`")
        # Twenty digits are past any limit already, and Python refuses to read thousands.
        item.pattern = patterns.repeated(item.pattern, int(digits.lstrip("0")[:20] or 0))
        item.end, item.bracketed, item.repeated = star.end(), False, True

    def _next_layer(self, comma: re.Match[str]) -> None:
        layers = self.levels[-1].layers
        if not layers[-1]:
            raise self._wrong(comma, f"a layer before it: {ITEM}")
        self.comma = comma.start()
        layers.append([])

    def _close(self, bracket: re.Match[str]) -> None:
        if len(self.levels) == 1:
            raise self._wrong(bracket, "a `[` before it for it to close")
        start, pattern = self.levels[-1].start, _pattern(self._leave_level())
        self.levels[-1].layers[-1].append(_Item(pattern, start, bracket.end(), bracketed=True))

    def _leave_level(self) -> list[list[Group]]:
        level = self.levels.pop()
        if len(level.layers) > 1 and not level.layers[-1]:
            message = f"found nothing after this `,`; expected a layer: {ITEM}"
            raise ProgramError(message, self.source.place(self.comma))
        return [groups for items in level.layers if (groups := list(_groups(items)))]

    def _wrong(self, token: re.Match[str], expected: str, hint: str | None = None) -> ProgramError:
        word = token[0]
        found = f"`{shorten(word)}`"
        if len(word) == 1 and not (word.isascii() and word.isprintable()):
            code = f"U+{ord(word):04X} {unicodedata.name(word, '').lower()}".rstrip()
            found = f"{found} ({code})" if word.isprintable() and not unicodedata.combining(word) else code
        place = self.source.place(token.start(), len(word))
        return ProgramError(f"found {found}; expected {expected}", place, hint)
