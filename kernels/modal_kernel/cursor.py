"""A place on the tape, from which a rewrite costs the same however long the tape is.

A cursor is three chains of tuples, each ending in None. None of them ever changes.

    left    (item, left)         the items before the place in its tree, nearest first
    right   (item, right)        the item at the place, and those after it
    up      (left, right, up)    the same for the enclosing tree, without that tree itself
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from modal_kernel.items import Item, Items

Chain: TypeAlias = Any
Cursor: TypeAlias = tuple[Chain, Chain, Chain]


def linked(items: Sequence[Item], rest: Chain = None) -> Chain:
    for item in reversed(items):
        rest = (item, rest)
    return rest


def along(chain: Chain) -> Iterator[Item]:
    while chain is not None:
        item, chain = chain
        yield item


def joined(left: Chain, right: Chain) -> Items:
    """The whole tree that a cursor is in."""
    items = []
    while left is not None:
        item, left = left
        items.append(item)
    items.reverse()
    while right is not None:
        item, right = right
        items.append(item)
    return tuple(items)


def outward(left: Chain, right: Chain, up: Chain) -> Cursor:
    """The place of the enclosing tree."""
    return up[0], (joined(left, right), up[1]), up[2]


def backward(left: Chain, right: Chain, up: Chain, items: int) -> Cursor:
    """The place that many items to the left, or else the start of the tree."""
    while items > 0 and left is not None:
        item, left = left
        right, items = (item, right), items - 1
    return left, right, up


def whole_tape(left: Chain, right: Chain, up: Chain) -> Items:
    tree = joined(left, right)
    while up is not None:
        left, right, up = up
        # A pause may have to climb out of millions of trees, and then most are as narrow as this.
        if (left is None or left[1] is None) and (right is None or right[1] is None):
            tree = (left[0], tree) if left else (tree,)
            tree = (*tree, right[0]) if right else tree
        else:
            tree = joined(left, (tree, right))
    return tree


def is_narrow(left: Chain, right: Chain, most: int) -> bool:
    """Whether the tree that a cursor is in has no more than `most` items."""
    for chain in (left, right):
        while chain is not None:
            most -= 1
            if most < 0:
                return False
            chain = chain[1]
    return True
