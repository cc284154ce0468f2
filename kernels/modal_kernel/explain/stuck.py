"""Finds stuck calls: those that some rule is for, but that no rule matches.

A rule is for the word that it starts with, as `add` in `((add ?x ?y))` or `(add ?x ?y)`. A postfix or infix
rule, such as `(?x ?y add)` or `((?x + ?y))`, is for its first word. So is `((zero + ?y))`, if it stands
beside a rule that shows `+` to be infix.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from modal_kernel.explain.notation import Notation
from modal_kernel.model.cursor import linked
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items
from modal_kernel.model.numerals import Numerals
from modal_kernel.model.patterns import match
from modal_kernel.model.rules import Rule
from modal_kernel.runtime.actions import RuleRewrite

MAX_TOKENS = 20_000  # of a tape that are searched
MAX_TRIES = 200_000  # of one rule at one place
MAX_NAME_INDEX = 3  # a rule's word is looked for only this far into a tree


class Name(NamedTuple):
    """The word that a rule is for, and where it stands in a call."""

    word: str
    column: int  # how many of the call's items stand before the one that is or holds the word
    inside: int | None = None  # if that item is a tree, where the word stands in it


@dataclass(frozen=True)
class StuckCall:
    """A call, with its rules. `tokens` are its indexes among those that `Notation.tokens` gives."""

    word: str
    items: Items
    tokens: range
    # Each rule for the word, oldest first, with the items that it would have to match.
    tries: list[tuple[RuleRewrite, Items]]
    may_be_data: bool  # other rules take this word apart, as an evaluator does with `(if a b c)`


class Vocabulary:
    """What some rules' words are used for."""

    def __init__(self, actions: Iterable[RuleRewrite]) -> None:
        self.rules_for = defaultdict[tuple[str, int | None], list[tuple[RuleRewrite, int]]](list)
        self.data: set[str] = set()  # the words that a rule for another word matches
        actions = sorted(actions, key=lambda action: action.rank)
        self._names = dict(zip(actions, names_of([action.rule for action in actions]), strict=True))
        for action, name in self._names.items():
            if name:
                self.rules_for[name.word, name.inside].append((action, name.column))
            self.data.update(
                w for w in action.pattern.words if type(w) is str and not (name and w == name.word)
            )
        self.words = self.data | {word for word, _ in self.rules_for}  # all that the left sides have

    def word_of(self, action: RuleRewrite) -> str | None:
        """The word that a rule is for. It need not be one of this vocabulary's rules."""
        name = self._names.get(action) or names_of([action.rule])[0]
        return name.word if name else None


def names_of(rules: Sequence[Rule]) -> list[Name | None]:
    """The word that each rule is for. A rule of only registers, numbers and nested trees has none."""
    choices = [_possible_names(rule) for rule in rules]
    infix = {names[0] for names in choices if names and (names[0].column or names[0].inside)}
    return [next((name for name in names if name in infix), names[0]) if names else None for names in choices]


def _possible_names(rule: Rule) -> list[Name]:
    """The words of a left side, or if it has none, those of its first tree."""

    def words(items: Items) -> list[tuple[int, str]]:
        return [(at, w) for at, w in enumerate(items) if type(w) is str and not rule.dialect.register(w)]

    names, first = [Name(word, at) for at, word in words(rule.left)], rule.left[0]
    if names or type(first) is not tuple:
        return names
    return [
        Name(word, 0, at) for at, word in words(first[: MAX_NAME_INDEX + 1 if len(rule.left) == 1 else 1])
    ]


def stuck_calls(tape: Items, vocabulary: Vocabulary, dialect: Dialect) -> list[StuckCall]:
    """The innermost stuck calls, from left to right.

    A call around another is only waiting for that one, even if the inner one still matches, as on a paused
    tape. Words that may be data count only if nothing else is stuck.
    """
    calls, live = [], []
    tries = 0
    for call in _calls(tape, vocabulary, dialect):
        if (tries := tries + len(call.tries)) > MAX_TRIES:
            break
        calls.append(call)
        if any(match(action.left, linked(items), dialect) for action, items in call.tries):
            live.append(call.tokens)
    busy = {index for tokens in live for index in (tokens.start, tokens.stop - 1)}
    stuck = [call for call in calls if busy.isdisjoint(call.tokens)] if busy else calls
    return _innermost([call for call in stuck if not call.may_be_data] or stuck)


def _innermost(calls: list[StuckCall]) -> list[StuckCall]:
    """Going from right to left, a call has another inside it if that one ends no later."""
    found: list[StuckCall] = []
    for call in sorted(calls, key=lambda call: (-call.tokens.start, call.tokens.stop)):
        if not found or call.tokens.stop < found[-1].tokens.stop:
            found.append(call)
    return found[::-1]


def _calls(tape: Items, vocabulary: Vocabulary, dialect: Dialect) -> Iterator[StuckCall]:
    for tree, starts in _trees(tape, dialect):
        for at, item in enumerate(tree[: len(starts) - 1]):
            keys = enumerate(item[: MAX_NAME_INDEX + 1]) if type(item) is tuple else [(None, item)]
            for index, word in keys:
                if type(word) is not str or not (rules := vocabulary.rules_for.get((word, index))):
                    continue
                spans = [(max(0, at - column), at - column + len(action.left)) for action, column in rules]
                tries = [(action, tree[a:b]) for (action, _), (a, b) in zip(rules, spans, strict=True)]
                first, last = min(a for a, _ in spans), min(len(starts) - 1, max(b for _, b in spans))
                tokens = range(starts[first], starts[last])
                yield StuckCall(word, tree[first:last], tokens, tries, word in vocabulary.data)


def _trees(tape: Items, dialect: Dialect) -> Iterator[tuple[Items, list[int]]]:
    """Each tree, with the index of each item's first token, and then that of the token after its last."""
    notation, numerals = Notation(dialect), Numerals()
    stack: list[tuple[Items, list[int]]] = [(tape, [])]
    count = 0
    while stack:
        tree, starts = stack[-1]
        starts.append(count)
        if len(starts) > len(tree) or count > MAX_TOKENS:
            yield stack.pop()
            count += 1
            continue
        item = tree[len(starts) - 1]
        if type(item) is tuple and not (dialect.has_numerals and numerals.value(item)):
            stack.append((item, []))
            count += 1
        else:
            count += len(list(islice(notation.tokens((item,)), MAX_TOKENS)))
