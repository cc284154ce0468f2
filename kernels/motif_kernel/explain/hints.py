"""Notices about text that is valid, but probably not what was meant."""

import math
import re
from collections.abc import Iterator
from string import ascii_letters

from ipymotley.source import Source, shorten
from motif_kernel.model.primitives import NUMBER, STRING, spelling
from motif_kernel.runtime.machine import State
from motif_kernel.runtime.voices import own_voice
from motif_kernel.syntax.parser import TOKEN

MAX_READ = 20_000  # characters
MAX_WORDS = 100
MAX_WORD_LENGTH = 30
SHORTEST_NAME = 4  # nearly any shorter word is one letter away from another good word


def misspelt_names(state: State, source: Source) -> Iterator[str]:
    """Any word is a valid value, so `haats` for the name `hats` would otherwise pass in silence."""
    if not (state.names or state.lookup):
        return
    unknown: dict[str, int] = {}  # where each word first stands
    for token in TOKEN.finditer(source.text, 0, MAX_READ):
        if (word := token["string"]) and word not in state.names and word not in state.lookup:
            unknown.setdefault(word, token.start())
    for word, offset in list(unknown.items())[:MAX_WORDS]:
        if len(word) > MAX_WORD_LENGTH or own_voice(f'"{word}"') is not None:
            continue
        if meant := next((w for w in _near(word) if w in state.names or w in state.lookup), None):
            kind = "name" if meant in state.names else "lookup key"
            yield f"`{word}` on {source.place(offset)} is a plain value. Did you mean the {kind} `{meant}`?"


def _near(word: str) -> Iterator[str]:
    """The word in another case, and the words at an edit distance of one.

    Digits are left alone, since `verse2` is seldom a slip for `verse1`.
    """
    if len(word) > 1:
        yield from (word.lower(), word.upper(), word.capitalize())
    for at in range(len(word) + 1):
        left, right = word[:at], word[at:]
        edits = [left + letter + right for letter in ascii_letters]
        if right[:1].isalpha():
            edits += [left + right[1:], left + right[1:2] + right[0] + right[2:]]
            edits += [left + letter + right[1:] for letter in ascii_letters]
        yield from (edit for edit in edits if len(edit) >= SHORTEST_NAME)


def unreachable_key(key: str) -> str | None:
    """Why no pattern can reach this key of the lookup, if none can."""
    if re.fullmatch(STRING, key):
        return None
    unused = f"The key `{shorten(key)}` will never be used"
    if not re.fullmatch(NUMBER, key) or math.isinf(float(key)):
        return f"{unused}: a key is one number, or one string of ASCII letters and digits."
    shortest = spelling(float(key))
    return None if key == shortest else f"{unused}: that number is looked up as `{shortest}`."
