"""Repeated registers: how a rewrite far inside a tree can still enable a match outside it.

After a rewrite, the search backs up only as far as a left side can reach. But `eq ?x ?x` compares whole
trees, so it reaches any depth. Take these rules and this tape:

    <> (eq ?x ?x) yes    <> a b    <> b c
    eq (f (a)) (f (b))

One step makes the two trees equal, and `eq` has to fire before `b` becomes `c`. Comparing them after every
rewrite would be slow. Instead, two trees that were found unequal are watched.

While the cursor is in the first tree, that has the second as its goal. After each step directly in it, the
two are compared. A tree inside it gets a goal of its own only if all its neighbours are already right, which
is rare, so most steps cost nothing more. Above, `(a)` has the goal `(b)`, since `f` is right.

A tree with no step can only equal another with none. So if the other tree is settled, no goal is needed, and
they are compared just once, when the search leaves the watched tree. That always holds for the second tree:
by the time the cursor is in it, nothing matches in the first. A large constant in a left side is compared as
if it were a second tree.

Most unequal trees need no watching at all, because they start with different words: nothing that happens
inside `(sin ...)` makes it equal to `(cos ...)`. That assumes that those words stay, as the heads of trees
nearly always do. If a step does replace one, the trees are compared again, and that word is not trusted.
"""

from collections.abc import Callable, Container, Sequence
from typing import TypeAlias

from modal_kernel.model.cursor import Chain
from modal_kernel.model.items import Item, Items
from modal_kernel.optimiser.equality import Equality

# What a tree has to become, how many trees deep it is in the first tree, and the whole second tree.
Goal: TypeAlias = tuple[Items, int, Items]
MAX_REPLACED_HEADS = 20  # after this many, no word is trusted
MAX_SECONDS = 4  # that are remembered for one first tree
CHECKS_PER_SEARCH = 32  # once in so many checks of a goal, its second tree is searched, as it may be settled


class Watched(tuple[Chain, Chain, Chain]):
    """The `up` of a cursor that is directly inside a watched tree."""

    goals: Sequence[Goal] = ()
    is_compared = True  # by a rule, rather than being a part of such a tree


class RepeatedRegisters:
    """The watched trees. `settled` has the ids of those with no step, which `search` adds to.

    `compare` tries again each rule that compares the tree at a cursor.
    """

    def __init__(
        self,
        settled: Container[int],
        search: Callable[[Items], None],
        compare: Callable[[Chain, Chain, Chain], object],
    ) -> None:
        self._settled, self._search, self._compare = settled, search, compare
        self.equality = Equality()
        # By id: each watched tree, and then its second trees. They are kept alive, so no id is used twice.
        self.watched: dict[int, list[Items]] = {}
        self._shared: set[int] = set()  # the ids of the first trees that have had too many seconds
        self._searched: dict[int, Items] = {}  # second trees
        self._checks = 0
        self.fixed_heads: set[str] = set()  # the words that are assumed to stay at the start of their trees
        self._replaced_heads: set[str] = set()

    def same_or_watch(self, one: Item, other: Item) -> bool:
        """Whether two items are equal. If they are unequal trees, they are watched from now on."""
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        if one and other and (head := one[0]) is not (other_head := other[0]):
            fixed = self.fixed_heads
            are_words = type(head) is str and type(other_head) is str
            if are_words and ((head in fixed and other_head in fixed) or self._fix_heads({head, other_head})):
                return False
        if self.equality.same(one, other):
            return True
        first, second, watched = id(one), id(other), self.watched
        may_have_step = second not in self._settled
        if may_have_step and second not in watched:
            watched[second] = [other]
        if first not in self._settled:
            trees = watched.setdefault(first, [one])
            if may_have_step:
                trees.append(other)
        return False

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

    def entering(self, tree: Items, up: Chain) -> Chain:
        """The `up` with which to enter a tree that is watched, or that stands directly in one."""
        left, right, outer = up
        goals = []
        for goal, depth, second in outer.goals if type(outer) is Watched else ():
            gap = self.equality.between(left, right, goal)
            if gap and len(gap) == 1 and type(gap[0]) is tuple:
                goals.append((gap[0], depth + 1, second))
        if trees := self.watched.get(id(tree)):
            if len(trees) > 1 + MAX_SECONDS or id(tree) in self._shared:
                # The same tree stands in many places. Comparing again finds the second trees of this one.
                self._shared.add(id(tree))
                del trees[1:]
                self._compare(left, (tree, right), outer)
            for second in trees[1:]:
                goals.append((second, 0, second))
        elif not goals:
            return up
        watched = Watched(up)
        if goals:
            watched.goals, watched.is_compared = goals, bool(trees)
        return watched

    def goal_reached(self, left: Chain, written: Items, right: Chain, up: Watched) -> int:
        """If a step has made two trees equal: how many trees out the outermost such is. Otherwise 0."""
        levels, equality = 0, self.equality
        for goal, depth, _ in up.goals:
            gap = equality.between(left, right, goal) if len(written) <= len(goal) else None
            if gap is not None and len(gap) == len(written) and all(map(equality.same, written, gap)):
                levels = max(levels, depth + 1)
        self._checks += 1
        if not self._checks % CHECKS_PER_SEARCH and not levels:
            up.goals = [goal for goal in up.goals if not self._is_settled(goal[2])]
        return levels

    def _is_settled(self, second: Items) -> bool:
        if id(second) not in self._searched:
            self._searched[id(second)] = second
            self._search(second)
        return id(second) in self._settled

    def clear(self) -> None:
        """Watch nothing. The search then has to compare the trees around the cursor again."""
        self.watched.clear()
        self._shared.clear()
        self._searched.clear()
        self.fixed_heads.clear()
