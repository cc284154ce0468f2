"""Repeated registers: how a rewrite far inside a tree can still enable a match outside it.

After a rewrite, the search backs up only as far as a left side can reach. But `eq ?x ?x` compares whole
trees, so it reaches any depth. Take these rules and this tape:

    <> (eq ?x ?x) yes    <> a b    <> b c
    eq (f (a)) (f (b))

One step makes the two trees equal, and `eq` has to fire before `b` becomes `c`. Comparing them after every
rewrite would be slow. Instead, two trees that were found unequal are watched. Equal trees have the same
first step, so they need comparing again at only two moments:

- when the search leaves a watched tree, since then both may have no step at all;
- when the step that is due in the first tree is a trigger: it has the rule, depth and bindings of the
  first step of the second tree. Above, the trigger is the rule `b`, one tree deep.

The second tree needs no triggers. By the time the cursor is in it, nothing matches in the first.
A large number in a left side is compared in the same way, as the second tree.

Most unequal trees need no watching at all, because they start with different words: nothing that happens
inside `(sin ...)` makes it equal to `(cos ...)`. That assumes that those words stay, as the heads of trees
nearly always do. If a step does replace one, the trees are compared again, and that word is not trusted.
"""

from collections.abc import Callable, Container
from typing import TypeAlias

from modal_kernel.model.cursor import Chain
from modal_kernel.model.items import Item, Items
from modal_kernel.model.rules import Rank
from modal_kernel.optimiser.equality import Equality

# A step's rule, and how many trees deep it is inside the watched tree. At -1, it replaces that tree itself.
Trigger: TypeAlias = tuple[Rank, int]
# Each trigger with the bindings that the step must have too, or with None if any will do.
Triggers: TypeAlias = dict[Trigger, Items | None]
FirstStep: TypeAlias = tuple[Trigger, Items | None]
MAX_REPLACED_HEADS = 20  # after this many, no word is trusted


class Watched(tuple[Chain, Chain, Chain]):
    """The `up` of a cursor that is directly inside a watched tree."""

    triggers: Triggers


class RepeatedRegisters:
    """The watched trees. `first_step` searches a tree, and `settled` has the ids of those with no step."""

    def __init__(self, settled: Container[int], first_step: Callable[[Items], FirstStep | None]) -> None:
        self._settled, self._first_step = settled, first_step
        self.equality = Equality()
        # By id: each watched tree, its triggers, and the second trees whose first step is yet to be found.
        self.watched: dict[int, tuple[Items, Triggers, list[Items]]] = {}
        self.triggers: dict[Rank, int] = {}  # the depth of each rule's deepest trigger
        self._first_steps: dict[int, FirstStep | None] = {}  # by a second tree's id
        self._is_in_second_tree = False
        self.fixed_heads: set[str] = set()  # the words that are assumed to stay at the start of their trees
        self._replaced_heads: set[str] = set()

    def may_become_equal(self, head: Item, other_head: Item) -> bool:
        """Whether steps inside two trees that start with these items could make them equal."""
        if head is other_head or type(head) is not str or type(other_head) is not str:
            return True
        if head not in self.fixed_heads or other_head not in self.fixed_heads:
            heads = {head, other_head}
            if heads & self._replaced_heads or len(self._replaced_heads) > MAX_REPLACED_HEADS:
                return True
            self.fixed_heads |= heads
        return False

    def note_replaced_head(self, head: Item) -> bool:
        """A step replaces the first item of a tree. Returns whether trees have to be compared again."""
        if type(head) is not str or head not in self.fixed_heads:
            return False
        self._replaced_heads.add(head)
        return True

    def same_or_watch(self, one: Item, other: Item) -> bool:
        """Whether two items are equal. If they are unequal trees, they are watched from now on."""
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        if one and other and one[0] is not other[0] and not self.may_become_equal(one[0], other[0]):
            return False
        if self.equality.same(one, other):
            return True
        for tree in (other, one):
            if id(tree) not in self._settled and id(tree) not in self.watched:
                self.watched[id(tree)] = tree, {}, []
        if id(one) not in self._settled:
            self.watched[id(one)][2].append(other)
        return False

    def entering(self, tree: Items, up: Chain) -> Chain:
        """The `up` with which to enter a watched tree."""
        if self._is_in_second_tree:
            return up
        watched = Watched(up)
        _, triggers, seconds = self.watched[id(tree)]
        watched.triggers = triggers
        while seconds:
            if first_step := self._first_step_of(seconds.pop()):
                trigger, bindings = first_step
                triggers[trigger] = bindings if triggers.get(trigger, bindings) is bindings else None
        return watched

    def _first_step_of(self, second: Items) -> FirstStep | None:
        if id(second) not in self._first_steps and id(second) not in self._settled:
            self._is_in_second_tree = True
            self._first_steps[id(second)] = first_step = self._first_step(second)
            self._is_in_second_tree = False
            if first_step:
                rank, depth = first_step[0]
                if depth > self.triggers.get(rank, -1):
                    self.triggers[rank] = depth
        return self._first_steps.get(id(second))

    def clear(self) -> None:
        """Watch nothing. The search then has to compare the trees around the cursor again."""
        self.watched.clear()
        self.triggers.clear()
        self.fixed_heads.clear()
        self._first_steps.clear()
        self._is_in_second_tree = False  # an interrupt may have cut that search short
