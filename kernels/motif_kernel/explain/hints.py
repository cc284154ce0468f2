"""Notices about text that is valid, but probably not what was meant."""

import math
import re
from collections.abc import Iterator
from itertools import chain, islice
from string import digits

from ipymotley.explain.spelling import similar
from ipymotley.source import Source, shorten
from motif_kernel.model.primitives import NUMBER, STRING, spelling
from motif_kernel.runtime.machine import State
from motif_kernel.runtime.voices import own_voice
from motif_kernel.syntax.parser import TOKEN

MAX_READ = 20_000  # characters
MAX_TYPOS = 10  # in one pattern
MAX_COMPARED = 5_000  # names and keys
SHORTEST_NAME = 4  # nearly any shorter word is one letter away from another good word


def misspelt_names(state: State, source: Source) -> Iterator[str]:
    """Any word is a valid value, so `haats` for the name `hats` would otherwise pass in silence.

    A pattern that would still have a plain word after the fixes uses such words on purpose, and gets no hint.
    """
    words = plain_words(state, source) if state.names or state.lookup else {}
    fixes = {word: _meant(state, word) for word in words} if len(words) <= MAX_TYPOS else {}
    for word, meant in fixes.items() if all(fixes.values()) else ():
        kind = "name" if meant in state.names else "lookup key"
        yield f"`{word}` on {source.place(words[word])} is a plain value. Did you mean the {kind} `{meant}`?"


def plain_words(state: State, source: Source) -> dict[str, int]:
    """The words that are no name, lookup key, drum or note, each with the offset where it first stands."""
    words: dict[str, int] = {}
    for token in TOKEN.finditer(source.text, 0, MAX_READ):
        if (word := token["string"]) and word not in state.names and word not in state.lookup:
            words.setdefault(word, token.start())
    return {word: offset for word, offset in words.items() if own_voice(f'"{word}"') is None}


def _meant(state: State, word: str) -> str | None:
    for known in similar(word, islice(chain(state.names, state.lookup), MAX_COMPARED)):
        differs_in_case = len(word) > 1 and known.lower() == word.lower()
        is_numbered = known.rstrip(digits) == word.rstrip(digits)  # `verse2` is seldom a typo for `verse`
        is_rhyme = known[1:] == word[1:] and not differs_in_case  # nor is `tick` for `kick`
        if (
            re.fullmatch(STRING, known)
            and not (is_numbered or is_rhyme)
            and (len(known) >= SHORTEST_NAME or differs_in_case)
        ):
            return known
    return None


def unreachable_key(key: str) -> str | None:
    """Why no pattern can reach this key of the lookup, if none can."""
    if re.fullmatch(STRING, key):
        return None
    unused = f"The key `{shorten(key)}` will never be used"
    if not re.fullmatch(NUMBER, key) or math.isinf(float(key)):
        return f"{unused}: a key is one number, or one string of ASCII letters and digits."
    shortest = spelling(float(key))
    return None if key == shortest else f"{unused}: that number is looked up as `{shortest}`."
