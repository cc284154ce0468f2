"""Repeated registers: how a rewrite far inside a tree can still enable a match outside it.

When `eq ?x ?x` finds two trees unequal, they stay unequal until the place where they differ is rewritten.
So only the trees on the way down to that place are suspect, and only up to the item that leads there.
"""

from typing import Any

from modal_kernel.cursor import Chain, is_narrow
from modal_kernel.items import Item, Items, same


class Watched(tuple[Chain, Chain, Chain]):
    """The `up` of a cursor inside a suspect tree."""

    reach: int  # a rewrite further right than this index cannot undo the difference
    levels: int  # how many trees out the repeated register is

    def minds(self, left: Chain) -> bool:
        return is_narrow(left, None, self.reach)


class Suspects(dict[int, tuple[Items, int, int]]):
    """By id, each suspect tree with its reach and levels."""

    def same(self, one: Item, other: Item) -> bool:
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        path = _difference(one, other)
        for levels, (left, right, at) in enumerate(path, 1):
            self.add(left, at, levels)
            self.add(right, at, levels)
        return not path

    def add(self, tree: Items, reach: int, levels: int) -> None:
        if known := self.get(id(tree)):
            reach, levels = max(reach, known[1]), max(levels, known[2])
        self[id(tree)] = tree, reach, levels

    def watching(self, tree: Items, up: Chain) -> Watched:
        watched = Watched(up)
        _, watched.reach, watched.levels = self[id(tree)]
        return watched


def _difference(one: Items, other: Items) -> list[tuple[Items, Items, int]]:
    """The way to the shallowest difference, as pairs of trees with an index. It is empty if there is none."""
    pairs: list[tuple[Items, Items, Any]] = [(one, other, None)]
    seen = set()
    for one, other, outer in pairs:
        for at, (mine, theirs) in enumerate(zip(one, other, strict=False)):
            if mine is theirs:
                continue
            if type(mine) is not tuple or type(theirs) is not tuple:
                if type(mine) is str or not same(mine, theirs):
                    return _unwound((one, other, at, outer))
            elif (key := (id(mine), id(theirs))) not in seen:
                seen.add(key)
                pairs.append((mine, theirs, (one, other, at, outer)))
        if len(one) != len(other):
            return _unwound((one, other, min(len(one), len(other)), outer))
    return []


def _unwound(link: Any) -> list[tuple[Items, Items, int]]:
    path = []
    while link:
        path.append(link[:3])
        link = link[3]
    return path[::-1]
