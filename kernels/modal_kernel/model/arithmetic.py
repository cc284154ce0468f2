"""Thuesday's numbers: reading them from words, the operators, and spelling the answers."""

import operator
import re
import sys
from collections.abc import Callable
from functools import lru_cache

from modal_kernel.model.items import SMALL, Item, Word

_NUMBER = re.compile(r"-?[0-9]+|#[0-9a-fA-F]+")
_HEXADECIMAL = re.compile(r"#[0-9a-fA-F]+")
_DIGITS_AT_ONCE = 600  # Python refuses to convert much longer decimals in one piece
DIGITS_PER_BIT = 0.30103
MAX_QUICK_DIGITS = 100  # in what `quick_answer` takes and gives
_TOO_LARGE = 10**MAX_QUICK_DIGITS
MAX_CACHED_VALUES = 1000


def _divide(a: int, b: int) -> int:
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def _remainder(a: int, b: int) -> int:
    return a % abs(b) if a >= 0 else -(-a % abs(b))


OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divide,
    "%": _remainder,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "=": lambda a, b: 1 if a == b else 0,
    "!": lambda a, b: 1 if a != b else 0,
    "<": lambda a, b: 1 if a < b else 0,
    ">": lambda a, b: 1 if a > b else 0,
}
# A second number of 0 is an error for these. No other operator may raise, since compiled code calls them.
DIVIDING = frozenset("/%")


def number(item: Item) -> int:
    """The value of an item. Anything that is no number counts as 0."""
    return item if type(item) is int else _value(item) or 0 if type(item) is str else 0


def digits_written(item: Item) -> int:
    """How many digits an item has, without working out its value. Anything that is no number has none."""
    is_number = type(item) is int or (type(item) is str and _NUMBER.fullmatch(item))
    return len(str(item).lstrip("-#")) if is_number else 0


def is_hexadecimal(item: Item) -> bool:
    """Whether an item is a number such as `#ff`."""
    return type(item) is str and _HEXADECIMAL.fullmatch(item) is not None


def answer(value: int, hexadecimal: bool) -> Word:
    """A value as a word. A negative one is always decimal."""
    if hexadecimal and value >= 0:
        return sys.intern(f"#{value:x}")
    if -SMALL < value < SMALL:
        return value
    return sys.intern("-" * (value < 0) + _decimal(abs(value)))


def quick_answer(sign: str, a: Item, b: Item) -> Word | None:
    """What an operator makes of two numbers of modest length. None for all else, so that it never raises."""
    x = a if type(a) is int else _values[a] if type(a) is str else None
    y = b if type(b) is int else _values[b] if type(b) is str else None
    if x is None or y is None or (not y and sign in DIVIDING):
        return None
    value = OPERATORS[sign](x, y)
    if not -_TOO_LARGE < value < _TOO_LARGE:
        return None
    result = answer(value, type(a) is str and a[0] == "#")
    if type(result) is str:  # an answer is usually the next sum's argument
        _values.remember(result, value)
    return result


class _Values(dict[str, int | None]):
    """A cache of the value of each word, or of None if it is too long or no number."""

    def __missing__(self, text: str) -> int | None:
        return self.remember(text, _value(text)) if len(text) <= MAX_QUICK_DIGITS else None

    def remember(self, text: str, value: int | None) -> int | None:
        if len(self) > MAX_CACHED_VALUES:
            self.clear()
        self[text] = value
        return value


_values = _Values()


@lru_cache(maxsize=256)
def _value(text: str) -> int | None:
    if not _NUMBER.fullmatch(text):
        return None
    if text[0] == "#":
        return int(text[1:], 16)
    return -_whole(text[1:]) if text[0] == "-" else _whole(text)


def _whole(digits: str) -> int:
    if len(digits) <= _DIGITS_AT_ONCE:
        return int(digits)
    half = len(digits) // 2
    return int(_whole(digits[:-half]) * 10**half) + _whole(digits[-half:])


def _decimal(value: int) -> str:
    half = int(value.bit_length() * DIGITS_PER_BIT) // 2
    if 2 * half <= _DIGITS_AT_ONCE:
        return str(value)
    high, low = divmod(value, 10**half)
    return _decimal(high) + _decimal(low).zfill(half)
