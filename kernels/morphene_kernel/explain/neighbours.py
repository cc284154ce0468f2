"""For a text that has no rule: the keys that are nearly it, such as `i(0)` and `i(1)` for `i(7)`."""

from collections.abc import Sequence
from itertools import groupby, islice

from ipymotley.explain.spelling import common_start, is_typo
from morphene_kernel.explain import descriptions
from morphene_kernel.explain.names import key_text
from morphene_kernel.model.values import Rule, Rules

MAX_RULES_SEARCHED = 3_000
MAX_KEY_CHARS = 60
MAX_LISTED = 6


def shared_ends(text: str, key: str) -> tuple[int, int]:
    """How many characters the two share at their start, and then at their end."""
    start = common_start(text, key)
    return start, common_start(text[start:][::-1], key[start:][::-1])


def neighbours(rules: Rules, text: str) -> list[Rule]:
    """The rules, oldest first, whose key is a typo away from the text, or has half of itself in common.

    Only those that share the longest start count, so `d(7)` is no neighbour of `i(7)` if there is an `i(0)`.
    """
    found: dict[int, list[Rule]] = {}
    for rule in islice(rules.defined(), MAX_RULES_SEARCHED if 1 < len(text) <= MAX_KEY_CHARS else 0):
        key = rule.key
        if isinstance(key, str) and len(key) > 1 and key != text and not rules.hides(rule):
            start, end = shared_ends(text, key)
            shares_half = start + end > 1 and 2 * (start + end) >= len(key)
            if shares_half or text[:-1] == key[:-1] or is_typo(text, key):
                found.setdefault(start, []).append(rule)
    return found[max(found)][::-1] if found else []


def sentence_about(rules: Sequence[Rule]) -> str:
    """Such as: There are rules for `i(0)`, `i(1)` on line 4. Put it in a `Linked` with their places."""
    lines = groupby(rules[:MAX_LISTED], descriptions.where)
    parts = [", ".join(f"`{key_text(rule.key)}`" for rule in same) + f" {where}" for where, same in lines]
    if len(rules) > MAX_LISTED:
        parts.append(f"and {len(rules) - MAX_LISTED:,} more")
    return f"There {'is a rule' if len(rules) == 1 else 'are rules'} for {'; '.join(parts)}."
