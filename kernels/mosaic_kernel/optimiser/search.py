"""Finds an instruction's first match without scanning the mosaic.

A search keeps a heap of places that may match. Every real match is in that heap, or in an area that is
still to be searched. The `Index` adds the places that a change may have enabled, and a place that no
longer matches is dropped when it comes to the top (lazy deletion).

For example, `[ a0  b1 ]` on a million `a0` starts with one area for each block of 32 by 32. The first try
searches only the first block, and puts its matches in the heap. Each later step just takes the top one.
"""

from heapq import heapify, heappop, heappush
from typing import Any

from mosaic_kernel.model.geometry import ORIGIN, Box
from mosaic_kernel.model.grid import STRIDE, Grid
from mosaic_kernel.model.program import Instruction
from mosaic_kernel.model.tiles import BLANK, WILD, accepts
from mosaic_kernel.model.tiling import FormLocations

SWEPT_AT_ONCE = 16
FEW_PLACES = 100  # in a heap, which is then not worth ridding of duplicates


class Search:
    """What all kinds of search have in common: the heap, and taking matches from it in order."""

    is_polled = False  # see `polling`

    def __init__(self, instruction: Instruction, grid: Grid) -> None:
        self.instruction = instruction
        self.grid = grid
        self.forms = {grid.place(*offset): form for offset, form in instruction.matcher.items()}
        self.indexed_forms = self.forms  # the index adds a place to the heap when one of these is written
        self.heap: list[int] = []
        # A heap too, of tuples that start with an area's first place. The least such place is in `heap`.
        self.areas: list[tuple[Any, ...]] = []
        self._size_to_tidy = FEW_PLACES

    def restart(self, locations: FormLocations) -> None:
        """Forget what is known. The locations are those of the grid as it stands."""
        self.heap.clear()

    @property
    def may_match(self) -> bool:
        """If not, it has no match until the index adds a place."""
        return bool(self.heap)

    def matches(self, place: int) -> bool:
        """Whether the matcher fits with its top-left tile here."""
        get = self.grid.tiles.get
        for offset, form in self.forms.items():
            tile = get(place + offset, BLANK)
            if tile != form and not (WILD in form and accepts(form, tile)):
                return False
        return True

    def first(self) -> int | None:
        """The place of the first match, which stays in the heap."""
        self._catch_up()
        return self._top()

    def several(self, count: int) -> list[int]:
        """The first matches, or all if there are fewer."""
        self._catch_up()
        found: list[int] = []
        while len(found) < count and (place := self._top()) is not None:
            found.append(place)
            while self.heap and self.heap[0] == place:
                heappop(self.heap)
        for place in found:
            heappush(self.heap, place)
        return found

    def widen(self) -> None:
        """Search the next area, because its first place has come to the top of the heap."""
        self._search_area()
        self._push_next_area()

    def _top(self) -> int | None:
        heap, areas = self.heap, self.areas
        if len(heap) > self._size_to_tidy:  # a place is there once for each time that it was enabled
            heap[:] = sorted(set(heap))
            self._size_to_tidy = 2 * len(heap) + FEW_PLACES
        while heap:
            if areas and heap[0] >= areas[0][0]:
                self.widen()
            elif self.matches(heap[0]):
                return heap[0]
            else:
                heappop(heap)
        return None

    def _catch_up(self) -> None:
        """Add whatever the index does not."""

    def _search_area(self) -> None:
        """Move the matches of the first area, or of its start, to the heap."""

    def _push_next_area(self) -> None:
        if self.areas:
            heappush(self.heap, self.areas[0][0])


class AnchoredSearch(Search):
    """For a matcher that needs a non-blank tile. It starts from the rarest such, block by block."""

    def restart(self, locations: FormLocations) -> None:
        solid = (pair for pair in self.instruction.matcher.items() if not accepts(pair[1], BLANK))
        offset, self._anchor = min(solid, key=lambda pair: locations.counts[pair[1]])
        self._offset = self.grid.place(*offset)
        self.heap.clear()
        self.areas[:] = [
            (self.grid.place(b.left, b.top) - self._offset, b) for b in locations.blocks(self._anchor)
        ]
        heapify(self.areas)
        self._push_next_area()

    def _search_area(self) -> None:
        _, block = heappop(self.areas)
        for x, y in block.find(self._anchor):
            if self.matches(place := self.grid.place(x, y) - self._offset):
                heappush(self.heap, place)


class RegionSearch(Search):
    """For a matcher that blanks satisfy. It sweeps the region, and each strip that the region grows by.

    Only a non-blank tile makes a place fail, so even a vast region costs no more than its tiles.
    """

    def restart(self, locations: FormLocations) -> None:
        self._forget()

    def _forget(self) -> None:
        self._region: Box | None = None
        self.heap.clear()
        self.areas.clear()

    @property
    def may_match(self) -> bool:
        return True  # The index says nothing when the region grows.

    def matches(self, place: int) -> bool:
        return super().matches(place) and (self._region or ORIGIN).holds(*self.grid.point(place))

    def _catch_up(self) -> None:
        region = self.grid.region()
        if not region:  # No tile has ever been laid, and the origin stands in for the region.
            self.heap[:] = [0]
        elif region != self._region:
            for box in region.without(self._region) if self._region else [region]:
                start = self.grid.place(box.left, box.top)
                last = self.grid.place(box.right - 1, box.bottom - 1)
                heappush(self.areas, (start, start, (last - start) % STRIDE + 1, last))
            self._region = region
            self._push_next_area()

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
    """A search that relies on the index. It has to be restarted before its first use."""
    return (RegionSearch if instruction.matches_blanks else AnchoredSearch)(instruction, grid)
