"""The ways in which patterns combine. Each works out a size and a layout, and builds no bucket.

This is lazy evaluation over a shared tree. `[a b]*1000` is one node that says "2,000 buckets, and these
two parts come round 1,000 times". So a pattern that is too large is refused before any work is done.
"""

import math
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# Sizes stop growing just past a lifted limit, so that an explosion costs no arithmetic on huge numbers.
COUNTLESS = sys.maxsize + 1

# A pattern inside another: the bucket that it starts in, how many times it is stretched, and itself.
Part = tuple[int, int, "Pattern"]


@dataclass(slots=True, eq=False, repr=False)
class Pattern:
    """A node of the tree. It never changes, so the patterns that use it can share it."""

    length: int  # in buckets
    values: int = 0  # in all of them
    parts: Sequence[Part] = ()  # only those that hold a value
    times: int = 1  # the parts come round this often within the length
    primitive: str | None = None  # as JSON, before any lookup


NOTHING = Pattern(0)
REST = Pattern(1)


def primitive(json: str) -> Pattern:
    """`a` or `60`: one bucket with one value."""
    return Pattern(1, 1, primitive=json)


def repeated(pattern: Pattern, times: int) -> Pattern:
    """`a*3`"""
    return _made_of([(0, 1, pattern)], pattern.length, times) if times else NOTHING


def group(segments: Sequence[Pattern]) -> Pattern:
    """`a b*2 c`: one after another, each as long as it is."""
    if len(segments) == 1:
        return segments[0]
    parts, length = [], 0
    for segment in segments:
        parts.append((length, 1, segment))
        length += segment.length
    return _made_of(parts, length)


def layer(groups: Sequence[Pattern]) -> Pattern:
    """`[a b] [c d e]`: one after another, stretched to one length. None is empty."""
    if len(groups) == 1:
        return groups[0]
    share = _common_length(groups)
    parts = [(index * share, share // each.length, each) for index, each in enumerate(groups)]
    return _made_of(parts, share * len(groups))


def merged(layers: Sequence[Pattern]) -> Pattern:
    """`a b, c d e`: all at once, stretched to one length. None is empty."""
    if len(layers) == 1:
        return layers[0]
    length = _common_length(layers)
    return _made_of([(0, length // each.length, each) for each in layers], length) if layers else NOTHING


def _common_length(patterns: Iterable[Pattern]) -> int:
    length = 1
    for pattern in patterns:
        length = min(math.lcm(length, pattern.length), COUNTLESS)
    return length


def _made_of(parts: Sequence[Part], length: int, times: int = 1) -> Pattern:
    kept, values = [], 0
    for start, stretch, inner in parts:
        if inner.values:
            values += inner.values
            if len(inner.parts) == 1 and inner.times == 1:
                # Skip a mere wrapper, so that the work of building follows the values and not the depth.
                shift, factor, inner = inner.parts[0]
                start, stretch = min(start + shift * stretch, COUNTLESS), min(stretch * factor, COUNTLESS)
            kept.append((start, stretch, inner))
    return Pattern(min(length * times, COUNTLESS), min(values * times, COUNTLESS), kept, times)
