"""Values as a few short words, however long or deep they are. Text and HTML are both made of these."""

import unicodedata
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from ipymotley.source import counted, shorten
from morphene_kernel.values import Rule
from morphene_kernel.state import Arrow, Entry
from morphene_kernel.values import Context, Structure, Value

LONGEST_TEXT = 60
MAX_WORDS = 24


class Kind(Enum):
    TEXT = auto()
    CONTEXT = auto()
    ASIDE = auto()  # brackets, marks and counts


class Word(NamedTuple):
    kind: Kind
    text: str

    def __str__(self) -> str:
        return quoted(self.text) if self.kind is Kind.TEXT else self.text


def aside(text: str) -> Word:
    return Word(Kind.ASIDE, text)


def spell(thing: Entry | Rule, longest: int = LONGEST_TEXT) -> list[Word]:
    """A rule is spelt as its key."""
    match thing:
        case None:
            return [aside("leave")]
        case Arrow():
            return [aside(f"end of {thing.glyph}")]
        case Rule():
            return spell(thing.key, longest)
        case Context():
            return [Word(Kind.CONTEXT, name_of(thing))]
        case Structure():
            words = list(islice(_flattened(thing, longest), MAX_WORDS + 1))
            return words if len(words) <= MAX_WORDS else [*words[:MAX_WORDS], aside("…")]
    if len(thing) <= longest:
        return [Word(Kind.TEXT, thing)]
    return [Word(Kind.TEXT, thing[:longest]), aside(f"… ({counted(len(thing), 'character')})")]


def _flattened(structure: Structure, longest: int) -> Iterator[Word]:
    unfinished: list[Iterator[Value]] = [iter(structure.values)]
    yield aside("[")
    while unfinished:
        value = next(unfinished[-1], None)
        if value is None:
            unfinished.pop()
            yield aside("]")
        elif isinstance(value, Structure):
            unfinished.append(iter(value.values))
            yield aside("[")
        else:
            yield from spell(value, longest)


def name_of(context: Context) -> str:
    if context.number is not None:
        return f"#{context.number}" if context.number else "root"
    key = context.expands and context.expands.key
    return f"in {quoted(shorten(key, 20))}" if isinstance(key, str) else "in a rule"


def plain(words: Iterable[Word]) -> str:
    return " ".join(map(str, words))


def quoted(text: str) -> str:
    escapes = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
    return '"' + "".join(escapes.get(c) or (code_of(c) if is_invisible(c) else c) for c in text) + '"'


def is_invisible(character: str) -> bool:
    return character != " " and unicodedata.category(character) in ("Cc", "Cf", "Zs", "Zl", "Zp")


def code_of(character: str) -> str:
    return f"\\u{{{ord(character):x}}}"
