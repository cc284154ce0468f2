"""What the look-ahead gives: steps that may come next, each with the tests that tell whether it does."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from modal_kernel.model.rules import BEFORE_RULES, Rank
from modal_kernel.optimiser.compiler.fitting import Fit
from modal_kernel.optimiser.compiler.values import AnyWord, KnownTree, KnownWord, Row, Value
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
    to_watch: Sequence[Value] = ()  # it only hands over to the search so that these trees get watched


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


def watching_late(candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """Trees need no watching if the next step replaces one of them, since they are then compared anew."""
    held: list[Candidate] = []
    for candidate in candidates:
        if candidate.to_watch:
            held.append(candidate)
            continue
        replaced = candidate.match.items if candidate.match else ()
        while any(not any(tree in replaced for tree in each.to_watch) for each in held):
            yield held.pop(0)
        yield candidate


def are_equal(one: Value, other: Value, compare: str = "same_or_watch") -> list[str]:
    """The tests that two values are equal. `compare` names the function for two items that exist."""
    a, b = one.code, other.code
    if isinstance(one, KnownWord) and isinstance(other, KnownWord):
        return [] if one.word == other.word else [NEVER]
    if not (isinstance(one, KnownTree) or isinstance(other, KnownTree)):
        return [f"if {a} is {b} or (type({a}) is not str and {compare}({a}, {b}))"]
    if isinstance(one, AnyWord) or isinstance(other, AnyWord):
        return [NEVER]
    if type(one) is KnownTree and type(other) is KnownTree:
        if len(one.items) != len(other.items):
            return [NEVER]
        if all(item.is_bindable for item in (*one.items, *other.items)):
            pairs = zip(one.items, other.items, strict=True)
            return [line for pair in pairs for line in are_equal(*pair, "same")]
    heads = [value.items[0] for value in (one, other) if isinstance(value, KnownTree) and value.items]
    has_word = any(isinstance(head, KnownWord) and type(head.word) is str for head in heads)
    quick = [*are_trees(one, other), f"if {head_of(one)} is {head_of(other)}"] if has_word else []
    return [*quick, f"if same({a}, {b})"]


def are_trees(*values: Value) -> list[str]:
    """The tests that values are trees."""
    return [f"if type({value.code}) is tuple" for value in values if not isinstance(value, KnownTree)]


def head_of(tree: Value) -> str:
    """An expression for a tree's first item, wherever that may be a word."""
    if not isinstance(tree, KnownTree):
        return f"({tree.code}[0] if {tree.code} else EDGE)"
    return tree.items[0].code if tree.items and not isinstance(tree.items[0], KnownTree) else "EDGE"
