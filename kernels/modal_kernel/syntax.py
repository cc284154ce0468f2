"""Text to items, and back from a rule to the place where it was written."""

import re
from collections.abc import Iterator
from itertools import islice

from ipymotley.errors import ProgramError
from ipymotley.source import Place, Source
from modal_kernel.items import Item, Items, Lambda, Word, tokens, word

TOKEN = re.compile(r"\?\(|[()]|[^\s()]+")
_GAP = re.compile(r"[\s()]")


def parse(source: Source) -> Items:
    words: dict[str, Word] = {}
    items: list[Item] = []
    outer: list[tuple[list[Item], str]] = []
    for token in _tokens_of(source.text):
        if token == "(" or token == "?(":
            outer.append((items, token))
            items = []
        elif token != ")":
            items.append(words[token] if token in words else words.setdefault(token, word(token)))
        elif outer:
            tree = tuple(items)
            items, opening = outer.pop()
            items.append(tree if opening == "(" else Lambda(tree))
        else:
            raise _unbalanced(source)
    if outer:
        raise _unbalanced(source)
    return tuple(items)


def _tokens_of(text: str) -> Iterator[str]:
    """A piece at a time, since no interrupt lands inside one call of `findall`."""
    start = 0
    while start < len(text):
        gap = _GAP.search(text, start + 100_000)
        end = gap.end() if gap else len(text)
        yield from TOKEN.findall(text, start, end)
        start = end


def _unbalanced(source: Source) -> ProgramError:
    opened: list[int] = []
    for bracket in re.finditer(r"[()]", source.text):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif opened:
            opened.pop()
        else:
            message = "found a `)` that closes nothing; expected a `(` before it"
            return ProgramError(message, source.place(bracket.start()))
    return ProgramError("found a `(` that is never closed; expected a `)` for it", source.place(opened[-1]))


def locate(source: Source, opening: str, left: Items, nth: int = 0) -> Place | None:
    """Where the rule (`<>`) or lambda (`?(`) with this left side is written, if it is written out.

    Items carry no places, which would cost every step. So this searches when there is something to report.
    """
    found = list(TOKEN.finditer(source.text))
    spellings = [(left,), left] if len(left) == 1 and type(left[0]) is not tuple else [(left,)]
    places = (
        source.place(start.start(), end - start.start())
        for index, start in enumerate(found)
        if start[0] == opening
        for side in spellings
        if (end := _end_of(tokens(side), found, index + 1))
    )
    return next(islice(places, nth, None), None)


def _end_of(wanted: Iterator[str], found: list[re.Match[str]], index: int) -> int | None:
    for token in wanted:
        if index == len(found) or found[index][0] != token:
            return None
        index += 1
    return found[index - 1].end()
