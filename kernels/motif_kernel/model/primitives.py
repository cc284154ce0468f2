"""Numbers and strings, and the lookup that replaces them. Values are kept as JSON text."""

import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

NUMBER = r"[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
# The longer reading wins: `1e3` and `1e-3` are numbers, and `808bd` is one string.
STRING = r"(?![0-9]+[eE][+-][0-9]|[0-9]+(?:[eE][0-9]+)?(?![A-Za-z0-9]))[A-Za-z0-9]+"


def spelling(number: float) -> str:
    """The shortest spelling, as JavaScript writes it, since that is the lookup's key."""
    digits = Decimal(repr(number + 0.0)).normalize()  # adding 0 drops the sign of -0
    return format(digits, "f" if -7 < digits.adjusted() < 21 else "e")


def key_of(primitive: str) -> str:
    """The key under which the lookup would hold this primitive."""
    return primitive.strip('"')


def looked_up(primitive: str, lookup: Mapping[str, str]) -> str:
    """What the lookup replaces a primitive with, or else the primitive itself."""
    return lookup.get(key_of(primitive), primitive)


def to_json(value: Any) -> str:
    """A value as JSON text that UTF-8 can carry."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace").decode()  # half a surrogate pair stays an escape


def canonical(text: str) -> str:
    """Equal JSON in one spelling, whatever its spacing, order of keys or way of writing numbers."""
    try:
        return json.dumps(json.loads(text, parse_float=_plainest), ensure_ascii=False, sort_keys=True)
    except (ValueError, RecursionError):
        return text


def _plainest(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number


def label(value: str) -> str:
    """A value for people: a string loses its quotes, unless it would then look like something else."""
    bare = value[1:-1]
    is_word = value[0] == '"' and bare.strip() == bare != ""
    if is_word and bare not in ("true", "false", "null") and not bare.strip("+-.").replace(".", "").isdigit():
        return bare
    return value
