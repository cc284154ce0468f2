"""Reads a program's text as items, in either dialect."""

import re
from collections.abc import Callable, Iterator

from ipymotley.errors import ProgramError
from ipymotley.source import Place, Source
from modal_kernel.model.dialects import MODAL_2024, MODAL_2026, Dialect
from modal_kernel.model.items import LINE_END, Item, Items, Lambda, word
from modal_kernel.model.numerals import wrapped

TOKEN: dict[Dialect, re.Pattern[str]] = {
    MODAL_2024: re.compile(r"\?\(|[()]|[^\s()]+"),
    MODAL_2026: re.compile(r"[()\n]|[^\s()]+"),
}
NUMERAL = re.compile(r"(?<![^\s()])[0-9]+(?![^\s()])")
MAX_NUMERAL = 10**9  # no computer has the memory for more, whatever the limits allow
_GAP = re.compile(r"[\s()]")

SizeCheck = Callable[[int, Place], None]


def parse(source: Source, dialect: Dialect = MODAL_2024, check_size: SizeCheck | None = None) -> Items:
    """The items of a program. A number can be far larger than its text, so `check_size` may refuse it."""
    known = _numerals(source, check_size) if dialect.has_numerals else {}
    items: list[Item] = []
    outer: list[tuple[list[Item], str]] = []
    for token in _tokens_of(source.text, TOKEN[dialect]):
        if token == "(" or token == "?(":
            outer.append((items, token))
            items = []
        elif token == "\n":
            if not outer and items and items[-1] is not LINE_END:
                items.append(LINE_END)
        elif token != ")":
            items.append(known[token] if token in known else known.setdefault(token, word(token)))
        elif outer:
            tree = tuple(items)
            items, opening = outer.pop()
            items.append(tree if opening == "(" else Lambda(tree))
        else:
            raise _unbalanced(source)
    if outer:
        raise _unbalanced(source)
    return tuple(items)


def numeral_value(digits: str) -> int:
    """The value of a run of digits, or some value far past any limit if it is very long."""
    return int(digits.lstrip("0")[:18] or 0)


def _numerals(source: Source, check_size: SizeCheck | None) -> dict[str, Item]:
    """The tree for each number in the text. Each is built around the next smaller one, which it shares."""
    values, size = {}, len(source.text)
    for found in NUMERAL.finditer(source.text):
        value = values[found[0]] = numeral_value(found[0])
        size += 2 * value + 1 - len(found[0])
        if check_size:
            check_size(size, source.place(found.start(), len(found[0])))
        if value > MAX_NUMERAL:
            raise MemoryError
    trees: dict[str, Item] = {}
    tree, built = 0, 0
    for digits in sorted(values, key=values.__getitem__):
        trees[digits] = tree = wrapped(tree, values[digits] - built)
        built = values[digits]
    return trees


def _tokens_of(text: str, token: re.Pattern[str]) -> Iterator[str]:
    """Reads a piece at a time, since Python takes no interrupt during one call of `findall`."""
    start = 0
    while start < len(text):
        gap = _GAP.search(text, start + 100_000)
        end = gap.end() if gap else len(text)
        yield from token.findall(text, start, end)
        start = end


def _unbalanced(source: Source) -> ProgramError:
    opened: list[int] = []
    for bracket in re.finditer(r"[()]", source.text):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif opened:
            opened.pop()
        else:
            message = "found a `)` that closes nothing; expected a `(` before it"
            return ProgramError(message, source.place(bracket.start()))
    return ProgramError("found a `(` that is never closed; expected a `)` for it", source.place(opened[-1]))
