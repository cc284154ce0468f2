"""Searches that cost nothing until they are tried. They poll the mosaic, and the index leaves them out.

Take a set-up pattern that needs a `p0` with 34 blanks around it. In the index, each tile that is erased
anywhere would be a reason to look for that `p0` in 34 places. A polled search instead keeps one *anchor*,
the matcher's rarest tile, and checks the few places that hold one whenever its turn comes. `planner`
decides which instructions are searched in this way.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Instruction
from mosaic_kernel.model.tiles import BLANK, forms_of
from mosaic_kernel.model.tiling import FormLocations
from mosaic_kernel.optimiser.search import RegionSearch, Search

# Costs are counted in look-ups of a tile, as compiled code makes them.
COST_OF_TRY = 50
COST_OF_PLACE = 15
COST_OF_STEP = 100  # A polled pattern is not compiled.


@dataclass(frozen=True)
class Anchor:
    """The tile of a matcher that a polled search starts from."""

    offset: int
    form: str
    # The index can afford to watch for a tile that is seldom written. The search sleeps until there is one.
    is_watched: bool


class AnchorPlaces(dict[str, set[int]]):
    """For each anchor's form, the places that hold such a tile. It is shared by all the polled searches."""

    def __init__(self, forms: Iterable[str], grid: Grid) -> None:
        super().__init__({form: set() for form in forms})
        self._grid = grid
        self._sets_of_tile: dict[str, list[set[int]]] = {}
        self._sets_of_place: dict[int, list[set[int]]] = {}

    def restart(self, locations: FormLocations) -> None:
        """Forget what is known. The locations are those of the grid as it stands."""
        self._sets_of_place.clear()
        for places in self.values():
            places.clear()
        points = (point for form in self for block in locations.blocks(form) for point in block.find(form))
        self.note_changes(self._grid.place(*point) for point in points)

    def note_changes(self, changed: Iterable[int]) -> None:
        """Catch up with these places. However often one was written meanwhile, it is looked at once."""
        get, sets_of_place, sets_of_tile = self._grid.tiles.get, self._sets_of_place, self._sets_of_tile
        for place in changed:
            if place in sets_of_place:
                for places in sets_of_place.pop(place):
                    places.remove(place)
            if (sets := sets_of_tile.get(tile := get(place, BLANK))) is None:
                sets = sets_of_tile[tile] = [self[form] for form in forms_of(tile) if form in self]
            if sets:
                sets_of_place[place] = sets
                for places in sets:
                    places.add(place)


class Meter:
    """Adds up what polling has cost, and raises an alarm when one instruction has cost too much."""

    def __init__(self) -> None:
        self.costs: dict[Instruction, int] = {}
        self.most = 0
        self.alarm: list[bool] = []  # not empty once raised; generated code can test a list quickly

    def charge(self, instruction: Instruction, places: int) -> None:
        """Count one try, which looks at so many places."""
        cost = self.costs[instruction] = self.costs.get(instruction, 0) + cost_of_try(places)
        if cost > self.most:
            self.alarm[:] = [True]


class PolledSearch(Search):
    """For a matcher that needs a non-blank tile."""

    is_polled = True

    def __init__(
        self, instruction: Instruction, grid: Grid, anchor: Anchor, places: AnchorPlaces, meter: Meter
    ) -> None:
        super().__init__(instruction, grid)
        self.indexed_forms = {anchor.offset: anchor.form} if anchor.is_watched else {}
        self._anchor, self._places, self._meter = anchor, places[anchor.form], meter

    @property
    def may_match(self) -> bool:
        return bool(self._places) or not self._anchor.is_watched

    def _catch_up(self) -> None:
        self.grid.collect()
        self._meter.charge(self.instruction, len(self._places))
        offset = self._anchor.offset
        self.heap[:] = sorted([place - offset for place in self._places])  # A sorted list is a heap.


class PolledRegionSearch(RegionSearch):
    """For a matcher that blanks satisfy. It has no anchor, so it sweeps the region afresh at each try."""

    is_polled = True

    def __init__(self, instruction: Instruction, grid: Grid, meter: Meter) -> None:
        super().__init__(instruction, grid)
        self.indexed_forms = {}
        self._meter = meter

    def _catch_up(self) -> None:
        self._meter.charge(self.instruction, len(self.grid.tiles))
        self._forget()
        super()._catch_up()


def cost_of_try(places: int) -> int:
    """What it costs to try a polled instruction at so many places."""
    return COST_OF_TRY + COST_OF_PLACE * places
