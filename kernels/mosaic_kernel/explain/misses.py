"""Finds where an instruction matches a mosaic, or comes nearest to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from mosaic_kernel.model.geometry import Point
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Instruction, Pattern
from mosaic_kernel.model.tiles import ANY, BLANK, WILD, accepts, forms_of
from mosaic_kernel.model.tiling import FormLocations
from mosaic_kernel.optimiser.search import search_for


@dataclass(frozen=True)
class Miss:
    """A place where a matcher does not quite fit."""

    corner: Point
    differing: list[Point]  # offsets in the matcher, in reading order
    characters: int  # that differ
    thorough: bool = True  # every place that could be nearer was tried


class Finder:
    """Searches a grid without changing it, apart from any run."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.tiling = grid.freeze()
        self.locations = FormLocations(self.tiling)

    def matches(self, instruction: Instruction, most: int) -> list[Point]:
        """The first few places where it matches."""
        search = search_for(instruction, self.grid)
        search.restart(self.locations)
        return [self.grid.point(place) for place in search.several(most)]

    def nearest_miss(self, instruction: Instruction, effort: int) -> Miss | None:
        """None if no part of the matcher is anywhere. `effort` is how many tiles may be compared."""
        most = max(8, effort // len(instruction.matcher))
        corners = list(islice(self._corners(instruction), most))
        misses = (self._miss(instruction, corner, len(corners) < most) for corner in set(corners))
        return min(misses, key=lambda miss: self._distance(instruction, miss), default=None)

    def _corners(self, instruction: Instruction) -> Iterator[Point]:
        """The places where a part of the matcher agrees with a tile, those of the rarest parts first."""
        if instruction.matches_blanks:
            region = self.tiling.region
            assert region, "with no region, all is blank and it matches"
            yield from (
                (x, y) for y in range(region.top, region.bottom) for x in range(region.left, region.right)
            )
            return
        parts = [
            (part != form, self.locations.counts[part], offset, part)
            for offset, form in instruction.matcher.items()
            for part in forms_of(form)
            if not accepts(part, BLANK)
        ]
        for _, _, (left, top), part in sorted(parts):
            for block in self.locations.blocks(part):
                yield from ((x - left, y - top) for x, y in block.find(part))

    def _miss(self, instruction: Instruction, corner: Point, thorough: bool) -> Miss:
        differing, characters = [], 0
        for (x, y), form in instruction.matcher.items():
            if not accepts(form, tile := self.tiling.at(corner[0] + x, corner[1] + y)):
                differing.append((x, y))
                characters += sum(
                    wanted not in (WILD, found) for wanted, found in zip(form, tile, strict=True)
                )
        return Miss(corner, differing, characters, thorough)

    def _distance(self, instruction: Instruction, miss: Miss) -> tuple[int, ...]:
        """Of two as near, the one that has the rarer tiles right is the likelier to have been meant."""
        right = instruction.matcher.keys() - miss.differing
        counts = (self.locations.counts[instruction.matcher[offset]] for offset in right)
        rarest = min(filter(None, counts), default=len(self.grid.tiles) + 1)
        return len(miss.differing), rarest, miss.characters, self.grid.place(*miss.corner)


def covers(earlier: Pattern, later: Pattern) -> bool:
    """Whether the earlier pattern has a match inside every match of the later one."""
    if earlier.matches_blanks:
        return earlier.matcher == later.matcher
    (first_x, first_y), first = next(iter(earlier.matcher.items()))
    shifts = ((x - first_x, y - first_y) for (x, y), form in later.matcher.items() if accepts(first, form))
    return any(
        all(
            accepts(form, later.matcher.get((x + left, y + top), ANY))
            for (x, y), form in earlier.matcher.items()
        )
        for left, top in shifts
    )
