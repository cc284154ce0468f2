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


def looked_up(primitive: str, lookup: Mapping[str, str]) -> str:
    return lookup.get(primitive.strip('"'), primitive)


def to_json(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, allow_nan=False)
    return text.encode(errors="backslashreplace").decode()  # half a surrogate pair stays an escape


def label(value: str) -> str:
    """A value for people: a string loses its quotes, unless it would then look like something else."""
    bare = value[1:-1]
    is_word = value[0] == '"' and bare.strip() == bare != ""
    if is_word and bare not in ("true", "false", "null") and not bare.strip("+-.").replace(".", "").isdigit():
        return bare
    return value
