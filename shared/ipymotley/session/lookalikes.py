"""Notices for text that is not what it looks like: a magic that is none, or a character that cannot be seen.

Such characters come along when text is pasted from a web page or Word. The program runs just as it
stands. These notices only say why it may not do what it appears to.
"""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ipymotley.arguments import CURLY_QUOTES, curly_quote
from ipymotley.explain.spelling import closest
from ipymotley.magic import Magic, MagicCall, Role
from ipymotley.magics.shared import magics_of
from ipymotley.session import registry
from ipymotley.source import Place, Source

MAX_KINDS = 3
MAX_CHARS_SEARCHED = 1_000_000
# Soft hyphens, zero-width spaces, fillers, and marks of writing direction.
_INVISIBLE = "\u00ad\u034f\u061c\u115f\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\u3164\ufeff"
# Emoji and several scripts need these, so they are out of place only after ASCII. A keycap is an emoji.
_JOINERS = "(?<![^\\x00-\\x7f])[\u200c\u200d\ufe00-\ufe0f](?!\u20e3)"
_HIDDEN = re.compile(f"[{_INVISIBLE}]|{_JOINERS}")
# Letters of other alphabets that look Latin, inside a word that is otherwise ASCII.
_HOMOGLYPHS = "аеорсхуіјѕАВЕКМНОРСТХοΑΒΕΖΗΙΚΜΝΟΡΤΥΧ"
_MIXED = re.compile(
    f"(?<=[A-Za-z]{{2}})[{_HOMOGLYPHS}](?![^\\x00-\\x7f])|(?<![^\\x00-\\x7f])[{_HOMOGLYPHS}](?=[A-Za-z]{{2}})"
)
_LIGATURE = re.compile("(?<=[a-z])[\ufb00-\ufb04]|[\ufb00-\ufb04](?=[a-z])")  # as copied from a PDF
# One quick search spares nearly every text the three slower ones.
_ANY = re.compile(f"[{_INVISIBLE}\u200c\u200d\ufe00-\ufe0f{_HOMOGLYPHS}\ufb00-\ufb04]")
_LIKE_A_MAGIC = re.compile(r"^[^\S\n]*%([A-Za-z]{2,20})(?!\S)", re.MULTILINE)
_KINDS = {
    _HIDDEN: "cannot be seen, but counts like any other character",
    _MIXED: "looks like a Latin letter, but is a different character",
    _LIGATURE: "looks like separate letters, but is one character",
}


def in_program(source: Source, counts_code_points: bool) -> Iterator[str]:
    """One notice for each such character, at its first place. See `Language.counts_code_points`."""
    yield from _notices(source, 0, len(source.text))
    if counts_code_points and (accent := source.loose_accent()):
        yield (
            f"`{accent.text}` on {accent} is decomposed: its accent is a character of its own, "
            "so it differs from the same letter typed as one."
        )


def in_magics(calls: Sequence[MagicCall[Any]]) -> Iterator[str]:
    """The same for the magics' arguments, where a curly quote was probably meant to open a JSON string."""
    for call in calls:
        place, text = call.place, call.text
        yield from _notices(place.source, place.offset, place.offset + place.length)
        # An argument that has to be JSON fails on one, and says the same in its error.
        if not call.magic.argument.is_json and text[1:] and {text[0], text[-1]} <= set(CURLY_QUOTES):
            yield curly_quote(place.source.place(place.offset))


def misread_magics(program: Source, magics: Mapping[str, Magic]) -> Iterator[str]:
    """Notices for lines that look like magics, but are program text."""
    if "%" not in program.text:
        return
    first_word = len(program.text) - len(program.text.lstrip())
    for line in _LIKE_A_MAGIC.finditer(program.text):
        word = line[1]
        if word in magics:
            place = program.place(line.start())
            yield f"`%{word}` on {place} is read as program text: magics go at the very top of a cell."
            return
        if line.start() <= first_word or line.start() in program.skipped:  # as among hidden tests
            yield from _about_unknown_magic(word, magics)


def magics_in_file(source: Source, magics: Mapping[str, Magic]) -> Iterator[str]:
    """A notice for the first line of a program file that would be a magic in a cell."""
    lines = _LIKE_A_MAGIC.finditer(source.text) if "%" in source.text else iter(())
    if line := next((line for line in lines if line[1] in magics), None):
        place = source.place(line.start())
        notice = f"`%{line[1]}` on {place} is read as program text: a program file has no magics."
        if any(magic.role is Role.LIBRARY for magic in magics.values()):
            notice += " Only a library that `%use` loads, or `motley run --use`, can start with `%use` lines."
        yield notice


def _about_unknown_magic(word: str, magics: Mapping[str, Magic]) -> Iterator[str]:
    titles = [language.title for language in registry.languages() if word in magics_of(language)]
    if titles:
        *others, last = titles
        kernels = f"{', '.join(others)} and {last} kernels" if others else f"{last} kernel"
        yield f"`%{word}` is a magic of the {kernels}. In this kernel it is read as program text."
    elif name := closest(word, magics):
        yield f"`%{word}` is not a magic, so it is read as program text. Did you mean `%{name}`?"


def _notices(source: Source, start: int, end: int) -> Iterator[str]:
    if source.text.isascii() or not _ANY.search(source.text, start, end):
        return
    for pattern, meaning in _KINDS.items():
        firsts: dict[str, Place] = {}
        for found in pattern.finditer(source.text, start, min(end, start + MAX_CHARS_SEARCHED)):
            firsts.setdefault(found[0], source.place(found.start()))
            if len(firsts) == MAX_KINDS:
                break
        for character, place in firsts.items():
            name = unicodedata.name(character, "unnamed").lower()
            yield f"U+{ord(character):04X} ({name}) on {place} {meaning}."
