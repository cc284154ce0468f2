"""Finds the next step, without starting again from the left end.

Nothing matches to the left of the cursor. A rewrite can only change that within the reach of the rules'
left sides. If the longest has three items, a new match starts at most two items back, so the search backs up
that far and goes on from there. It also remembers the trees in which nothing matches, called settled, and
passes over them wherever they turn up again.

Two things reach further: a new rule (see `optimiser/scanned_words.py`) and a repeated register (see
`optimiser/repeated_registers.py`).
"""

from typing import TYPE_CHECKING

from modal_kernel.model.cursor import Chain, Cursor, Step, along, backward, is_narrow, joined, linked, outward
from modal_kernel.model.items import DEFINE, UNDEFINE, Items, Lambda
from modal_kernel.model.patterns import Pattern
from modal_kernel.optimiser.index import Index
from modal_kernel.optimiser.protocols import Matcher
from modal_kernel.optimiser.repeated_registers import RepeatedRegisters, Trigger, Watched
from modal_kernel.optimiser.scanned_words import ScannedWords
from modal_kernel.runtime.actions import Define, End, Undefine
from modal_kernel.runtime.lambdas import RunLambda

if TYPE_CHECKING:
    from modal_kernel.runtime.engine import Engine


class Search:
    """The search of one engine. Each method that finds a step returns it without taking it."""

    def __init__(self, engine: "Engine") -> None:
        # Trees in which nothing matches, by id. They are kept alive, so that no id is used twice.
        self.settled: dict[int, Items] = {}
        self.repeated_registers = RepeatedRegisters(self.settled, self._first_step)
        self.triggers = self.repeated_registers.triggers
        self.same = self.repeated_registers.equality.same
        keywords = {DEFINE: Define(engine).due, UNDEFINE: Undefine(engine).due}
        self.index = Index(
            self.repeated_registers.same_or_watch,
            {word: keywords[str(word)] for word in engine.dialect.keywords},
        )
        self.must_restart = False  # the rules have changed, so that a match may start anywhere
        self.written: Items = ()  # by the last step that was interpreted
        self.end = End(engine)
        self._at_lambda: list[Matcher] = [RunLambda(engine).due]
        self._scanned_words = ScannedWords()

    def forget(self) -> None:
        """Let go of the trees that are only remembered to save time."""
        self.settled.clear()
        self.repeated_registers.equality.clear()
        self._scanned_words = ScannedWords()

    def note_new_rule(self, pattern: Pattern, left: Chain, up: Chain) -> None:
        """Note a rule defined at this cursor. To match behind it, the rule needs its first word there."""
        first = pattern.first_word
        if first is None or self.triggers or first in self._scanned_words.words(left, up, self.settled):
            self.must_restart = True

    def restart(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step of the whole tape. It costs nothing to get there if the cursor is there already."""
        while up is not None:
            left, right, up = outward(left, right, up)
        for item in along(left):
            right = (item, right)
        if self.must_restart:
            self.forget()
            self.must_restart = False
        self.repeated_registers.clear()
        return self.scan(None, right, None)

    def resume(self, left: Chain, written: Items, right: Chain, up: Chain) -> Step:
        """The next step, after these items were written at the cursor."""
        self.written = written
        if self.must_restart:
            return self.restart(left, linked(written, right), up)
        left, right, up = self._backed_up(left, linked(written, right), up)
        return self.scan(left, right, up)

    def _backed_up(self, left: Chain, right: Chain, up: Chain) -> Cursor:
        """The first place from which a left side could reach the cursor."""
        index = self.index
        levels = index.depth
        while levels and up is not None and is_narrow(left, right, index.widest_tree):
            inner, (left, right, up) = up, outward(left, right, up)
            is_equal_now = type(inner) is Watched and self.completes_a_match(left, right, up)
            levels = index.depth if is_equal_now else levels - 1
        return backward(left, right, up, index.width - 1)

    def scan(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step at or after the cursor."""
        index, settled, watched = self.index, self.settled, self.repeated_registers.watched
        at_word, anywhere, second_words = index.at_word, index.anywhere, index.second_words
        entered: list[Items] = []  # the trees that this scan went into, which therefore have not changed
        while True:
            if right is None:
                if up is None:
                    return self.end, left, None, None
                may_be_equal = type(up) is Watched and not entered
                tree = entered.pop() if entered else joined(left, None)
                settled[id(tree)] = tree
                left, right, up = up
                if may_be_equal and self.completes_a_match(left, (tree, right), up):
                    left, right, up = self._backed_up(left, (tree, right), up)
                else:
                    left = (tree, left)
                continue

            item, rest = right
            if type(item) is not tuple:
                matchers = self._at_lambda if type(item) is Lambda else at_word.get(item, anywhere)
                seconds = matchers and not anywhere and second_words.get(item)
                if seconds and rest and (type(rest[0]) is tuple or rest[0] not in seconds):
                    left, right = (item, left), rest
                    continue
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

            if type(item) is not tuple or id(item) in settled:
                left, right = (item, left), rest
                continue
            entered.append(item)
            left, right, up = None, None, (left, rest, up)
            if watched and id(item) in watched:
                up = self.repeated_registers.entering(item, up)
            # Most trees are a word that starts no rule, and one or two items.
            if 1 < len(item) < 4 and type(item[0]) is str and item[0] not in at_word and not anywhere:
                left, right = (item[0], None), (item[1], (item[2], None) if len(item) == 3 else None)
            else:
                for inner in item[::-1]:
                    right = (inner, right)

    def earlier_step(self, step: Step) -> Step | None:
        """The step that comes before this one, if this is a trigger and its watched tree is now equal."""
        earlier = None
        while cursor := self._tree_now_equal(earlier or step):
            earlier = self.scan(*self._backed_up(*cursor))
        return earlier

    def _tree_now_equal(self, step: Step) -> Cursor | None:
        rank, up = step[0].rank, step[3]
        for depth in range(self.triggers.get(rank, -1) + 1):
            if up is None:
                break
            if type(up) is Watched and (rank, depth) in up.triggers:
                cursor: Cursor = step[0].cursor(step)
                for _ in range(depth + 1):
                    cursor = outward(*cursor)
                if self.completes_a_match(*cursor):
                    return cursor
            up = up[2]
        return None

    def completes_a_match(self, left: Chain, right: Chain, up: Chain) -> bool:
        """Try each rule that compares the tree at the cursor. If they are still unequal, they are watched."""
        for depth, uses in enumerate(self.index.comparisons):
            if depth:
                if up is None or not is_narrow(left, right, self.index.widest_tree):
                    break
                left, right, up = outward(left, right, up)
            for column, matcher in uses:
                if matcher(*backward(left, right, up, column)):
                    return True
        return False

    def _first_step(self, tree: Items) -> Trigger | None:
        action, _, _, up, *_ = self.scan(None, linked(tree), None)
        if action is self.end:
            self.settled[id(tree)] = tree
            return None
        depth = 0
        while up is not None:
            depth, up = depth + 1, up[2]
        return action.rank, depth
