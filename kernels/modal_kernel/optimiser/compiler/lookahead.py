"""Works out what can match next, given what a rule writes. This is partial evaluation of the search.

Take `<> (add (s ?x) ?y) (s (add ?x ?y))`. Before any tape is seen, it is known that this rule writes `s` and
then a tree that starts with `add`. So the next step is one of a few candidates:

- a match that starts behind what was written, such as an outer `add` that has just got its `(s ...)`;
- `add` inside the new tree, if `?x` turns out to be `(s ...)` or `z`;
- something inside `?x` or `?y`, or further on, which is left to the search.

Each candidate is a list of tests on the little that is not known, and the step to return if they pass. They
come in the search's own order, so the first that passes is right.
"""

import sys
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from modal_kernel.model.patterns import MAX_PARTS
from modal_kernel.optimiser.code import Code
from modal_kernel.optimiser.compiler.candidates import Candidate
from modal_kernel.optimiser.compiler.fitting import Fit, Way, overlaps
from modal_kernel.optimiser.compiler.matches import Matches, has_word
from modal_kernel.optimiser.compiler.unused import UnusedRules
from modal_kernel.optimiser.compiler.values import (
    ConstantTree,
    InnerRow,
    JoinedWord,
    KnownLambda,
    KnownTree,
    KnownWord,
    Row,
    Value,
)
from modal_kernel.optimiser.index import Family, Index

MAX_PLACES = 64  # of the written items, before the search takes over
UNKNOWN_PLACES = 4  # that an item counts as if nothing is known of it, since it takes many tests
MAX_AT_ONE_PLACE = 12  # candidates; the search has an index
MAX_WAYS = 200  # of matching from behind, that are tested exactly


