"""What a tape is made of: words, trees and lambdas.

A word is an interned `str`, so that `is` compares it, or an `int` if it is a small number in its usual
spelling. A tree is a tuple. Items never change, so they are shared freely, and they nest to any depth.
Never give a tree to `==`, `hash` or `repr`: they recurse, and a deep tree would overflow the stack.
"""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias


class Lambda:
    """`?(left right)`. One that compiled code wrote also has a ready `action`, and the values it captured."""

    __slots__ = ("action", "body", "captured")

    def __init__(self, body: "Items", action: Any = None, captured: "Items" = ()) -> None:
        self.body = body
        self.action = action
        self.captured = captured


Word: TypeAlias = str | int
# A word, a tree or a lambda. The code tells them apart by `type(item) is`, which mypy cannot follow.
Item: TypeAlias = Any
Items: TypeAlias = tuple[Item, ...]

WORD_TYPES = frozenset([str, int])
DEFINE = sys.intern("<>")
UNDEFINE = sys.intern("><")
EMPTY = sys.intern("")  # what `(?x)` binds in `()`; it is never on a tape
LINE_END = sys.intern("\n")  # stands between two lines of a tape in the 2026 dialect, and is never shown
SMALL = 10**18  # a number below this size is held as an `int`
MIN_ITEMS_TO_CACHE = 8  # `measure` walks a smaller tree again wherever it is shared
_SMALL_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def word(text: str) -> Word:
    """The word with this spelling. Digits and `-` sort before `:`, so most words are spared the match."""
    return int(text) if text < ":" and _SMALL_NUMBER.fullmatch(text) else sys.intern(text)


def inside(item: Item) -> Items:
    """The item without its outer parentheses."""
    return item if type(item) is tuple else () if item is EMPTY else (item,)


def contents(item: Item) -> Items:
    """The items of a tree, or of a lambda."""
    return item.body if type(item) is Lambda else tuple(item)


def tokens(items: Iterable[Item]) -> Iterator[str]:
    """Each word and parenthesis in order, with `?(` where a lambda opens."""
    stack = [iter(items)]
    while stack:
        for item in stack[-1]:
            if type(item) is tuple or type(item) is Lambda:
                yield "?(" if type(item) is Lambda else "("
                stack.append(iter(contents(item)))
                break
            if item is not LINE_END:
                yield str(item)
        else:
            stack.pop()
            if stack:
                yield ")"


def spelled(parts: Iterable[str], most: int = sys.maxsize) -> str:
    """Tokens as canonical text. It stops once it is longer than `most`."""
    pieces, size, gap = [], 0, ""
    for token in parts:
        piece = token if token == ")" else gap + token
        gap = "" if token == "(" or token == "?(" else " "
        pieces.append(piece)
        size += len(piece)
        if size > most:
            break
    return "".join(pieces)


def text(items: Iterable[Item], most: int = sys.maxsize) -> str:
    """Items as canonical text. It stops once it is longer than `most`."""
    return spelled(tokens(items), most)


def same(one: Item, other: Item) -> bool:
    """Whether two items have equal text. A shared part is compared once, however often it appears."""
    pairs, seen = [(one, other)], set()
    for one, other in pairs:
        if one is other:
            continue
        if type(one) is not type(other):
            return False
        if type(one) is Lambda:
            pairs.append((one.body, other.body))
        elif type(one) is not tuple:
            if one != other:
                return False
        elif len(one) != len(other):
            return False
        elif (key := (id(one), id(other))) not in seen:
            seen.add(key)
            pairs += zip(one, other, strict=True)
    return True


def measure(items: Iterable[Item], most: int) -> tuple[int, int]:
    """Roughly the length of the text, stopping past `most`, and roughly the number of items in memory.

    The two differ greatly when trees are shared, so the size of each larger tree is worked out only once.
    """
    sizes: dict[int, int] = {}
    stack = [iter(items)]
    starts = array("q")  # each open tree's id and `walked`, packed since there may be millions
    sizes_before: list[int] = []
    size = held = walked = 0  # `walked` leaves out what is in the trees whose size is cached
    while stack:
        for item in stack[-1]:
            held, walked = held + 1, walked + 1
            if type(item) is str:
                size += len(item) + 1
            elif type(item) is int:
                size += len(str(item)) + 1
            elif known := sizes.get(id(item)):
                size += known
            else:
                stack.append(iter(contents(item)))
                starts.extend((id(item), walked))
                sizes_before.append(size)
                size += 2
                break
            if size > most:
                return size, held
        else:
            stack.pop()
            if stack:
                before, key, start = starts.pop(), starts.pop(), sizes_before.pop()
                if walked - before > MIN_ITEMS_TO_CACHE:
                    sizes[key], walked = size - start, before
    return size, held
