"""Finds an instruction's first match without scanning the mosaic.

A search keeps a heap of places that may match. Every real match is in that heap, or in an area that is
still to be searched: the `Index` adds the places that a change may have enabled, and a place that no
longer matches is dropped when it comes to the top.
"""

from abc import ABC, abstractmethod
from heapq import heapify, heappop, heappush
from typing import Any

from mosaic_kernel.model.geometry import ORIGIN, Box
from mosaic_kernel.model.grid import STRIDE, Grid
from mosaic_kernel.model.program import Instruction
from mosaic_kernel.model.tiles import BLANK, WILD, accepts
from mosaic_kernel.model.tiling import Atlas

SWEPT_AT_ONCE = 16


class Search(ABC):
    def __init__(self, instruction: Instruction, grid: Grid) -> None:
        self.instruction = instruction
        self.grid = grid
        self.forms = {grid.place(*offset): form for offset, form in instruction.matcher.items()}
        self.heap: list[int] = []
        # A heap too, of tuples that start with an area's first place. The least such place is in `heap`.
        self.areas: list[tuple[Any, ...]] = []

    @abstractmethod
    def restart(self, atlas: Atlas) -> None:
        """Forget what is known. The atlas is of the grid as it stands."""

    @abstractmethod
    def _search_area(self) -> None:
        """Move the matches of the first area, or of its start, to the heap."""

    @property
    def may_match(self) -> bool:
        """If not, it has no match until the index adds a place."""
        return bool(self.heap)

    def matches(self, place: int) -> bool:
        get = self.grid.tiles.get
        for offset, form in self.forms.items():
            tile = get(place + offset, BLANK)
            if tile != form and not (WILD in form and accepts(form, tile)):
                return False
        return True

    def first(self) -> int | None:
        heap, areas = self.heap, self.areas
        while heap:
            if areas and heap[0] >= areas[0][0]:
                self.widen()
            elif self.matches(heap[0]):
                return heap[0]
            else:
                heappop(heap)
        return None

    def several(self, count: int) -> list[int]:
        """The first matches, or all if there are fewer."""
        found: list[int] = []
        while len(found) < count and (place := self.first()) is not None:
            found.append(place)
            while self.heap and self.heap[0] == place:
                heappop(self.heap)
        for place in found:
            heappush(self.heap, place)
        return found

    def widen(self) -> None:
        self._search_area()
        self._mark_frontier()

    def _mark_frontier(self) -> None:
        if self.areas:
            heappush(self.heap, self.areas[0][0])


class AnchoredSearch(Search):
    """For a matcher that needs a non-blank tile. It starts from the rarest such, block by block."""

    def restart(self, atlas: Atlas) -> None:
        solid = (pair for pair in self.instruction.matcher.items() if not accepts(pair[1], BLANK))
        offset, self._anchor = min(solid, key=lambda pair: atlas.counts[pair[1]])
        self._offset = self.grid.place(*offset)
        self.heap.clear()
        self.areas[:] = [
            (self.grid.place(b.left, b.top) - self._offset, b) for b in atlas.blocks(self._anchor)
        ]
        heapify(self.areas)
        self._mark_frontier()

    def _search_area(self) -> None:
        _, block = heappop(self.areas)
        for x, y in block.find(self._anchor):
            if self.matches(place := self.grid.place(x, y) - self._offset):
                heappush(self.heap, place)


class RegionSearch(Search):
    """For a matcher that blanks satisfy. It sweeps the region, and each strip that the region grows by.

    Only a non-blank tile makes a place fail, so even a vast region costs no more than its tiles.
    """

    def restart(self, atlas: Atlas) -> None:
        self._region: Box | None = None
        self.heap.clear()
        self.areas.clear()

    @property
    def may_match(self) -> bool:
        return True  # the region grows unannounced

    def matches(self, place: int) -> bool:
        return super().matches(place) and (self._region or ORIGIN).holds(*self.grid.point(place))

    def first(self) -> int | None:
        if (region := self.grid.region()) != self._region and region:
            for box in region.without(self._region) if self._region else [region]:
                start, last = (
                    self.grid.place(box.left, box.top),
                    self.grid.place(box.right - 1, box.bottom - 1),
                )
                heappush(self.areas, (start, start, (last - start) % STRIDE + 1, last))
            self._region = region
            self._mark_frontier()
        return super().first() if region else 0

    def several(self, count: int) -> list[int]:
        return super().several(count) if self.grid.region() else [0]

    def _search_area(self) -> None:
        start, line_start, length, last = heappop(self.areas)
        end = min(start + SWEPT_AT_ONCE, line_start + length)
        for place in range(start, end):
            heappush(self.heap, place)
        if end == line_start + length:
            end = line_start = line_start + STRIDE
        if end <= last:
            heappush(self.areas, (end, line_start, length, last))


def search_for(instruction: Instruction, grid: Grid) -> Search:
    return (RegionSearch if instruction.matches_blanks else AnchoredSearch)(instruction, grid)
