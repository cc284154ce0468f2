"""Finding the next step, without starting again from the left end.

Nothing matches to the left of the cursor. A rewrite can only change that within the reach of the rules'
left sides, so the search backs up that far and goes on from there.
"""

from typing import TYPE_CHECKING

from modal_kernel.actions import Action, Define, End, RunLambda, Step, Undefine
from modal_kernel.compiler.matcher import Matcher
from modal_kernel.cursor import Chain, along, is_narrow, joined, linked, outward
from modal_kernel.index import Index
from modal_kernel.items import DEFINE, UNDEFINE, Item, Items, Lambda, same

if TYPE_CHECKING:
    from modal_kernel.engine import Engine


class Wary(Action):
    """A step inside a suspect tree. Its values are that step, and the `up` of the tree's own items."""

    def interpret(self, step: Step) -> Step:
        inner = step[4]
        return self.engine.resume(step[1], inner[0].perform(inner), step[2], step[3], step[5])


class Search:
    def __init__(self, engine: "Engine") -> None:
        self.index = Index(self._same, {DEFINE: Define(engine).due, UNDEFINE: Undefine(engine).due})
        # Both are by id, and keep their trees alive so that no id is used twice.
        self.settled: dict[int, Items] = {}  # trees in which nothing matches
        self.suspects: dict[int, Items] = {}  # trees that a repeated register found unequal
        self.stale = False  # a new rule may match anywhere
        self.written: Items = ()  # by the last step that was interpreted
        self._at_lambda: list[Matcher] = [RunLambda(engine).due]
        self._wary, self.end = Wary(engine), End(engine)

    def restart(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step of the whole tape. It costs nothing to get there if the cursor is there already."""
        while up is not None:
            left, right, up = outward(left, right, up)
        for item in along(left):
            right = (item, right)
        if self.stale:
            self.settled.clear()
            self.stale = False
        self.suspects.clear()
        return self.scan(None, right, None)

    def resume(self, left: Chain, written: Items, right: Chain, up: Chain, suspect: Chain = None) -> Step:
        """The next step, after these items were written at the cursor."""
        self.written = written
        right, index = linked(written, right), self.index
        if self.stale:
            return self.restart(left, right, up)
        # Any change in a suspect tree, however deep, may make it equal to its partner.
        while suspect is not None:
            suspect = None if up is suspect else suspect
            left, right, up = outward(left, right, up)
        for _ in range(index.depth):
            if up is None or not is_narrow(left, right, index.widest_tree):
                break
            left, right, up = outward(left, right, up)
        for _ in range(index.width - 1):
            if left is None:
                break
            item, left = left
            right = (item, right)
        return self.scan(left, right, up)

    def scan(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step at or after the cursor."""
        index, settled = self.index, self.settled
        at_word, anywhere = index.at_word, index.anywhere
        entered: list[Items] = []  # the trees that this scan went into, which therefore have not changed
        suspect = None
        while True:
            if right is None:
                if up is None:
                    return self.end, left, None, None
                tree = entered.pop() if entered else joined(left, None)
                settled[id(tree)] = tree
                suspect = None if up is suspect else suspect
                left, right, up = up
                left = (tree, left)
                continue

            item, rest = right
            if type(item) is not tuple:
                matchers = self._at_lambda if type(item) is Lambda else at_word.get(item, anywhere)
            elif item and type(item[0]) is not tuple:
                matchers = index.at_tree.get(item[0], index.at_any_tree)
            else:
                matchers = index.at_any_tree
            if matchers:
                step: Step | None = None
                for matcher in matchers:
                    found = matcher(left, right, up)
                    if found and (step is None or found[0].rank < step[0].rank):
                        step = found
                if step:
                    return step if suspect is None else (self._wary, *step[1:4], step, suspect)

            if type(item) is tuple and id(item) not in settled:
                entered.append(item)
                left, right, up = None, linked(item), (left, rest, up)
                if suspect is None and id(item) in self.suspects:
                    suspect = up
            else:
                left, right = (item, left), rest

    def _same(self, one: Item, other: Item) -> bool:
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        if same(one, other):
            return True
        self.suspects[id(one)], self.suspects[id(other)] = one, other
        return False


def unwrapped(step: Step) -> Step:
    return step[4] if type(step[0]) is Wary else step
