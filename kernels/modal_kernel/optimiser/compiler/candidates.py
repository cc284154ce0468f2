"""What the look-ahead gives: steps that may come next, each with the tests that tell whether it does."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from modal_kernel.model.rules import BEFORE_RULES, Rank
from modal_kernel.optimiser.code import Code
from modal_kernel.optimiser.compiler.fitting import Fit
from modal_kernel.optimiser.compiler.values import NOTHING, AnyWord, KnownTree, KnownWord, Row, Value
from modal_kernel.optimiser.protocols import Rewrite

MAX_LINES = 50  # of one candidate
NEVER = "if False"


class Match(NamedTuple):
    """Where a rule would match, and what it would bind."""

    action: Rewrite
    bindings: Sequence[Value]
    row: Row
    at: int
    items: Sequence[Value]

    @property
    def is_in_written(self) -> bool:
        return not self.row.level and 0 <= self.at <= len(self.row.known) - len(self.items)


class Candidate(NamedTuple):
    """If all its tests pass, `outcome` is the next step. With none, the search has to back up and find it."""

    lines: Sequence[str]
    outcome: str | None
    rank: Rank = BEFORE_RULES  # one that leaves the choice of rule to the search has to come first
    match: Match | None = None
    is_rough: bool = False  # see `unused.py`
    setup: Sequence[str] = ()  # lines that the outcome needs, and that neighbouring candidates share


def candidate_from(
    fit: Fit,
    words: Sequence[str | None],
    more: Sequence[str],
    outcome: str,
    rank: Rank = BEFORE_RULES,
) -> Candidate:
    """A candidate with the tests of a fit, those of its `words`, and some `more`."""
    filled = (words[line] if isinstance(line, int) else line for line in fit.lines)
    lines = [line for line in dict.fromkeys([*filled, *fit.last_lines, *more]) if line]
    return (
        Candidate(lines, outcome, rank)
        if len(lines) <= MAX_LINES
        else Candidate(lines[:MAX_LINES], None, rank)
    )


def is_among(value: Value, words: Collection[object], code: Code) -> str | None:
    """The test that a value is one of these words."""
    if value is NOTHING:
        return None
    is_word = "" if isinstance(value, KnownWord) else f"type({value.code}) is not tuple and "
    return f"if {is_word}{value.code} in {code.constant(words)}"


def are_equal(one: Value, other: Value, compare: str) -> list[str]:
    """The tests that two values are equal. `compare` names the function for whatever may be two trees."""
    a, b = one.code, other.code
    if isinstance(one, KnownWord) and isinstance(other, KnownWord):
        return [] if one.word == other.word else [NEVER]
    has_tree = isinstance(one, KnownTree) or isinstance(other, KnownTree)
    if isinstance(one, AnyWord) or isinstance(other, AnyWord):
        return [NEVER if has_tree else f"if {a} == {b}"]
    if not has_tree:
        return [f"if {a} is {b} or (type({a}) is not str and {compare}({a}, {b}))"]
    unknown = [value for value in (one, other) if not isinstance(value, KnownTree)]
    return [*(f"if type({value.code}) is tuple" for value in unknown), f"if {compare}({a}, {b})"]
