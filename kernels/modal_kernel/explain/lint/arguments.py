"""Which arguments of a word may still be calls when its rules are tried.

A helper whose callers always pass it values needs no rule that waits, so `%lint` leaves it alone.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from modal_kernel.explain.scopes import rows_of
from modal_kernel.explain.stuck import Vocabulary
from modal_kernel.model.items import Item, Items
from modal_kernel.runtime.actions import RuleRewrite

MAX_DISTANCE = 8
Argument = tuple[str, int]  # a word, and how far to the right of it the argument stands


def call_of(rule: RuleRewrite) -> Items:
    """The word and the arguments that a rule matches, without any parentheses around them all."""
    return rule.left[0] if len(rule.left) == 1 and type(rule.left[0]) is tuple else rule.left


def argument_at(rule: RuleRewrite, word: str, at: int) -> Argument | None:
    """Which argument an item of `call_of` is."""
    column = next((column for column, item in enumerate(call_of(rule)) if item is word), None)
    return None if column is None else (word, at - column)


def unevaluated_arguments(rules: Iterable[RuleRewrite], vocabulary: Vocabulary) -> set[Argument]:
    """Those for which some rule writes a call, and all those of a word that only the user's tapes call.

    A rule may hand such an argument on in a register. What it takes out of a tree counts as a value.
    """
    words = {word for word, _ in vocabulary.rules_for}

    def is_call(item: Item) -> bool:
        parts = item if type(item) is tuple else (item,)
        return any(type(part) is str and part in words and part not in vocabulary.data for part in parts)

    found: list[Argument] = []
    handed_to = defaultdict[Argument | None, set[Argument]](set)
    called = set()
    for rule in rules:
        own = vocabulary.word_of(rule) or ""
        holds = {item: argument_at(rule, own, at) for at, item in _untagged(rule, own)}
        for row in rows_of(rule.right, rule.rule.dialect, set(rule.names)):
            for column, word in enumerate(() if row.is_pattern else row.items):
                if type(word) is not str or word not in words:
                    continue
                called |= {word} - {own}
                first = max(0, column - MAX_DISTANCE)
                for at, item in enumerate(row.items[first : column + MAX_DISTANCE], first):
                    if is_call(item):
                        found.append((word, at - column))
                    elif rule.rule.dialect.register(item):
                        handed_to[holds.get(item)].add((word, at - column))
    found += [(word, at) for word in words - called for at in range(-MAX_DISTANCE, MAX_DISTANCE)]
    for argument in found:
        found += handed_to.pop(argument, ())
    return set(found)


def _untagged(rule: RuleRewrite, own: str) -> Iterator[tuple[int, str]]:
    """The words of a call. Among loose items, `found ?k` is a value with a tag, as `(found ?k)` would be."""
    call, register = call_of(rule), rule.rule.dialect.register
    for at, (before, item) in enumerate(pairwise((own, *call))):
        is_tag = call is rule.left and type(before) is str and before is not own and not register(before)
        if type(item) is str and not is_tag:
            yield at, item
