"""What can match next, given what a rule has just written: every candidate, in the search's own order."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from modal_kernel.actions import LiftedLambda, Rewrite
from modal_kernel.compiler.code import Code, listed
from modal_kernel.compiler.fitting import Fit, Node, unfolded
from modal_kernel.compiler.values import (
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
from modal_kernel.index import Family
from modal_kernel.items import DEFINE, UNDEFINE
from modal_kernel.patterns import Shape
from modal_kernel.rules import BEFORE_RULES, Rank

MOST_PLACES = 16  # of the written items, before the search takes over
MOST_NAMED = 6  # members of a family that are tested one by one
MOST_LINES = 50  # of one candidate
MOST_PARTS = 200  # of a shape


@dataclass(frozen=True)
class Candidate:
    """If all its tests pass, `outcome` is the next step. With none, the search has to back up and find it."""

    lines: Sequence[str]
    outcome: str | None
    rank: Rank = BEFORE_RULES  # one that leaves the choice of rule to the search has to come first


class Lookahead:
    def __init__(self, action: Rewrite, code: Code) -> None:
        self._code = code
        self._families = list(action.engine.search.index.families.values())
        # A lambda stood in the way of any match, so its going tells nothing of what failed before.
        self._matched = None if isinstance(action, LiftedLambda) else len(action.left)
        self._places = 0

    def candidates(self, written: Sequence[Value], further: int) -> Iterator[Candidate]:
        """Up to `further` places past the written items. The last one has no tests."""
        if any(len(family.shape) > MOST_PARTS for family in self._families):
            yield Candidate((), None)
            return
        row = Row(written)
        yield from self._behind(row)
        yield from self._ahead(row, len(written) + further)
        yield Candidate((), f"scan({row.cursor(len(written) + further)})")

    def _behind(self, row: Row) -> Iterator[Candidate]:
        """Matches that start before the written items: outermost first, then leftmost, then oldest."""
        found: list[tuple[int, int, Candidate]] = []
        has_lambda = not all(value.is_bindable for value in row.known)
        for family in self._families:
            for path in _overlaps(family.shape, len(row.known), None if has_lambda else self._matched):
                outer = row
                for at, size in path[:-1]:
                    outer = outer.outward(-at, size)
                start = -path[-1][0]
                found += [
                    (-outer.level, start, candidate) for candidate in self._family(family, outer, start)
                ]
        found.sort(key=lambda entry: (entry[0], entry[1], entry[2].rank))
        return (candidate for _, _, candidate in found)

    def _ahead(self, row: Row, places: int) -> Iterator[Candidate]:
        """Matches that start at the written items, a tree before its contents."""
        for at in range(places):
            value = row.item(at)
            search, name = f"scan({row.cursor(at)})", value.code
            self._places += 1
            if isinstance(value, KnownLambda) and value.lifted:
                yield from self._lambda(value, row, at)
            is_keyword = isinstance(value, KnownWord) and value.word in (DEFINE, UNDEFINE)
            if isinstance(value, KnownLambda) or is_keyword or self._places > MOST_PLACES:
                yield Candidate((), search)
            if type(value) is Value:
                is_lambda = "" if value.is_bindable else f" or type({name}) is Lambda"
                yield Candidate(
                    [*value.needs, f"if {name} is DEFINE or {name} is UNDEFINE{is_lambda}"], search
                )
            found = [candidate for family in self._families for candidate in self._family(family, row, at)]
            yield from sorted(found, key=lambda candidate: candidate.rank)
            if type(value) is Value or isinstance(value, ConstantTree):
                yield Candidate([f"if type({name}) is tuple", f"if id({name}) not in settled"], search)
            elif isinstance(value, KnownTree):
                yield from self._ahead(InnerRow(row, at, value), len(value.items))

    def _family(self, family: Family, row: Row, start: int) -> Iterator[Candidate]:
        fit, side = Fit(self._code), unfolded(family.shape)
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
            # A captured value with a register in it would have that register replaced too.
            tests = [f"if is_plain({captured.code})" for captured in value.captured]
            yield from self._exact(fit, lifted, row, at, 1 + len(lifted.left), tests, value.captured)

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
        for one, other in fit.equal:
            # Two trees may differ now and be equal later, which the search has to keep in mind.
            both = [f"if type({one.code}) is tuple and type({other.code}) is tuple"]
            yield _candidate(fit, tests, both, f"scan({row.cursor(at)})", action.rank)
            more = [*more, f"if {one.code} == {other.code}"]
        values = [value.code for value in (*fit.bound, *captured)]
        yield _candidate(
            fit, tests, more, listed([constant(action), row.cursor(at, taken), *values]), action.rank
        )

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
        if len(lines) <= MOST_LINES
        else Candidate(lines[:MOST_LINES], None, rank)
    )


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
            if len(members) > MOST_NAMED:
                return None
    return members


def _agrees(fit: Fit, action: Rewrite) -> bool:
    return all(
        value.word == word
        if isinstance(value, KnownWord)
        else type(word) is int or not isinstance(value, Number)
        for value, word in zip(fit.words, action.pattern.words, strict=True)
    )


@lru_cache(maxsize=4096)
def _overlaps(shape: Shape, written: int, matched: int | None) -> list[list[tuple[int, int]]]:
    """Each way in which a shape can start before the written items and reach them.

    A way lists, from the inside out, how many items come before them in each tree and how many it has.
    """
    side = unfolded(shape)
    ways = []
    for at in range(1, len(side.inner)):
        covered = side.inner[at:]
        if not _failed_before(
            covered[:written], matched, written == matched or len(covered) <= min(written, matched or 0)
        ):
            ways.append([(at, len(side.inner))])
    trees = [(node, [(at, len(side.inner))]) for at, node in enumerate(side.inner)]
    for node, outer in trees:
        if node.part.kind == "tree":
            size = len(node.inner)
            trees += [(inner, [(at, size), *outer]) for at, inner in enumerate(node.inner)]
            for at in range(size - written + 1):
                if not _failed_before(node.inner[at : at + written], matched, written == matched):
                    ways.append([(at, size), *outer])
            if node.is_lone and not written:
                ways.append([(0, 0), *outer])
    return ways


def _failed_before(covered: Sequence[Node], matched: int | None, nothing_moved: bool) -> bool:
    """Registers that take anything cannot tell the new items from the old ones, which did not match."""
    return matched is not None and nothing_moved and all(node.is_free for node in covered)
