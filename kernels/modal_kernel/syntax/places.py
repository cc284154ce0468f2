"""Finds where a rule or a lambda is written.

Items carry no places, since that would slow down every step. So when there is something to report, this
searches the text for the left side.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice, repeat

from ipymotley.source import Place, Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items, tokens
from modal_kernel.model.rules import CellRules, Rule
from modal_kernel.syntax.parser import NUMERAL, TOKEN, numeral_value


def place_of(rule: Rule, cell: CellRules) -> Place | None:
    """Where one of a cell's rules is defined, if it is written out."""
    alike = (other for other in cell.rules if other.left_text == rule.left_text)
    older = sum(other.source is rule.source and other.index < rule.index for other in alike)
    return locate(rule.source, "<>", rule.left, rule.dialect, older)


def locate(source: Source, opening: str, left: Items, dialect: Dialect, nth: int = 0) -> Place | None:
    """The place of the rule (`<>`) or lambda (`?(`) with this left side, if it is written out.

    Where several have the same left side, `nth` says how many to pass over.
    """
    # A side that is one word may be written with or without parentheses.
    spellings = [(dialect.side_as_item(left),), *([(left,)] if dialect.rewrites_words else [])]
    whole_word = "" if opening == "?(" else r"(?![^\s()])"
    places = (
        source.place(start.start(), end - start.start())
        for start in re.finditer(r"(?<![^\s()])" + re.escape(opening) + whole_word, source.text)
        if (end := max(_end_of(side, source.text, start.end(), dialect) for side in spellings))
    )
    return next(islice(places, nth, None), None)


def _end_of(side: Items, text: str, start: int, dialect: Dialect) -> int:
    """Where these items end, if they are what the text goes on with. Otherwise 0."""
    written, end = _tokens_from(text, start, dialect), 0
    for wanted in tokens(side):
        token, end = next(written, ("", 0))
        if token != wanted:
            return 0
    return end


def _tokens_from(text: str, start: int, dialect: Dialect) -> Iterator[tuple[str, int]]:
    """Each token with the offset of its end. A number gives the tokens of its tree."""
    for found in TOKEN[dialect].finditer(text, start):
        if dialect.has_numerals and NUMERAL.fullmatch(found[0]):
            value = numeral_value(found[0])
            yield from zip(chain(repeat("(", value), ["0"], repeat(")", value)), repeat(found.end()))
        elif found[0] != "\n":
            yield found[0], found.end()
