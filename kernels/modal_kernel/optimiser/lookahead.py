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
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from modal_kernel.model.items import Word
from modal_kernel.model.rules import BEFORE_RULES, Rank
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.fitting import Fit, Way, overlaps, unfolded
from modal_kernel.optimiser.index import Family, Index
from modal_kernel.optimiser.protocols import Rewrite
from modal_kernel.optimiser.values import (
    NOTHING,
    ConstantTree,
    InnerRow,
    KnownLambda,
    KnownTree,
    KnownWord,
    Number,
    Row,
    Value,
)

MAX_PLACES = 16  # of the written items, before the search takes over
MAX_NAMED = 6  # members of a family that are tested one by one
MAX_AT_ONE_PLACE = 12  # candidates; the search has an index
MAX_WAYS = 30  # of matching from behind, that are tested exactly
MAX_LINES = 50  # of one candidate
MAX_PARTS = 200  # of a shape
AFTER_RULES = (sys.maxsize, 0)


@dataclass(frozen=True)
class Candidate:
    """If all its tests pass, `outcome` is the next step. With none, the search has to back up and find it."""

    lines: Sequence[str]
    outcome: str | None
    rank: Rank = BEFORE_RULES  # one that leaves the choice of rule to the search has to come first


class Lookahead:
    """The candidates after one rule's step."""

    def __init__(self, action: Rewrite, code: Code, index: Index) -> None:
        self._code = code
        self._keywords = index.keywords
        self._families = [family for family in index.families.values() if family.table or family.is_open]
        self._has_comparisons = bool(index.comparisons)
        # A lambda stood in the way of any match, so its going tells nothing of what failed before.
        self._matched = None if action.rank == BEFORE_RULES else len(action.left)
        self._places = 0

    def candidates(self, written: Sequence[Value], further: int) -> Iterator[Candidate]:
        """Up to `further` places past the written items. The last one has no tests."""
        if any(len(family.shape) > MAX_PARTS for family in self._families):
            yield Candidate((), None)
            return
        row = Row(written)
        yield from self._behind(row)
        yield from self._ahead(row, len(written) + further)
        yield Candidate((), f"scan({row.cursor(len(written) + further)})")

    def _behind(self, row: Row) -> Iterator[Candidate]:
        """Matches that start before the written items: outermost first, then leftmost, then oldest."""
        matched = self._matched if all(value.is_bindable for value in row.known) else None
        ways = [
            (family, way)
            for family in self._families
            for way in overlaps(family.shape, len(row.known), matched)
            if not way.levels or Fit(self._code, family).row(way.inner, row, -way.path[0][0])
        ]
        if len(ways) > MAX_WAYS:
            fired = {family for family in self._families if family.has_fired()}
            ways.sort(key=lambda pair: (pair[0] not in fired, pair[1].levels))
        yield from self._roughly(row, [(family, way) for family, way in ways[MAX_WAYS:] if way.levels])
        found: list[tuple[int, int, Candidate]] = []
        for number, (family, way) in enumerate(ways):
            if number < MAX_WAYS or not way.levels:
                rows, start = [row], -way.path[-1][0]
                for at, size in way.path[:-1]:
                    rows.append(rows[-1].outward(-at, size))
                for candidate in self._family(family, rows[-1], start):
                    found += [(-way.levels, start, safe) for safe in self._guarded(candidate, rows[1:])]
        found.sort(key=lambda entry: (entry[0], entry[1], entry[2].rank))
        yield from (candidate for _, _, candidate in found)

    def _roughly(self, row: Row, ways: list[tuple[Family, Way]]) -> Iterator[Candidate]:
        """With too many ways to test each, test only the nearest tree's size and one word."""
        groups: dict[tuple[int, int, int | None], set[Word]] = {}
        for family, way in ways:
            at, size = way.path[0]
            words = [
                (place, node.part)
                for place, node in enumerate(way.inner.inner, -at)
                if node.part.kind == "word"
            ]
            if words and not family.is_open:
                groups.setdefault((at, size, words[0][0]), set()).update(family.slots[words[0][1].number])
            else:
                groups[at, size, None] = set()
        for (at, size, place), spellings in groups.items():
            test = None if place is None else self._is_among(row.item(place), spellings)
            yield Candidate([*row.outward(-at, size).needs, *filter(None, [test])], None)

    def _guarded(self, candidate: Candidate, outer_rows: list[Row]) -> Iterator[Candidate]:
        """A watched tree is compared again when the cursor leaves it. Only the search can go back in."""
        if outer_rows and self._has_comparisons and candidate.outcome:
            is_step = not candidate.outcome.startswith("scan")
            doubts = [
                f"type(up{level}) is Watched" + is_step * f" and completes_a_match({row.cursor(0)})"
                for level, row in enumerate(outer_rows)
            ]
            yield Candidate([*candidate.lines, "if " + " or ".join(doubts)], None, candidate.rank)
        yield candidate

    def _ahead(self, row: Row, places: int) -> Iterator[Candidate]:
        """Matches that start at the written items, a tree before its contents."""
        for at in range(places):
            value = row.item(at)
            search, name = f"scan({row.cursor(at)})", value.code
            self._places += 1
            if isinstance(value, KnownLambda) and value.lifted:
                yield from self._lambda(value, row, at)
            is_keyword = isinstance(value, KnownWord) and value.word in self._keywords
            if isinstance(value, KnownLambda) or is_keyword or self._places > MAX_PLACES:
                yield Candidate((), search)
            if type(value) is Value:
                is_lambda = "" if value.is_bindable else f" or type({name}) is Lambda"
                yield Candidate(
                    [*value.needs, f"if {name} is DEFINE or {name} is UNDEFINE{is_lambda}"], search
                )
            found = [candidate for family in self._families for candidate in self._family(family, row, at)]
            if len(found) > MAX_AT_ONE_PLACE:
                yield Candidate((), search)
            yield from sorted(found, key=lambda candidate: candidate.rank)
            if type(value) is Value or isinstance(value, ConstantTree):
                yield Candidate([f"if type({name}) is tuple", f"if id({name}) not in settled"], search)
            elif isinstance(value, KnownTree):
                yield from self._ahead(InnerRow(row, at, value), len(value.items))

    def _family(self, family: Family, row: Row, start: int) -> Iterator[Candidate]:
        fit, side = Fit(self._code, family), unfolded(family.shape)
        if not fit.row(side, row, start):
            return
        members = None if family.is_open else _members(family, fit)
        if members is None or (members and not fit.is_exact):
            tests = [self._is_among(value, slot) for value, slot in zip(fit.words, family.slots, strict=True)]
            yield _candidate(fit, tests, [], f"scan({row.cursor(start)})")
            return
        for member in members:
            yield from self._exact(fit, member, row, start, len(side.inner), [], [])

    def _lambda(self, value: KnownLambda, row: Row, at: int) -> Iterator[Candidate]:
        fit, lifted = Fit(self._code), value.lifted
        if fit.row(unfolded(lifted.pattern.shape), row, at + 1) and fit.is_exact and _agrees(fit, lifted):
            captured = value.captured
            tests = [_is_same(fit.bound[bound], captured[pin]) for bound, pin in lifted.pinned]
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
        constant = self._code.constant
        tests = [
            None
            if isinstance(value, KnownWord)
            else f"if {value.code} {'==' if type(word) is int else 'is'} {constant(word)}"
            for value, word in zip(fit.words, action.pattern.words, strict=True)
        ]
        more = [*more, *(_is_same(one, other) for one, other in fit.equal)]
        values = [value.code for value in (*fit.bound, *captured)]
        step = listed([constant(action), row.cursor(at, taken), *values])
        yield _candidate(fit, tests, more, step, action.rank)
        for one, other in fit.equal:
            # If no rule fires here, the search has to start watching these two trees.
            both = [f"if type({one.code}) is tuple and type({other.code}) is tuple"]
            yield _candidate(fit, tests, both, f"scan({row.cursor(at)})", AFTER_RULES)

    def _is_among(self, value: Value, words: Collection[object]) -> str | None:
        if value is NOTHING:
            return None
        is_word = "" if isinstance(value, KnownWord) else f"type({value.code}) is not tuple and "
        return f"if {is_word}{value.code} in {self._code.constant(words)}"