class Lookahead:
    """The candidates after one step. `matched` counts the items it replaced, unless one was a lambda."""

    def __init__(self, code: Code, index: Index, unused: UnusedRules, matched: int | None) -> None:
        self._code, self._index, self._unused, self._matched = code, index, unused, matched
        left_out = set(unused.families)
        self._families = [family for family in index.families_in_force() if family not in left_out]
        self._matches = Matches(code, unused.used)
        self._places = 0
        self._at_unknown_places = 0  # candidates so far

    def candidates(self, written: Sequence[Value], further: int) -> Iterator[Candidate]:
        """Up to `further` places past the written items. The last one has no tests."""
        if any(len(family.shape) > MAX_PARTS for family in self._index.families_in_force()):
            return iter([Candidate((), None)])
        row, places = Row(written), len(written) + further
        last = Candidate((), f"scan({row.cursor(places)})")
        return chain(self._behind(row), self._ahead(row, places), [last])

    def _behind(self, row: Row) -> Iterator[Candidate]:
        """Matches that start before the written items: outermost first, then leftmost, then oldest."""
        matched = self._matched if all(value.is_bindable for value in row.known) else None
        ways = [
            (family, way)
            for family in self._families
            for way in overlaps(family.shape, len(row.known), matched)
            if not way.levels or Fit(self._code, family).may_cover(way, row)
        ]
        rough = [
            (family, way)
            for family in self._unused.families
            for way in overlaps(family.shape, len(row.known), matched)
            if way.levels
        ]
        ways.sort(key=lambda pair: pair[1].levels)
        rough += [(family, way) for family, way in ways[MAX_WAYS:] if way.levels]
        # A way that goes out of the written items' tree says how many items stand before them in it. Two
        # that disagree cannot both match, so they are grouped by that number, and it is tested only once.
        found = []
        for number, (family, way) in enumerate(ways):
            if number < MAX_WAYS or not way.levels:
                before = way.path[0][0] if way.levels else sys.maxsize
                found += [
                    ((before, -way.levels, -way.path[-1][0], candidate.rank), candidate)
                    for candidate in self._way(family, way, row)
                ]
        found.sort(key=lambda entry: entry[0])
        return chain(self._unused.behind(row, rough), (candidate for _, candidate in found))

    def _way(self, family: Family, way: Way, row: Row) -> Iterator[Candidate]:
        outer, first_tests = row, []
        for at, size in way.path[:-1]:
            outer = outer.outward(-at, size)
        # The first word of the tree around the written items rules out most ways, so it is tested first.
        if way.levels and (before := way.path[0][0]) and (head := way.inner.inner[0].part).kind == "word":
            first_tests = [
                *row.starts_at(-before),
                has_word(row.item(-before), family, head.number, self._code),
            ]
        for candidate in self._matches.of_family(family, outer, -way.path[-1][0]):
            lines = list(dict.fromkeys(filter(None, [*first_tests, *candidate.lines])))
            yield from self._guarded(candidate._replace(lines=lines), way.levels)

    def _guarded(self, candidate: Candidate, levels: int) -> Iterator[Candidate]:
        """A watched tree is compared again when the cursor leaves it, which is the search's job."""
        if levels and self._index.comparisons and candidate.outcome:
            doubts = [f"type(up{level}) is Watched and up{level}.is_compared" for level in range(levels)]
            # A tree that a rule matches on its own has a step, so it is not about to equal a settled one.
            if (match := candidate.match) and len(match.items) == 1:
                doubts.pop()
            if doubts:
                yield Candidate([*candidate.lines, "if " + " or ".join(doubts)], None, candidate.rank)
        yield candidate

    def _ahead(self, row: Row, places: int) -> Iterator[Candidate]:
        """Matches that start at the written items, a tree before its contents."""
        for at in range(places):
            value = row.item(at)
            search, name = f"scan({row.cursor(at)})", value.code
            self._places += UNKNOWN_PLACES if type(value) is Value else 1
            if isinstance(value, KnownLambda) and value.lifted:
                yield from self._matches.of_lambda(value, row, at)
            if isinstance(value, KnownWord) and (due := self._index.keywords.get(value.word)):
                yield Candidate((), f"{self._code.constant(due)}({row.cursor(at)})")
            if isinstance(value, KnownLambda) or self._places > MAX_PLACES:
                yield Candidate((), search)
            may_be_keyword = isinstance(value, JoinedWord) and any(map(value.may_be, self._index.keywords))
            if type(value) is Value or may_be_keyword:
                is_lambda = "" if value.is_bindable else f" or type({name}) is Lambda"
                yield Candidate(
                    [*value.needs, f"if {name} is DEFINE or {name} is UNDEFINE{is_lambda}"], search
                )
            yield from self._starting_at(row, at, search)
            if type(value) is Value or isinstance(value, ConstantTree):
                yield Candidate([f"if type({name}) is tuple", f"if id({name}) not in settled"], search)
            elif isinstance(value, KnownTree):
                yield from self._inside(row, at, value)

    def _inside(self, row: Row, at: int, tree: KnownTree) -> Iterator[Candidate]:
        """Matches in a tree that was just written. It may be watched, so it is entered as in a scan."""
        if not self._index.comparisons:
            yield from self._ahead(InnerRow(row, at, tree), len(tree.items))
            return
        up = self._code.variable("u")
        is_watched = f"id({tree.code}) in watched or type({row.up}) is Watched"
        plain = f"({row.cursor(at, 1)})"
        enter = f"{up} = entering({tree.code}, {plain}) if {is_watched} else {plain}"
        for candidate in self._ahead(InnerRow(row, at, tree, up), len(tree.items)):
            yield candidate._replace(setup=[enter, *candidate.setup])

    def _starting_at(self, row: Row, at: int, search: str) -> Iterator[Candidate]:
        """The rules that could match from one place. If they are many, the search picks among them."""
        value, index = row.item(at), self._index
        matchers = None
        if isinstance(value, KnownWord):
            matchers = index.at_word.get(value.word, index.anywhere)
        elif type(value) is KnownTree and value.items and isinstance(head := value.items[0], KnownWord):
            matchers = index.at_tree.get(head.word, index.at_any_tree)
        families = [
            each for each in self._families if matchers is None or each.is_open or each.matcher in matchers
        ]
        is_unknown = type(value) is Value
        # An unknown tree is usually settled. Where that is enough to pass it, few places get exact tests.
        spent = self._at_unknown_places if is_unknown and not index.can_match_past_tree else 0
        found = self._at_most(MAX_AT_ONE_PLACE - spent, families, row, at)
        if is_unknown:
            self._at_unknown_places += MAX_AT_ONE_PLACE + 1 if found is None else len(found)
        if is_unknown and found is None:  # the index tells whether a rule starts with this very item
            name, at_word = value.code, self._code.constant(index.at_word)
            may_start = "True" if index.can_match_past_tree else f"id({name}) not in settled"
            test = f"if ({may_start} if type({name}) is tuple else {name} in {at_word})"
            yield Candidate([*value.needs, test], search)
            families = [family for family in families if family.matcher in index.anywhere]
            found = self._at_most(MAX_AT_ONE_PLACE, families, row, at)
        else:
            yield from (Candidate(lines, search, is_rough=True) for lines in self._unused.starting_at(value))
        yield from [Candidate((), search)] if found is None else found

    def _at_most(self, most: int, families: list[Family], row: Row, at: int) -> list[Candidate] | None:
        """The candidates of these families at one place, oldest first. None if there are too many."""
        candidates = (
            candidate for family in families for candidate in self._matches.of_family(family, row, at)
        )
        found = list(islice(candidates, max(0, most + 1)))
        return sorted(found, key=lambda candidate: candidate.rank) if len(found) <= most else None
