"""A pattern laid out in time. Only the places of its values are built, never its empty buckets.

It is a sparse representation. In `[a ~ b]*3` the repetition starts its rounds at buckets 0, 3 and 6. `a` and
`b` share that one range, and add their own offsets, 0 and 2.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ipymotley.settings import Settings
from motif_kernel.model.patterns import COUNTLESS, Pattern
from motif_kernel.model.primitives import looked_up
from motif_kernel.syntax.parser import Phrase

EMPTY = "[], "


@dataclass(slots=True)
class Hits:
    """Every time that one written primitive comes round."""

    value: str  # as JSON, after the lookup
    rounds: Sequence[int]  # ascending, and shared with all else under the same repetition
    offset: int  # from the start of a round
    span: int  # its own bucket, and the empty ones that stretching put after it

    def buckets(self, before: int) -> Iterator[int]:
        """The buckets that it is in, up to but not including `before`."""
        return map(self.offset.__add__, self.rounds[: self.count(before)])

    def count(self, before: int) -> int:
        """How many times it comes before this bucket."""
        return bisect_left(self.rounds, before - self.offset)


class Rhythm:
    """A pattern's buckets. Making one raises if it would pass a limit."""

    def __init__(self, phrase: Phrase, lookup: Mapping[str, str], settings: Settings) -> None:
        _check_size(phrase, settings)
        self.phrase = phrase
        self.length = phrase.pattern.length
        self.hits = list(_lay_out(phrase.pattern, lookup))  # as written, which is the order in a bucket
        self.by_value: dict[str, list[Hits]] = {}
        characters = self.length * len(EMPTY)
        for hits in self.hits:
            self.by_value.setdefault(hits.value, []).append(hits)
            characters += len(hits.rounds) * len(hits.value + ", ")
        settings.check("text", characters)

    def json(self, most: int = COUNTLESS) -> str:
        """The buckets as JSON, or at least `most` characters of it."""
        end = min(self.length, most // len(EMPTY) + 1)
        filled = defaultdict(list)
        for hits in self.hits:
            for bucket in hits.buckets(end):
                filled[bucket].append(hits.value)
        pieces, done = [], 0
        for bucket in sorted(filled):
            pieces.append(f"{EMPTY * (bucket - done)}[{', '.join(filled.pop(bucket))}], ")
            done = bucket + 1
        pieces.append(EMPTY * (end - done))
        return "[" + "".join(pieces).removesuffix(", ") + ("]" if end == self.length else ", ")


def _lay_out(whole: Pattern, lookup: Mapping[str, str]) -> Iterator[Hits]:
    """A depth-first walk. A repetition adds rounds, so what it repeats is still visited once."""
    waiting: list[tuple[Pattern, Sequence[int], int, int]] = [(whole, [0], 0, 1)] if whole.values else []
    while waiting:
        pattern, rounds, offset, stretch = waiting.pop()
        if pattern.primitive:
            yield Hits(looked_up(pattern.primitive, lookup), rounds, offset, stretch)
            continue
        if pattern.times > 1:
            inner = range(0, pattern.length * stretch, pattern.length * stretch // pattern.times)
            rounds = inner if len(rounds) == 1 else [outer + start for outer in rounds for start in inner]
        for start, factor, part in reversed(pattern.parts):
            waiting.append((part, rounds, offset + start * stretch, stretch * factor))


def _check_size(phrase: Phrase, settings: Settings) -> None:
    for name, size in ("buckets", phrase.pattern.length), ("values", phrase.pattern.values):
        if size > settings.limit(name):
            longest = max(
                (group for layer in phrase.layers for group in layer), key=lambda g: g.pattern.length
            )
            error = settings.reached(name, phrase.place(longest))
            error.message += f": this pattern has {'far more' if size == COUNTLESS else format(size, ',')}"
            raise error
