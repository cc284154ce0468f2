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
A large constant in a left side is compared in the same way, as the second tree.

Most unequal trees need no watching at all, because they start with different words: nothing that happens
inside `(sin ...)` makes it equal to `(cos ...)`. That assumes that those words stay, as the heads of trees
nearly always do. If a step does replace one, the trees are compared again, and that word is not trusted.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from types import MappingProxyType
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

    triggers: Mapping[Trigger, Items | None] = MappingProxyType({})


class RepeatedRegisters:
    """The watched trees. `first_step` searches a tree, and `settled` has the ids of those with no step."""

    def __init__(self, settled: Container[int], first_step: Callable[[Items], FirstStep | None]) -> None:
        self._settled, self._first_step = settled, first_step
        self.equality = Equality()
        self.watched: dict[int, Items] = {}  # by id; they are kept alive, so that no id is used twice
        # By a first tree's id: the second trees whose first step is yet to be found, and its triggers.
        self._seconds: dict[int, list[Items]] = defaultdict(list)
        self._triggers_of: dict[int, Triggers] = defaultdict(dict)
        self.triggers: dict[Rank, int] = {}  # the depth of each rule's deepest trigger
        self._first_steps: dict[int, FirstStep | None] = {}  # by a second tree's id
        self._is_in_second_tree = False
        self.fixed_heads: set[str] = set()  # the words that are assumed to stay at the start of their trees
        self._replaced_heads: set[str] = set()

    def _fix_heads(self, heads: set[str]) -> bool:
        """Assume that these words stay at the start of their trees, unless that has proved wrong before."""
        if heads & self._replaced_heads or len(self._replaced_heads) > MAX_REPLACED_HEADS:
            return False
        self.fixed_heads |= heads
        return True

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
        if one and other and one[0] is not other[0]:
            head, other_head, fixed = one[0], other[0], self.fixed_heads
            are_words = type(head) is str and type(other_head) is str
            if are_words and ((head in fixed and other_head in fixed) or self._fix_heads({head, other_head})):
                return False
        if self.equality.same(one, other):
            return True
        first, second = id(one), id(other)
        if second not in self._settled:
            self.watched[second] = other
        if first not in self._settled:
            self.watched[first] = one
            if second not in self._settled:
                self._seconds[first].append(other)
        return False

    def entering(self, tree: Items, up: Chain) -> Chain:
        """The `up` with which to enter a tree, which may be watched."""
        if (key := id(tree)) not in self.watched or self._is_in_second_tree:
            return up
        watched = Watched(up)
        for second in self._seconds.pop(key, ()):
            if first_step := self._first_step_of(second):
                triggers, (trigger, bindings) = self._triggers_of[key], first_step
                triggers[trigger] = bindings if triggers.get(trigger, bindings) is bindings else None
        if key in self._triggers_of:
            watched.triggers = self._triggers_of[key]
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
        self._seconds.clear()
        self._triggers_of.clear()
        self.triggers.clear()
        self.fixed_heads.clear()
        self._first_steps.clear()
        self._is_in_second_tree = False  # an interrupt may have cut that search short
