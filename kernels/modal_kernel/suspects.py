"""Repeated registers: how a rewrite far inside a tree can still enable a match outside it.

When `eq ?x ?x` finds two trees unequal, both become suspects. They need no comparing after each rewrite,
because equal trees have the same first step. So they are compared again at only two moments:

- when the search leaves either, since then both may have no step at all;
- when the step that is due in the first tree is a *sign*: one like the first step of the second tree.

The second tree needs no signs. By the time the cursor is in it, nothing matches in the first.
"""

from collections.abc import Callable, Container
from typing import TypeAlias

from modal_kernel.cursor import Chain
from modal_kernel.equality import Equality
from modal_kernel.items import Item, Items
from modal_kernel.rules import Rank

Sign: TypeAlias = tuple[Rank, int]  # a step's rule, and how many trees deep in the suspect it is


class Watched(tuple[Chain, Chain, Chain]):
    """The `up` of a cursor inside a suspect tree."""

    signs: set[Sign]


class Suspects:
    def __init__(self, settled: Container[int], first_step: Callable[[Items], Sign | None]) -> None:
        self._settled, self._first_step = settled, first_step
        self.equality = Equality()
        # By id: each suspect, its signs, and the second trees whose signs are yet to be found.
        self.trees: dict[int, tuple[Items, set[Sign], list[Items]]] = {}
        self.awaited: dict[Rank, int] = {}  # the depth of each rule's deepest sign
        self._signs: dict[int, Sign] = {}  # by a second tree's id
        self._is_probing = False

    def same(self, one: Item, other: Item) -> bool:
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        if self.equality.same(one, other):
            return True
        if id(other) not in self._settled:
            self.trees.setdefault(id(other), (other, set(), []))
        if id(one) not in self._settled:
            self.trees.setdefault(id(one), (one, set(), []))[2].append(other)
        return False

    def watching(self, tree: Items, up: Chain) -> Chain:
        """The `up` with which to enter a suspect."""
        if self._is_probing:
            return up
        watched = Watched(up)
        _, watched.signs, seconds = self.trees[id(tree)]
        while seconds:
            if sign := self._sign_of(seconds.pop()):
                watched.signs.add(sign)
        return watched

    def _sign_of(self, second: Items) -> Sign | None:
        if id(second) not in self._signs and id(second) not in self._settled:
            self._is_probing = True
            sign = self._first_step(second)
            self._is_probing = False
            if sign:
                self._signs[id(second)] = rank, depth = sign
                self.awaited[rank] = max(depth, self.awaited.get(rank, 0))
        return self._signs.get(id(second))

    def clear(self) -> None:
        self.trees.clear()
        self.awaited.clear()
        self._signs.clear()
        self._is_probing = False  # an interrupt may have cut that short
