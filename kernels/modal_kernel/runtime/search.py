"""Finds the next step, without starting again from the left end.

Nothing matches to the left of the cursor. A rewrite can only change that within the reach of the rules'
left sides. If the longest has three items, a new match starts at most two items back, so the search backs up
that far and goes on from there. It also remembers the trees in which nothing matches, called settled, and
passes over them wherever they turn up again.

Two things reach further: a new rule (see `optimiser/scanned_words.py`) and a repeated register (see
`optimiser/repeated_registers.py`).
"""

from collections.abc import Mapping

from modal_kernel.model.cursor import Chain, Cursor, Step, along, backward, is_narrow, joined, linked, outward
from modal_kernel.model.items import Items, Lambda, Word
from modal_kernel.optimiser.index import Index
from modal_kernel.optimiser.protocols import Matcher
from modal_kernel.optimiser.repeated_registers import RepeatedRegisters, Watched
from modal_kernel.optimiser.scanned_words import ScannedWords


class Search:
    """The search of one engine. Each method that finds a step returns it without taking it."""

    def __init__(self, keywords: Mapping[Word, Matcher], at_lambda: Matcher, end: object) -> None:
        """The matchers make the steps that are not a rule's. `end` is the action for when none is left."""
        # Trees that match nothing, whole or in part, by id. They are kept alive, so no id is used twice.
        self.settled: dict[int, Items] = {}
        self.repeated_registers = RepeatedRegisters(self.settled, self._search_aside, self._completes_a_match)
        self.index = Index(self.repeated_registers.same_or_watch, keywords)
        self.must_restart = False  # a match may now start anywhere, such as after a new rule
        self.must_compare_again = False  # what is known of the watched trees may no longer hold
        # Left sides, during an unbroken run of `><` and `<>`. Nothing that has been searched matches them.
        self.just_undefined: set[str] = set()
        self.end = end
        self._at_lambda = [at_lambda]
        self._scanned_words = ScannedWords()

    def forget(self) -> None:
        """Let go of the trees that are only remembered to save time."""
        self.settled.clear()
        self.repeated_registers.equality.clear()
        self._scanned_words = ScannedWords()

    def note_new_rule(self, features: set[object], left: Chain, up: Chain) -> None:
        """A left side that needs these features has been defined at this cursor."""
        if (reach := max(self.index.width, self.index.widest_tree)) > self._scanned_words.reach:
            self._scanned_words = ScannedWords(reach)
        if features <= self._scanned_words.behind(left, up):
            self.must_restart = True
        elif features <= self._scanned_words.in_settled(self.settled):
            self.settled.clear()
            self._scanned_words.forget_settled()
            self.must_compare_again |= bool(self.index.comparisons)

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
        self.must_compare_again = False
        return self.scan(None, right, None)

    def resume(self, left: Chain, written: Items, right: Chain, up: Chain) -> Step:
        """The next step, after these items were written at the cursor."""
        if self.must_restart:
            return self.restart(left, linked(written, right), up)
        levels = self.repeated_registers.goal_reached(left, written, right, up) if type(up) is Watched else 0
        right = linked(written, right)
        for _ in range(levels):
            left, right, up = outward(left, right, up)
        if self.must_compare_again:  # only the comparisons around the cursor can still succeed
            self.must_compare_again = False
            self.repeated_registers.clear()
            while up is not None:
                left, right, up = outward(left, right, up)
        left, right, up = self._backed_up(left, right, up)
        return self.scan(left, right, up)

    def _backed_up(self, left: Chain, right: Chain, up: Chain) -> Cursor:
        """The first place from which a left side could reach the cursor."""
        index = self.index
        levels = index.depth
        while levels and up is not None and is_narrow(left, right, index.widest_tree):
            outer = outward(left, right, up)
            if not (levels := min(levels, index.depth_of(outer[1][0]))):
                break
            is_equal_now = type(up) is Watched and up.is_compared and self._completes_a_match(*outer)
            left, right, up = outer
            levels = index.depth if is_equal_now else levels - 1
        return backward(left, right, up, index.width - 1)

    def scan(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step at or after the cursor."""
        index, settled, watched = self.index, self.settled, self.repeated_registers.watched
        at_word, anywhere, second_words = index.at_word, index.anywhere, index.second_words
        at_any_tree = index.at_any_tree
        entered: list[Items] = []  # the trees that this scan went into, which therefore have not changed
        while True:
            if right is None:
                if up is None:
                    return self.end, left, None, None
                may_be_equal = type(up) is Watched and up.is_compared and not entered
                tree = entered.pop() if entered else joined(left, None)
                left, right, up = up
                if may_be_equal and self._completes_a_match(left, (tree, right), up):
                    left, right, up = self._backed_up(left, (tree, right), up)
                else:
                    settled[id(tree)] = tree
                    left = (tree, left)
                continue

            item, rest = right
            if type(item) is not tuple:
                matchers = self._at_lambda if type(item) is Lambda else at_word.get(item, anywhere)
                seconds = matchers and not anywhere and second_words.get(item)
                if seconds and rest and (type(rest[0]) is tuple or rest[0] not in seconds):
                    left, right = (item, left), rest
                    continue
            elif id(item) in settled and not index.can_match_past_tree:
                left, right = (item, left), rest
                continue
            elif item and type(item[0]) is not tuple:
                matchers = index.at_tree.get(item[0], at_any_tree)
                # As after a word, the second item rules out most trees, without a call to any matcher.
                seconds = matchers and not at_any_tree and index.second_in_tree[item[0]]
                if seconds and len(item) > 1:
                    second = item[1][0] if type(item[1]) is tuple and item[1] else item[1]
                    if type(second) is tuple or second not in seconds:
                        matchers = at_any_tree
            else:
                matchers = at_any_tree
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
            if watched and (id(item) in watched or type(up[2]) is Watched):
                up = self.repeated_registers.entering(item, up)
            # Most trees are a word that starts no rule, and one or two items.
            if 1 < len(item) < 4 and type(item[0]) is str and item[0] not in at_word and not anywhere:
                left, right = (item[0], None), (item[1], (item[2], None) if len(item) == 3 else None)
            else:
                for inner in item[::-1]:
                    right = (inner, right)

    def _search_aside(self, tree: Items) -> None:
        """Search a tree that the cursor has not come to, only to learn whether it is settled."""
        self.just_undefined.clear()
        self.scan(None, (tree, None), None)

    def _completes_a_match(self, left: Chain, right: Chain, up: Chain) -> bool:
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
