"""What a tape is made of: words, trees and lambdas.

A word is an interned `str`, so that `is` compares it, or an `int` if it is a small number in its usual
spelling. A tree is a tuple. Items never change, so they are shared freely, and they nest to any depth:
never give a tree to `==`, `hash` or `repr`, which recurse.
"""

import re
import sys
from array import array
from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias


class Lambda:
    """`?(left right)`. Compiled code adds the action that runs it, and the values that it captured."""

    __slots__ = ("action", "body", "captured")

    def __init__(self, body: "Items", action: Any = None, captured: "Items" = ()) -> None:
        self.body = body
        self.action = action
        self.captured = captured


Word: TypeAlias = str | int
# A word, a tree or a lambda. Hot loops tell them apart by `type(item) is`, which a checker cannot follow.
Item: TypeAlias = Any
Items: TypeAlias = tuple[Item, ...]

DEFINE = sys.intern("<>")
UNDEFINE = sys.intern("><")
EMPTY = sys.intern("")  # what `(?x)` binds in `()`; it is never on a tape
SMALL = 10**18
WORTH_REMEMBERING = 8  # items: a smaller tree is measured again wherever it is shared
_SMALL_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def word(text: str) -> Word:
    return int(text) if _SMALL_NUMBER.fullmatch(text) else sys.intern(text)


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
    """About how long the text is, stopping past `most`; and about how many items are held in memory."""
    sizes: dict[int, int] = {}
    stack = [iter(items)]
    starts = array("q")  # each open tree's id and `walked`, packed since there may be millions
    sizes_before: list[int] = []
    size = held = walked = 0  # `walked` leaves out what is in the remembered trees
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
                if walked - before > WORTH_REMEMBERING:
                    sizes[key], walked = size - start, before
    return size, held
