"""Tells apart the patterns and the written parts of a right side, which may hold lambdas and definitions."""

import re
from collections.abc import Iterator, Set
from itertools import islice
from typing import NamedTuple

from modal_kernel.model.dialects import Dialect, lambda_parts
from modal_kernel.model.items import DEFINE, UNDEFINE, Items, Lambda, tokens

MAX_ROWS = 2_000  # shared trees can make a side vast
MAX_TOKENS = 2_000
_LOOKS_LIKE_A_REGISTER = re.compile(r"\?(\w[\w-]*|[:~.^*])(\?\w)*")


class Row(NamedTuple):
    """The items of one tree, or of a whole side."""

    items: Items
    bound: Set[str]  # the names of the registers that have a value there
    is_tree: bool
    is_pattern: bool = False  # it is the left side of a lambda or a definition


def rows_of(side: Items, dialect: Dialect, bound: Set[str]) -> Iterator[Row]:
    """Each row that a side writes, the outer ones first, and each pattern in it. Comments are left out."""
    rows = [Row(side, bound, is_tree=False)]
    for row in islice(rows, MAX_ROWS):
        if row.is_pattern:
            yield row
            continue
        written, at = [], 0
        while at < len(row.items):
            item, at = row.items[at], at + 1
            if type(item) is Lambda or item is DEFINE:
                parts = lambda_parts(item.body if type(item) is Lambda else row.items[at : at + 2])
                left, right = dialect.sides(parts)
                if item is DEFINE:
                    at += len(parts)
                elif len(left) == 1 and not right:  # such as `?(?-)`, which drops the next item
                    at += 1
                if left:
                    inner = row.bound | registers_in(left, dialect)
                    rows += [Row(left, row.bound, False, is_pattern=True), Row(right, inner, is_tree=False)]
            elif item is UNDEFINE and item in dialect.keywords:
                at += 1
            else:
                written.append(item)
                if type(item) is tuple:
                    rows.append(Row(item, row.bound, is_tree=True))
                continue
            written.append(Lambda(()))  # stands for whatever number of items comes of it
        yield row._replace(items=tuple(written))


def registers_in(left: Items, dialect: Dialect) -> set[str]:
    """The names that a left side binds."""
    found = (dialect.register(token) for token in islice(tokens(left), MAX_TOKENS) if token != "?(")
    return {register.name for register in found if register}


def unbound_registers(side: Items, dialect: Dialect, bound: Set[str]) -> list[str]:
    """The words that a side writes as they stand, although they look like registers."""
    found = (
        item
        for row in rows_of(side, dialect, bound)
        for item in (() if row.is_pattern else row.items)
        if type(item) is str and _LOOKS_LIKE_A_REGISTER.fullmatch(item)
        if (register := dialect.register(item)) and register.name not in row.bound
    )
    return list(dict.fromkeys(found))
