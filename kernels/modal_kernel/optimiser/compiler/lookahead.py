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
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice

from modal_kernel.model.items import Word
from modal_kernel.model.patterns import MAX_PARTS
from modal_kernel.model.rules import BEFORE_RULES
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.compiler.candidates import (
    NEVER,
    Candidate,
    Match,
    are_equal,
    candidate_from,
    is_among,
)
from modal_kernel.optimiser.compiler.fitting import Fit, Way, overlaps, unfolded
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
from modal_kernel.optimiser.protocols import Rewrite

MAX_PLACES = 64  # of the written items, before the search takes over
UNKNOWN_PLACES = 4  # that an item counts as if nothing is known of it, since it takes many tests
MAX_NAMED = 6  # members of a family that are tested one by one
MAX_AT_ONE_PLACE = 12  # candidates; the search has an index
MAX_WAYS = 200  # of matching from behind, that are tested exactly


class Lookahead:
    """The candidates after one step. `matched` counts the items it replaced, unless one was a lambda."""

    def __init__(self, code: Code, index: Index, unused: UnusedRules, matched: int | None) -> None:
        self._code, self._index, self._unused, self._matched = code, index, unused, matched
        left_out = set(unused.families)
        self._families = [family for family in index.families_in_force() if family not in left_out]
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
            first_tests = [*row.starts_at(-before), self._has_word(row.item(-before), family, head.number)]
        for candidate in self._family(family, outer, -way.path[-1][0]):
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
                yield from self._lambda(value, row, at)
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
                yield from self._ahead(
                    InnerRow(row, at, value, bool(self._index.comparisons)), len(value.items)
                )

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
            is_tree = "is tuple or" if index.can_match_past_tree else "is not tuple and"
            test = f"if type({value.code}) {is_tree} {value.code} in {self._code.constant(index.at_word)}"
            yield Candidate([*value.needs, test], search)
            families = [family for family in families if family.matcher in index.anywhere]
            found = self._at_most(MAX_AT_ONE_PLACE, families, row, at)
        else:
            yield from (Candidate(lines, search, is_rough=True) for lines in self._unused.starting_at(value))
        yield from [Candidate((), search)] if found is None else found

    def _at_most(self, most: int, families: list[Family], row: Row, at: int) -> list[Candidate] | None:
        """The candidates of these families at one place, oldest first. None if there are too many."""
        candidates = (candidate for family in families for candidate in self._family(family, row, at))
        found = list(islice(candidates, max(0, most + 1)))
        return sorted(found, key=lambda candidate: candidate.rank) if len(found) <= most else None

    def _family(self, family: Family, row: Row, start: int) -> Iterator[Candidate]:
        fit, side, used = Fit(self._code, family), unfolded(family.shape), self._unused.used
        if not fit.row(side, row, start):
            return
        members = None if family.is_open else _members(family, fit)
        if members is None or (members and not fit.is_exact):
            pairs = zip(fit.words, family.slots, strict=True)
            tests, search = [is_among(*pair, self._code) for pair in pairs], f"scan({row.cursor(start)})"
            can_name = (
                used and fit.is_exact and not family.is_open and not isinstance(fit.words[0], KnownWord)
            )
            if not (can_name and (members := _members(family, fit, used))):
                yield candidate_from(fit, tests, [], search)
                return
            is_unused = f"if {fit.words[0].code} not in {self._code.constant(used)}"
            yield candidate_from(fit, tests, [is_unused], search)._replace(is_rough=True)
        for member in members:
            yield from self._exact(fit, member, row, start, len(side.inner), [], [])

    def _lambda(self, value: KnownLambda, row: Row, at: int) -> Iterator[Candidate]:
        fit, lifted = Fit(self._code), value.lifted
        if fit.row(unfolded(lifted.pattern.shape), row, at + 1) and fit.is_exact and _agrees(fit, lifted):
            captured = value.captured
            tests = [
                line
                for bound, pin in lifted.pinned
                for line in are_equal(fit.bound[bound], captured[pin], "same")
            ]
            if lifted.bare:
                tests.append(f"if {self._code.constant(lifted)}.can_run({KnownTree(captured).code})")
            else:
                tests += [f"if is_plain({item.code})" for item in captured]
            yield from self._exact(fit, lifted, row, at, 1 + len(lifted.left), tests, captured)

    def _exact(
        self,
        fit: Fit,
        action: Rewrite,
        row: Row,
        at: int,
        taken: int,
        more: list[str],
        captured: Sequence[Value],
    ) -> Iterator[Candidate]:
        tests = [
            None if isinstance(value, KnownWord) else self._is_word(value, word)
            for value, word in zip(fit.words, action.pattern.words, strict=True)
        ]
        bindings = [*fit.bound, *captured]
        step = listed(
            [self._code.constant(action), row.cursor(at, taken), *(value.code for value in bindings)]
        )
        match = Match(action, bindings, row, at, [row.item(place) for place in range(at, at + taken)])
        compare = "same" if action.rank == BEFORE_RULES else "same_or_watch"  # a lambda has only one try
        more = [*more, *(line for pair in fit.equal for line in are_equal(*pair, compare))]
        candidate = candidate_from(fit, tests, more, step, action.rank)
        if NEVER not in more:
            yield candidate._replace(match=match) if candidate.outcome else candidate

    def _is_word(self, value: Value, word: Word) -> str:
        return f"if {value.code} {'==' if type(word) is int else 'is'} {self._code.constant(word)}"

    def _has_word(self, value: Value, family: Family, number: int) -> str | None:
        """The test that some member of a family has this value as its word of this number."""
        slot = family.slots[number]
        if family.is_open or len(slot) > MAX_NAMED:
            return is_among(value, slot, self._code)
        return "if " + " or ".join(self._is_word(value, word).removeprefix("if ") for word in slot)


def _members(family: Family, fit: Fit, first_words: Collection[Word] | None = None) -> list[Rewrite] | None:
    """Those that agree with the known words, and start with one of any that are given. None if too many."""
    known = [
        slot.get(value.word, {})
        for value, slot in zip(fit.words, family.slots, strict=True)
        if isinstance(value, KnownWord)
    ]
    possible: Iterable[Rewrite]
    if first_words is not None:
        possible = (member for word in first_words for member in family.slots[0].get(word, ()))
    else:
        fewest = min(known, key=len, default=None)
        possible = (oldest for oldest, *_ in family.table.values()) if fewest is None else fewest
    members = list(islice((member for member in possible if _agrees(fit, member)), MAX_NAMED + 1))
    return members if len(members) <= MAX_NAMED else None


def _agrees(fit: Fit, action: Rewrite) -> bool:
    return all(value.may_be(word) for value, word in zip(fit.words, action.pattern.words, strict=True))