def _candidate(
    fit: Fit,
    words: Sequence[str | None],
    more: Sequence[str],
    outcome: str,
    rank: Rank = BEFORE_RULES,
) -> Candidate:
    filled = (words[line] if isinstance(line, int) else line for line in fit.lines)
    lines = [line for line in dict.fromkeys([*filled, *fit.last_lines, *more]) if line]
    return (
        Candidate(lines, outcome, rank)
        if len(lines) <= MAX_LINES
        else Candidate(lines[:MAX_LINES], None, rank)
    )


def _is_same(one: Value, other: Value) -> str:
    a, b = one.code, other.code
    if isinstance(one, KnownTree) or isinstance(other, KnownTree):
        return f"if same({a}, {b})"
    return f"if {a} is {b} or (type({a}) is not str and same({a}, {b}))"


def _members(family: Family, fit: Fit) -> list[Rewrite] | None:
    """Those whose words agree with the known ones, or None if they are too many to name."""
    known = [
        slot.get(value.word, {})
        for value, slot in zip(fit.words, family.slots, strict=True)
        if isinstance(value, KnownWord)
    ]
    members: list[Rewrite] = []
    for member in min(known, key=len) if known else (oldest for oldest, *_ in family.table.values()):
        if _agrees(fit, member):
            members.append(member)
            if len(members) > MAX_NAMED:
                return None
    return members


def _agrees(fit: Fit, action: Rewrite) -> bool:
    return all(
        value.word == word
        if isinstance(value, KnownWord)
        else type(word) is int or not isinstance(value, Number)
        for value, word in zip(fit.words, action.pattern.words, strict=True)
    )
