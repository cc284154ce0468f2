"""Finds where a rule or a lambda is written.

Items carry no places, since that would slow down every step. So when there is something to report, this
reads the text again and looks for the same definition.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile

from ipymotley.source import Place, Source
from modal_kernel.model.dialects import MODAL_2024, Dialect, lambda_sides
from modal_kernel.model.items import DEFINE, Items, text
from modal_kernel.model.rules import Rank, Rule, RuleSet
from modal_kernel.syntax.parser import TOKEN, parse

MAX_CHARS_COMPARED = 2_000  # of each side
MAX_NESTING = 20  # a definition or a lambda inside more trees than this gets no place
_NEXT_ITEM = re.compile(r"\s*")


def place_of(rule_set: RuleSet, rank: Rank, rule: Rule) -> Place | None:
    """Where a rule is defined. A rule that another one built from its registers is written nowhere."""
    sides = _spelling(rule.left, rule.right)
    found = _definitions(rule.source.text, rule.dialect).get(sides)
    if not found:
        return None
    turn = 0
    if len(found) > 1:  # the very same definition, several times over
        older = (other for _, other in rule_set.rules_at([rank[0]]) if other.index < rule.index)
        turn = sum(
            other.source is rule.source and _spelling(other.left, other.right) == sides for other in older
        )
    return rule.source.place(*found[min(turn, len(found) - 1)])


def place_of_lambda(source: Source, left: Items) -> Place | None:
    """The first lambda in a text that has this left side."""
    ends = ends_of_items(source.text)
    for start, _ in _find(source.text, "?("):
        if _spelling(lambda_sides(parse(Source(source.text[start : ends[start]]))[0].body)[0]) == _spelling(
            left
        ):
            first = _NEXT_ITEM.match(source.text, start + 2)
            return source.place(start, ends.get(first.end() if first else start, start + 2) - start)
    return None


def ends_of_items(program: str) -> dict[int, int]:
    """Where each word and each tree ends, by where it starts."""
    ends, opened = {}, []
    for token in TOKEN[MODAL_2024].finditer(program):
        if token[0].endswith("("):
            opened.append(token.start())
        elif token[0] != ")":
            ends[token.start()] = token.end()
        elif opened:
            ends[opened.pop()] = token.end()
    return ends


@lru_cache(maxsize=32)
def _definitions(program: str, dialect: Dialect) -> dict[tuple[str, ...], list[tuple[int, int]]]:
    """The offset and length of each `<>` with its left side, by the spelling of both sides.

    The outer ones come first, since one inside a tree may be part of a comment.
    """
    ends, found = ends_of_items(program), defaultdict(list)

    def past_next_item(offset: int) -> int:
        gap = _NEXT_ITEM.match(program, offset)
        return ends.get(gap.end(), offset) if gap else offset

    for start, _ in sorted(_find(program, DEFINE), key=lambda each: each[1]):
        end_of_left = past_next_item(start + len(DEFINE))
        items = parse(Source(program[start : past_next_item(end_of_left)]), dialect)[1:3]
        taken = tuple(takewhile(lambda item: item is not dialect.end_of_definition, items))
        found[_spelling(*dialect.sides(taken))].append((start, end_of_left - start))
    return found


def _find(program: str, wanted: str) -> Iterator[tuple[int, int]]:
    """The offset and the depth of each use of a token."""
    depth = 0
    for token in TOKEN[MODAL_2024].finditer(program):
        if token[0] == wanted and depth <= MAX_NESTING:
            yield token.start(), depth
        depth += token[0].endswith("(") - (token[0] == ")")


def _spelling(*sides: Items) -> tuple[str, ...]:
    return tuple(text(side, MAX_CHARS_COMPARED) for side in sides)
