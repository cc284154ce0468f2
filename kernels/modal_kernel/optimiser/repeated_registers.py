"""Repeated registers: how a rewrite far inside a tree can still enable a match outside it.

After a rewrite, the search backs up only as far as a left side can reach. But `eq ?x ?x` compares whole
trees, so it reaches any depth. Take these rules and this tape:

    <> (eq ?x ?x) yes    <> a b    <> b c
    eq (f (a)) (f (b))

One step makes the two trees equal, and `eq` has to fire before `b` becomes `c`. Comparing them after every
rewrite would be slow. Instead, two trees that were found unequal are watched. Equal trees have the same
first step, so they need comparing again at only two moments:

- when the search leaves a watched tree, since then both may have no step at all;
- when the step that is due in the first tree is a trigger: it has the same rule and the same depth as the
  first step of the second tree. Above, the trigger is the rule `b`, one tree deep.

The second tree needs no triggers. By the time the cursor is in it, nothing matches in the first.
A large number in a left side is compared in the same way, as the second tree.
"""

from collections.abc import Callable, Container
from typing import TypeAlias

from modal_kernel.model.cursor import Chain
from modal_kernel.model.items import Item, Items
from modal_kernel.model.rules import Rank
from modal_kernel.optimiser.equality import Equality

Trigger: TypeAlias = tuple[Rank, int]  # a step's rule, and how many trees deep in the watched tree it is


class Watched(tuple[Chain, Chain, Chain]):
    """The `up` of a cursor that is directly inside a watched tree."""

    triggers: set[Trigger]


class RepeatedRegisters:
    """The watched trees. `first_step` searches a tree, and `settled` has the ids of those with no step."""

    def __init__(self, settled: Container[int], first_step: Callable[[Items], Trigger | None]) -> None:
        self._settled, self._first_step = settled, first_step
        self.equality = Equality()
        # By id: each watched tree, its triggers, and the second trees whose first step is yet to be found.
        self.watched: dict[int, tuple[Items, set[Trigger], list[Items]]] = {}
        self.triggers: dict[Rank, int] = {}  # the depth of each rule's deepest trigger
        self._first_steps: dict[int, Trigger] = {}  # by a second tree's id
        self._is_in_second_tree = False

    def same_or_watch(self, one: Item, other: Item) -> bool:
        """Whether two items are equal. If they are unequal trees, they are watched from now on."""
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        if self.equality.same(one, other):
            return True
        if id(other) not in self._settled:
            self.watched.setdefault(id(other), (other, set(), []))
        if id(one) not in self._settled:
            self.watched.setdefault(id(one), (one, set(), []))[2].append(other)
        return False

    def entering(self, tree: Items, up: Chain) -> Chain:
        """The `up` with which to enter a watched tree."""
        if self._is_in_second_tree:
            return up
        watched = Watched(up)
        _, watched.triggers, seconds = self.watched[id(tree)]
        while seconds:
            if trigger := self._trigger_of(seconds.pop()):
                watched.triggers.add(trigger)
        return watched

    def _trigger_of(self, second: Items) -> Trigger | None:
        if id(second) not in self._first_steps and id(second) not in self._settled:
            self._is_in_second_tree = True
            trigger = self._first_step(second)
            self._is_in_second_tree = False
            if trigger:
                self._first_steps[id(second)] = rank, depth = trigger
                self.triggers[rank] = max(depth, self.triggers.get(rank, 0))
        return self._first_steps.get(id(second))

    def clear(self) -> None:
        """Watch nothing. The search then has to start again from the left end."""
        self.watched.clear()
        self.triggers.clear()
        self._first_steps.clear()
        self._is_in_second_tree = False  # an interrupt may have cut that search short
