"""Finding the next step, without starting again from the left end.

Nothing matches to the left of the cursor. A rewrite can only change that within the reach of the rules'
left sides, so the search backs up that far and goes on from there.
"""

from typing import TYPE_CHECKING

from modal_kernel.actions import Define, End, RunLambda, Step, Undefine
from modal_kernel.compiler.matcher import Matcher
from modal_kernel.cursor import Chain, along, is_narrow, joined, linked, outward
from modal_kernel.index import Index
from modal_kernel.items import DEFINE, UNDEFINE, Items, Lambda
from modal_kernel.suspects import Suspects, Watched

if TYPE_CHECKING:
    from modal_kernel.engine import Engine


class Search:
    def __init__(self, engine: "Engine") -> None:
        self.suspects = Suspects()
        self.index = Index(self.suspects.same, {DEFINE: Define(engine).due, UNDEFINE: Undefine(engine).due})
        # Trees in which nothing matches, by id. They are kept alive, so that no id is used twice.
        self.settled: dict[int, Items] = {}
        self.stale = False  # a new rule may match anywhere
        self.written: Items = ()  # by the last step that was interpreted
        self._at_lambda: list[Matcher] = [RunLambda(engine).due]
        self.end = End(engine)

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

    def resume(self, left: Chain, written: Items, right: Chain, up: Chain) -> Step:
        """The next step, after these items were written at the cursor."""
        self.written = written
        right, index = linked(written, right), self.index
        if self.stale:
            return self.restart(left, right, up)
        doubts = up.levels if type(up) is Watched and up.minds(left) else 0
        for level in range(doubts + index.depth):
            if up is None or not (level < doubts or is_narrow(left, right, index.widest_tree)):
                break
            inner, (left, right, up) = up, outward(left, right, up)
            if type(inner) is Watched and level + inner.levels > doubts:  # its register is not tried again
                self.suspects.add(right[0], inner.reach, inner.levels)
        for _ in range(index.width - 1):
            if left is None:
                break
            item, left = left
            right = (item, right)
        return self.scan(left, right, up)

    def scan(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step at or after the cursor."""
        index, settled, suspects = self.index, self.settled, self.suspects
        at_word, anywhere = index.at_word, index.anywhere
        entered: list[Items] = []  # the trees that this scan went into, which therefore have not changed
        while True:
            if right is None:
                if up is None:
                    return self.end, left, None, None
                tree = entered.pop() if entered else joined(left, None)
                settled[id(tree)] = tree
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
                    return step

            if type(item) is tuple and id(item) not in settled:
                entered.append(item)
                left, right, up = None, linked(item), (left, rest, up)
                if suspects and id(item) in suspects:
                    up = suspects.watching(item, up)
            else:
                left, right = (item, left), rest
