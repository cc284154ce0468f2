"""What differs between the Modal of 2024 and that of 2026, which run on the same engine.

The two also have a reader each, in `syntax/parser.py`.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from modal_kernel.model.items import DEFINE, LINE_END, UNDEFINE, Item, Items, Word, inside

# A word of a right side, as runs of plain text, each with the name of the bound register that follows it.
Pieces: TypeAlias = Sequence[tuple[str, str | None]]


class Register(NamedTuple):
    """A word of a left side that holds a register: `?x`, or `#?x` with a prefix."""

    prefix: str
    name: str
    suffix: str  # text after the register, with which it can never match


class Dialect(ABC):
    """How definitions and registers are read."""

    name: str
    keywords: tuple[Word, ...]
    end_of_definition: Word  # `<>` takes no item from here on
    special_registers: frozenset[str]  # those that do not simply write their binding
    rewrites_words: bool  # if not, a rule only ever replaces a tree
    has_empty_bindings: bool  # `(?x)` also matches `()`
    prints_on_match: bool  # `?:` prints by standing in a left side, rather than by being written
    has_numerals: bool  # `3` is short for `(((0)))`

    @abstractmethod
    def register(self, item: Item) -> Register | None:
        """The register in this item of a left side, if it has one."""

    @abstractmethod
    def pieces(self, text: str, bound: tuple[str, ...]) -> Pieces:
        """Split a word of a right side at its bound registers. The last piece has no register."""

    @abstractmethod
    def sides(self, items: Items) -> tuple[Items, Items]:
        """The left and right side that `<>` makes of the items it took. A comment has no left side."""

    @abstractmethod
    def side_as_item(self, side: Items) -> Item:
        """What to write after `<>` to get this side."""


class Dialect2024(Dialect):
    """The default, with lambdas, `><` and Thuesday's devices. A register is `?` and one character."""

    name = "2024"
    keywords = (DEFINE, UNDEFINE)
    end_of_definition = DEFINE
    special_registers = frozenset(".^*~:")
    rewrites_words = has_empty_bindings = True
    prints_on_match = has_numerals = False

    def register(self, item: Item) -> Register | None:
        return _register(item) if type(item) is str and "?" in item else None

    def pieces(self, text: str, bound: tuple[str, ...]) -> Pieces:
        return _pieces(text, bound)

    def sides(self, items: Items) -> tuple[Items, Items]:
        return inside(items[0]) if items else (), inside(items[1]) if len(items) > 1 else ()

    def side_as_item(self, side: Items) -> Item:
        is_word = len(side) == 1 and type(side[0]) in (str, int) and side[0] is not DEFINE
        return side[0] if is_word else side


class Dialect2026(Dialect):
    """The smaller one, in which a rule replaces one tree by one item. A register is a whole word."""

    name = "2026"
    keywords = (DEFINE,)
    end_of_definition = LINE_END
    special_registers = frozenset[str]()
    rewrites_words = has_empty_bindings = False
    prints_on_match = has_numerals = True

    def register(self, item: Item) -> Register | None:
        return Register("", item[1:], "") if type(item) is str and item.startswith("?") else None

    def pieces(self, text: str, bound: tuple[str, ...]) -> Pieces:
        is_bound = text.startswith("?") and text[1:] in bound
        return [("", text[1:]), ("", None)] if is_bound else [(text, None)]

    def sides(self, items: Items) -> tuple[Items, Items]:
        return (items[:1], items[1:]) if len(items) == 2 else ((), ())

    def side_as_item(self, side: Items) -> Item:
        return side[0]


MODAL_2024, MODAL_2026 = Dialect2024(), Dialect2026()
DIALECTS: dict[str, Dialect] = {dialect.name: dialect for dialect in (MODAL_2024, MODAL_2026)}


def chosen_dialect(choices: Mapping[str, str]) -> Dialect:
    """The dialect that `%dialect` has put among a session's settings."""
    return DIALECTS[choices.get("dialect", MODAL_2024.name)]


def lambda_parts(body: Items) -> Items:
    """The items of a lambda that are its sides. They end where a definition's would."""
    return tuple(takewhile(lambda item: item is not DEFINE, body[:2]))


def lambda_sides(body: Items) -> tuple[Items, Items]:
    """The left and right side of a lambda."""
    return MODAL_2024.sides(lambda_parts(body))


def argument_names(bound: Collection[str]) -> tuple[str, ...]:
    """The registers that `?:` sends to a device: `?0`, `?1` and so on, up to the first that is not bound."""
    return tuple(takewhile(bound.__contains__, "0123456789"))


@lru_cache(maxsize=4096)
def _register(text: str) -> Register | None:
    prefix, _, rest = text.partition("?")
    return Register(prefix, rest[0], rest[1:]) if rest else None


@lru_cache(maxsize=1024)
def _pieces(text: str, bound: tuple[str, ...]) -> Pieces:
    pieces: list[tuple[str, str | None]] = []
    start = 0
    for found in re.finditer(r"\?(?=(.))", text):
        if found.start() >= start and found[1] in bound:
            pieces.append((text[start : found.start()], found[1]))
            start = found.end() + 1
    return [*pieces, (text[start:], None)]
