"""A place on the tape, at which a rewrite costs the same however long the tape is.

This is Huet's zipper. A cursor is three linked lists, called chains, each ending in None:

    left    (item, left)         the items before the place in its tree, nearest first
    right   (item, right)        the item at the place, and those after it
    up      (left, right, up)    the same for the enclosing tree, without that tree itself

On the tape `a (b c d) e`, the cursor at `c` is:

    left    ("b", None)
    right   ("c", ("d", None))
    up      (("a", None), ("e", None), None)

To replace `c` by `x`, make one new link, `("x", right[1])`. Nothing else is copied, and the tree `(b x d)` is
built only when the cursor leaves it. No chain ever changes, so an old cursor still describes the old tape.
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from modal_kernel.model.items import Item, Items

Chain: TypeAlias = Any
Cursor: TypeAlias = tuple[Chain, Chain, Chain]
# A step that is due: `(action, left, right, up, *values)`. The items that it matched are already taken off
# `right`, and the values are what the action needs to know of them, such as a rule's bindings.
Step: TypeAlias = tuple[Any, ...]


def linked(items: Sequence[Item], rest: Chain = None) -> Chain:
    """A chain of these items, followed by `rest`."""
    for item in reversed(items):
        rest = (item, rest)
    return rest


def along(chain: Chain) -> Iterator[Item]:
    """The items of a chain."""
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
    """The tape that a cursor is on."""
    tree = joined(left, right)
    while up is not None:
        left, right, up = up
        # A pause may have to climb out of millions of trees, and then most have three items or fewer.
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
