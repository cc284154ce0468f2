"""Signed 32-bit arithmetic, with the roundings of the original's JavaScript."""

from collections.abc import Callable

LOWEST, HIGHEST = -(2**31), 2**31 - 1
# A double has 53 bits, so one with this many before its point has only zeros in the last 32.
BITS_OF_A_ROUND_DOUBLE = 53 + 32


def wrap(value: int) -> int:
    """The signed number with the same lowest 32 bits."""
    return (value + 2**31 & 2**32 - 1) - 2**31


def rounded(exact: int) -> int:
    """Round to a double, as JavaScript would have, and wrap."""
    return wrap(int(float(exact)))


def remainder(x: int, y: int) -> int:
    """The remainder of x / y, with the sign of x."""
    return x % abs(y) if x >= 0 else -(-x % abs(y))


def power(x: int, y: int) -> int:
    """x to the power of y, with any fraction cut off."""
    if abs(x) == 1:
        return x if y % 2 else 1
    if not 0 <= y < BITS_OF_A_ROUND_DOUBLE:
        return 0  # a fraction, an infinity or a round number
    exact: int = x**y
    return rounded(exact) if exact.bit_length() < BITS_OF_A_ROUND_DOUBLE else 0


BINARY: dict[str, Callable[[int, int], int]] = {
    "add": lambda x, y: wrap(x + y),
    "sub": lambda x, y: wrap(x - y),
    "mul": lambda x, y: rounded(x * y),
    "div": lambda x, y: wrap(x // y),
    "mod": remainder,
    "pow": power,
    "greater": lambda x, y: int(x > y),
    "less": lambda x, y: int(x < y),
    "equal": lambda x, y: int(x == y),
    "and": lambda x, y: 1 if x and y else 0,
    "or": lambda x, y: 1 if x or y else 0,
}
