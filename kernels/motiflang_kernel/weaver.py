"""Finds rows that spell an instruction, for a given palette."""

import zlib
from collections.abc import Iterator, Sequence
from itertools import cycle, islice, product

from motiflang_kernel.operations import PATTERNS, WITH_ARGUMENT
from motiflang_kernel.program import Palette
from motiflang_kernel.rows import Pattern, Row, Symbol, there_and_back

MOST_COLOURS = 24  # in a row: more would be hard to read, and slow to choose from
ROUND_BASES = (100, 10)

Step = tuple[str, int]  # an instruction's name and its argument


class Unspellable(Exception):
    """The palette is too small or too narrow."""


class Weaver:
    def __init__(self, palette: Palette) -> None:
        self.symbols, self.width = palette.symbols, palette.width
        self._spelled: dict[Step, tuple[Row, Row] | None] = {}

    def solid(self, colour: int) -> Row:
        return Row.of_runs([self.symbols[colour]], [self.width])

    def rows(self, step: Step, above: Row | None) -> tuple[Row, Row]:
        """The first differs from the row above it, or it would be skipped."""
        if not (rows := self._spell(step)):
            raise Unspellable
        first, second = rows
        if first == above:
            assert first.pattern is not None
            first = self._row(first.pattern, first.colours[::-1])
        return first, second

    def pushes(self, number: int) -> list[Step]:
        """Instructions that leave this number on the stack: several, if no pair of rows is that far apart."""
        if self._spell(("push", number)):
            return [("push", number)]
        if self._spell(("push", -number)):
            return [("push", 0), ("push", -number), ("sub", 0)]
        reach = [end for *_, low, high in self._sizes("push") for end in (low, high)]
        widest = max(reach, key=abs, default=0)
        base = next((base for base in ROUND_BASES if self._spell(("push", base))), widest)
        if not 2 <= abs(base) <= abs(number):
            raise Unspellable
        times = int(number / base)
        steps = [*self.pushes(times), ("push", base), ("mul", 0)]
        if rest := number - times * base:
            steps += [*self.pushes(rest), ("add", 0)]
        return steps

    def _spell(self, step: Step) -> tuple[Row, Row] | None:
        if step not in self._spelled:
            self._spelled[step] = next(self._spellings(*step), None)
        return self._spelled[step]

    def _spellings(self, name: str, argument: int) -> Iterator[tuple[Row, Row]]:
        """With the fewest colours first. Which ones is a matter of taste, but always the same."""
        taste = zlib.crc32(f"{name} {argument}".encode())
        for one, other, low, high in self._sizes(name):
            if name not in WITH_ARGUMENT:
                argument = low + taste // 97 % (high - low + 1)
            elif not low <= argument <= high:
                continue
            sums, others = self._sums(one), self._sums(other)
            sums = range(max(sums.start, others.start - argument), min(sums.stop, others.stop - argument))
            total = sums[taste % len(sums)]
            first = self._row(PATTERNS[name][0], self._colours(one, total))
            colours = self._colours(other, total + argument)
            second = self._row(PATTERNS[name][1], colours[::-1])
            yield first, second

    def _sizes(self, name: str) -> Iterator[tuple[int, int, int, int]]:
        """How many colours each row may have, with the least and the greatest argument that they give."""
        sizes = range(2, min(len(self.symbols), MOST_COLOURS) + 1)
        choices = ([size for size in sizes if self._runs(pattern, size)] for pattern in PATTERNS[name])
        for one, other in sorted(product(*choices), key=sum):
            first, second = self._sums(one), self._sums(other)
            yield one, other, second[0] - first[-1], second[-1] - first[0]

    def _sums(self, size: int) -> range:
        """Every sum that this many different colours can have."""
        least = size * (size - 1) // 2
        return range(least, least + size * (len(self.symbols) - size) + 1)

    def _colours(self, size: int, total: int) -> list[Symbol]:
        """In rising order, so that the reverse is another row."""
        each, extra = divmod(total - self._sums(size).start, size)
        return [self.symbols[index + each + (index >= size - extra)] for index in range(size)]

    def _runs(self, pattern: Pattern, size: int) -> int:
        """How many runs show this pattern in this many colours, twice over if there is room. 0 if none do."""
        if pattern.regular is Pattern.WAVE and size < 3:
            return 0  # it would be a checker
        counts = [*range(2 * size, 4 * size), *range(2 * size - 1, size, -1), max(self.width, size + 1)]
        for runs in [size] if pattern.regular is Pattern.RAINBOW else counts:
            if runs < self.width if pattern.irregular else self.width % runs == 0:
                return runs
        return 0

    def _row(self, pattern: Pattern, colours: Sequence[Symbol]) -> Row:
        runs = self._runs(pattern, len(colours))
        period = there_and_back(colours) if pattern.regular is Pattern.WAVE else colours
        each = max(1, self.width // (runs + 1)) if pattern.irregular else self.width // runs
        widths = [self.width - each * (runs - 1)] + [each] * (runs - 1)
        return Row.of_runs(list(islice(cycle(period), runs)), widths)
