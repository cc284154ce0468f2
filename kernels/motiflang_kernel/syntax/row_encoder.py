"""Finds rows that spell an instruction, for a given palette: the reverse of the parser.

`push 7` needs a rainbow over a checker whose sums differ by 7. The sums that n different colours can have are
an unbroken range, so there is no search: choose how many colours each row has, then two sums, then colours.
"""

import zlib
from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle, islice, product
from typing import NamedTuple

from motiflang_kernel.model.operations import PATTERNS, WITH_ARGUMENT
from motiflang_kernel.model.program import Palette
from motiflang_kernel.model.rows import Pattern, Row, Symbol, there_and_back

MAX_COLOURS = 24  # in a row: more would be hard to read, and slow to choose from
ROUND_BASES = (100, 10)

Step = tuple[str, int]  # an instruction's name and its argument


class Unspellable(Exception):
    """The palette is too small or too narrow."""


class Sizes(NamedTuple):
    """How many colours each of two rows has, and the arguments that they can give."""

    first: int
    second: int
    arguments: range


class RowEncoder:
    """Spells instructions in one palette."""

    def __init__(self, palette: Palette) -> None:
        self.symbols, self.width = palette.symbols, palette.width
        self._spelled: dict[Step, tuple[Row, Row] | None] = {}

    def solid(self, colour: int) -> Row:
        """The row that starts a section."""
        return Row.of_runs([self.symbols[colour]], [self.width])

    def rows(self, step: Step, above: Row | None) -> tuple[Row, Row]:
        """The first differs from the row above it, or it would be skipped."""
        if not (rows := self._spell(step)):
            raise Unspellable
        first, second = rows
        if first == above:
            first = self._row(PATTERNS[step[0]][0], first.colours[::-1])
        return first, second

    def pushes(self, number: int) -> list[Step]:
        """Instructions that leave this number on the stack: several, if no two rows are that far apart."""
        if self._spell(("push", number)):
            return [("push", number)]
        if self._spell(("push", -number)):
            return [("push", 0), ("push", -number), ("sub", 0)]
        ends = (sizes.arguments[end] for sizes in self._sizes("push") for end in (0, -1))
        base = next((b for b in ROUND_BASES if self._spell(("push", b))), 0) or max(ends, key=abs, default=0)
        if not 2 <= abs(base) <= abs(number):
            raise Unspellable
        times = int(number / base)
        steps = [*self.pushes(times), ("push", base), ("mul", 0)]
        if rest := number - times * base:
            steps += [*self.pushes(rest), ("add", 0)]
        return steps

    def _spell(self, step: Step) -> tuple[Row, Row] | None:
        if step not in self._spelled:
            name, argument = step
            fitting = (s for s in self._sizes(name) if name not in WITH_ARGUMENT or argument in s.arguments)
            sizes = next(fitting, None)
            self._spelled[step] = sizes and self._choose_rows(name, argument, sizes)
        return self._spelled[step]

    def _choose_rows(self, name: str, argument: int, sizes: Sizes) -> tuple[Row, Row]:
        """Many rows would do. A checksum chooses, so that an instruction always gets the same ones."""
        seed = zlib.crc32(f"{name} {argument}".encode())
        if name not in WITH_ARGUMENT:
            argument = sizes.arguments[seed // 97 % len(sizes.arguments)]
        ones, others = (_sums(size, len(self.symbols)) for size in (sizes.first, sizes.second))
        sums = range(max(ones.start, others.start - argument), min(ones.stop, others.stop - argument))
        total = sums[seed % len(sums)]
        first = self._row(PATTERNS[name][0], self._colours(sizes.first, total))
        return first, self._row(PATTERNS[name][1], self._colours(sizes.second, total + argument)[::-1])

    def _sizes(self, name: str) -> list[Sizes]:
        return _sizes(PATTERNS[name], len(self.symbols), self.width)

    def _colours(self, size: int, total: int) -> list[Symbol]:
        """In rising order, so that the reverse is another row."""
        each, extra = divmod(total - sum(range(size)), size)
        return [self.symbols[index + each + (index >= size - extra)] for index in range(size)]

    def _row(self, pattern: Pattern, colours: Sequence[Symbol]) -> Row:
        runs = _runs(pattern, len(colours), self.width)
        period = there_and_back(colours) if pattern.regular is Pattern.WAVE else colours
        each = max(1, self.width // (runs + 1)) if pattern.irregular else self.width // runs
        widths = [self.width - each * (runs - 1)] + [each] * (runs - 1)
        return Row.of_runs(list(islice(cycle(period), runs)), widths)


@lru_cache(maxsize=128)
def _sizes(patterns: tuple[Pattern, Pattern], colours: int, width: int) -> list[Sizes]:
    """With the fewest colours first."""
    possible = range(2, min(colours, MAX_COLOURS) + 1)
    choices = [[size for size in possible if _runs(pattern, size, width)] for pattern in patterns]
    found = []
    for first, second in sorted(product(*choices), key=sum):
        ones, others = _sums(first, colours), _sums(second, colours)
        found.append(Sizes(first, second, range(others[0] - ones[-1], others[-1] - ones[0] + 1)))
    return found


def _sums(size: int, colours: int) -> range:
    """Every sum that this many different colours of a palette can have."""
    least = sum(range(size))
    return range(least, least + size * (colours - size) + 1)


@lru_cache(maxsize=1024)
def _runs(pattern: Pattern, size: int, width: int) -> int:
    """How many runs show this pattern in this many colours, twice over if there is room. 0 if none do."""
    if pattern.regular is Pattern.WAVE and size < 3:
        return 0  # it would be a checker
    counts = [*range(2 * size, 4 * size), *range(2 * size - 1, size, -1), max(width, size + 1)]
    for runs in [size] if pattern.regular is Pattern.RAINBOW else counts:
        if runs < width if pattern.irregular else width % runs == 0:
            return runs
    return 0
