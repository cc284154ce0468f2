"""Values as a few short words, however long or deep they are. Text and HTML are both made of these."""

import unicodedata
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from ipymotley.source import counted, shorten
from morphene_kernel.model.values import Context, Rule, Structure, Value
from morphene_kernel.runtime.state import Arrow, Entry

MAX_TEXT_CHARS = 60
MAX_WORDS = 24


class Kind(Enum):
    """Decides how a word is drawn."""

    TEXT = auto()
    CONTEXT = auto()
    ANNOTATION = auto()  # brackets, marks and counts


class Word(NamedTuple):
    """A text, the name of a context, or an annotation between them."""

    kind: Kind
    text: str

    def __str__(self) -> str:
        return quoted(self.text) if self.kind is Kind.TEXT else self.text


def annotation(text: str) -> Word:
    """A word that is no value, such as a bracket or a count."""
    return Word(Kind.ANNOTATION, text)


def words_of(thing: Entry | Rule, longest: int = MAX_TEXT_CHARS) -> list[Word]:
    """The words for a value or a mark on the queue. A rule is shown as its key."""
    match thing:
        case None:
            return [annotation("leave")]
        case Arrow():
            return [annotation(f"end of {thing.glyph}")]
        case Rule():
            return words_of(thing.key, longest)
        case Context():
            return [Word(Kind.CONTEXT, name_of(thing))]
        case Structure():
            words = list(islice(_flattened(thing, longest), MAX_WORDS + 1))
            return words if len(words) <= MAX_WORDS else [*words[:MAX_WORDS], annotation("…")]
    if len(thing) <= longest:
        return [Word(Kind.TEXT, thing)]
    return [Word(Kind.TEXT, thing[:longest]), annotation(f"… ({counted(len(thing), 'character')})")]


def _flattened(structure: Structure, longest: int) -> Iterator[Word]:
    unfinished: list[Iterator[Value]] = [iter(structure.values)]
    yield annotation("[")
    while unfinished:
        value = next(unfinished[-1], None)
        if value is None:
            unfinished.pop()
            yield annotation("]")
        elif isinstance(value, Structure):
            unfinished.append(iter(value.values))
            yield annotation("[")
        else:
            yield from words_of(value, longest)


def name_of(context: Context) -> str:
    """Such as `root`, `#3`, or `in "x"` for the context of an expansion."""
    if context.number is not None:
        return f"#{context.number}" if context.number else "root"
    key = context.expands and context.expands.key
    return f"in {quoted(shorten(key, 20))}" if isinstance(key, str) else "in a rule"


def plain(words: Iterable[Word]) -> str:
    """Words as plain text."""
    return " ".join(map(str, words))


def quoted(text: str) -> str:
    """A text in quotes, with escapes for what cannot be seen."""
    escapes = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\t": "\\t"}
    return '"' + "".join(escapes.get(c) or (code_of(c) if is_invisible(c) else c) for c in text) + '"'


def is_invisible(character: str) -> bool:
    """Whether a character leaves no mark, and is not the usual space."""
    return character != " " and unicodedata.category(character) in ("Cc", "Cf", "Zs", "Zl", "Zp")


def code_of(character: str) -> str:
    """The escape for a character, by its code point."""
    return f"\\u{{{ord(character):x}}}"
