"""The candidates that one family, or one lambda, gives at one place.

If few members could match there, each gets tests of its own. A longer run of rules, such as a table with one
for each letter, is looked up by its words. Failing both, the search is left to pick the rule.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence, Set
from itertools import islice

from modal_kernel.model.items import Word
from modal_kernel.model.rules import Rank
from modal_kernel.optimiser.code import Code, listed
from modal_kernel.optimiser.compiler.candidates import (
    NEVER,
    Candidate,
    Match,
    are_equal,
    candidate_from,
    is_among,
)
from modal_kernel.optimiser.compiler.fitting import Fit, unfolded
from modal_kernel.optimiser.compiler.values import AnyWord, KnownLambda, KnownTree, KnownWord, Row, Value
from modal_kernel.optimiser.index import Family
from modal_kernel.optimiser.protocols import Rewrite

MAX_NAMED = 6  # members of a family that are tested one by one


class Matches:
    """`used` has the first word of each rule that has fired, or is None. See `unused.py`."""

    def __init__(self, code: Code, used: Set[Word] | None) -> None:
        self._code, self._used = code, used

    def of_family(self, family: Family, row: Row, at: int) -> Iterator[Candidate]:
        """For the matches that start at this place."""
        fit, side = Fit(self._code, family), unfolded(family.shape)
        if not fit.row(side, row, at):
            return
        if family.is_open:
            yield self._left_to_search(family, fit, row, at)
            return
        possible = _possible(family, fit)
        members = _few(possible, fit)
        if not fit.is_exact:
            yield from [] if members == [] else [self._left_to_search(family, fit, row, at)]
        elif members is not None:
            yield from self._named(members, fit, row, at)
        elif rank := family.start_of_run(possible):
            yield from self._looked_up(family, fit, row, at, rank)
        elif members := self._few_used(family, fit):
            is_unused = f"if {fit.words[0].code} not in {self._code.constant(frozenset(self._used or ()))}"
            yield self._left_to_search(family, fit, row, at, is_unused)._replace(is_rough=True)
            yield from self._named(members, fit, row, at)
        else:
            yield self._left_to_search(family, fit, row, at)

    def of_lambda(self, value: KnownLambda, row: Row, at: int) -> Iterator[Candidate]:
        """For a lambda that stands at this place, and that has been lifted."""
        fit, lifted, captured = Fit(self._code), value.lifted, value.captured
        if not (
            fit.row(unfolded(lifted.pattern.shape), row, at + 1) and fit.is_exact and _agrees(fit, lifted)
        ):
            return
        pairs = [*fit.equal, *((fit.bound[bound], captured[pin]) for bound, pin in lifted.pinned)]
        tests = [line for pair in pairs for line in are_equal(*pair, "same")]  # it has no second try
        if lifted.bare:
            tests.append(f"if {self._code.constant(lifted)}.can_run({KnownTree(captured).code})")
        else:
            tests += [f"if is_plain({item.code})" for item in captured]
        items = [row.item(place) for place in range(at, at + 1 + len(lifted.left))]
        yield from self._exact(fit, Match(lifted, [*fit.bound, *captured], row, at, items), tests)

    def _named(self, members: list[Rewrite], fit: Fit, row: Row, at: int) -> Iterator[Candidate]:
        for member in members:
            items = [row.item(place) for place in range(at, at + len(member.left))]
            yield from self._exact(fit, Match(member, fit.bound, row, at, items), _comparisons(fit))

    def _exact(self, fit: Fit, match: Match, more: list[str]) -> Iterator[Candidate]:
        if NEVER in more:
            return
        action, code = match.action, self._code
        tests = [
            None if isinstance(value, KnownWord) else f"if {_is_word(value, word, code)}"
            for value, word in zip(fit.words, action.pattern.words, strict=True)
        ]
        step = _step(code.constant(action), match.row.cursor(match.at, len(match.items)), match.bindings)
        candidate = candidate_from(fit, tests, more, step, action.rank)
        yield candidate._replace(match=match) if candidate.outcome else candidate

    def _looked_up(self, family: Family, fit: Fit, row: Row, at: int, rank: Rank) -> Iterator[Candidate]:
        tests = [
            None if isinstance(each, AnyWord) else f"if type({each.code}) is not tuple" for each in fit.words
        ]
        key = fit.words[0].code if len(fit.words) == 1 else KnownTree(fit.words).code
        members = self._code.variable("m")
        more = [f"if {members} := {self._code.constant(family.table)}.get({key})", *_comparisons(fit)]
        step = _step(f"{members}[0]", row.cursor(at, family.shape[0].number), fit.bound)
        if NEVER not in more:
            yield candidate_from(fit, tests, more, step, rank)

    def _few_used(self, family: Family, fit: Fit) -> list[Rewrite] | None:
        if not self._used or not fit.words or isinstance(fit.words[0], KnownWord):
            return None
        return _few((member for word in self._used for member in family.slots[0].get(word, ())), fit)

    def _left_to_search(self, family: Family, fit: Fit, row: Row, at: int, *more: str) -> Candidate:
        tests = [is_among(*pair, self._code) for pair in zip(fit.words, family.slots, strict=True)]
        return candidate_from(fit, tests, more, f"scan({row.cursor(at)})")


def has_word(value: Value, family: Family, number: int, code: Code) -> str | None:
    """The test that some member of a family has this value as its word of this number."""
    slot = family.slots[number]
    if family.is_open or len(slot) > MAX_NAMED:
        return is_among(value, slot, code)
    return "if " + " or ".join(_is_word(value, word, code) for word in slot)


def _is_word(value: Value, word: Word, code: Code) -> str:
    return f"{value.code} {'==' if type(word) is int else 'is'} {code.constant(word)}"


def _step(action: str, cursor: str, bindings: Sequence[Value]) -> str:
    return listed([action, cursor, *(value.code for value in bindings)])


def _comparisons(fit: Fit) -> list[str]:
    return [line for pair in fit.equal for line in are_equal(*pair, "same_or_watch")]


def _possible(family: Family, fit: Fit) -> Collection[Rewrite]:
    """The members that have the rarest of the known words, or all if none is known."""
    pairs = zip(fit.words, family.slots, strict=True)
    known = [slot.get(value.word, {}) for value, slot in pairs if isinstance(value, KnownWord)]
    return min(known, key=len) if known else family.members


def _few(members: Iterable[Rewrite], fit: Fit) -> list[Rewrite] | None:
    """Those whose words agree with the known ones, or None if they are too many to name."""
    agreeing = list(islice((member for member in members if _agrees(fit, member)), MAX_NAMED + 1))
    return agreeing if len(agreeing) <= MAX_NAMED else None


def _agrees(fit: Fit, action: Rewrite) -> bool:
    return all(value.may_be(word) for value, word in zip(fit.words, action.pattern.words, strict=True))
