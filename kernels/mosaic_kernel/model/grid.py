"""The mosaic as a run works on it: a dictionary from place to tile, with no blanks in it."""

from collections.abc import Callable
from itertools import count, islice, repeat

from mosaic_kernel.model.geometry import Box, Point, box_around, union
from mosaic_kernel.model.tiles import BLANK, split
from mosaic_kernel.model.tiling import SIDE, Tiling

# A place is one number, `line * STRIDE + position in the line`, so the first match is the smallest.
# No run is long enough to reach the end of a line. Irregular bits spread places over the dictionary.
STRIDE = 0x9E3779B97F4A7C1
HALF = STRIDE // 2
DENSE = 3  # with this many changes in a row of a block, it is quicker to read the whole row again


class Tile(str):
    """Python reads an attribute, and tests identity, much faster than it indexes or compares a string."""

    __slots__ = ("colour", "symbol")

    def __init__(self, text: str) -> None:
        self.colour, self.symbol = text[0], text[1]


class TilePool(dict[str, Tile]):
    """Gives the one `Tile` of each kind (interning)."""

    def __missing__(self, text: str) -> Tile:
        tile = self[text] = Tile(text)
        return tile


class Grid:
    """The tiles, and which places have changed.

    Whoever writes to `tiles` first adds the place to `touched`, unless a blank stays blank.
    """

    def __init__(self, by_columns: bool) -> None:
        self.by_columns = by_columns
        self.pool = TilePool()
        self.tiles: dict[int, Tile] = {}
        self.touched: set[int] = set()
        self.on_changes: Callable[[set[int]], None] | None = None  # see `collect`
        self._unmeasured: set[int] = set()  # touched places that the region may not hold yet
        self._unfrozen: set[int] = set()  # touched places that `_frozen` may be wrong about
        self._frozen = Tiling()
        self._region: Box | None = None

    @classmethod
    def of(cls, tiling: Tiling, by_columns: bool = False) -> "Grid":
        """A new grid that holds this mosaic."""
        grid = cls(by_columns)
        grid.thaw(tiling)
        return grid

    def place(self, x: int, y: int) -> int:
        """The number for a point, or for an offset: numbers add up as their points do."""
        return x * STRIDE + y if self.by_columns else y * STRIDE + x

    def point(self, place: int) -> Point:
        """The reverse of `place`."""
        line, position = divmod(place + HALF, STRIDE)
        return (line, position - HALF) if self.by_columns else (position - HALF, line)

    def put(self, place: int, tile: str) -> bool:
        """Write a tile, and say whether that changed anything."""
        if self.tiles.get(place, BLANK) == tile:
            return False
        self.touched.add(place)
        if tile == BLANK:
            del self.tiles[place]
        else:
            self.tiles[place] = self.pool[tile]
        return True

    @property
    def backlog(self) -> int:
        """How many places the next `freeze` has to look at."""
        return len(self.touched) + len(self._unfrozen)

    def collect(self) -> None:
        """Empty `touched`, and pass its places to all that have to catch up with them."""
        if self.touched:
            if self.on_changes:
                self.on_changes(self.touched)
            self._unmeasured |= self.touched
            self._unfrozen |= self.touched
            self.touched.clear()

    def region(self) -> Box | None:
        """A touched place was non-blank before or after, so a step need not keep the region itself."""
        self.collect()
        if places := self._unmeasured:
            positions = {(place + HALF) % STRIDE for place in places}
            first, last = ((place + HALF) // STRIDE for place in (min(places), max(places)))
            low, high = min(positions) - HALF, max(positions) - HALF
            corners = [(low, first), (high, last)]
            box = box_around([corner[::-1] for corner in corners] if self.by_columns else corners)
            self._region = union([self._region, box])
            places.clear()
        return self._region

    def freeze(self) -> Tiling:
        """The mosaic as a value, at the cost of what has changed since the last time."""
        region, places, get = self.region(), self._unfrozen, self.tiles.get
        if not places:
            return self._frozen
        # The first place in each row of a block that has a change in it.
        if self.by_columns:
            starts = {place - (place + HALF) // STRIDE % SIDE * STRIDE for place in places}
        else:
            starts = {place - ((place + HALF) % STRIDE - HALF) % SIDE for place in places}
        if len(places) >= DENSE * len(starts):
            self._frozen = self._frozen.with_rows(map(self._row_from, starts), region)
        else:
            changes = [(self.point(place), get(place, BLANK)) for place in places]
            self._frozen = self._frozen.changed(changes, region)
        places.clear()
        return self._frozen

    def _row_from(self, start: int) -> tuple[Point, str]:
        places = islice(count(start, self.place(1, 0)), SIDE)
        return self.point(start), "".join(map(self.tiles.get, places, repeat(BLANK)))

    def thaw(self, tiling: Tiling) -> None:
        """Become this tiling, at the cost of what differs."""
        step = self.place(1, 0)
        for start, old, new in self.freeze().differing_rows(tiling):
            first = self.place(*start)
            for x, (was, tile) in enumerate(zip(split(old), split(new), strict=True)):
                if tile != BLANK:
                    self.tiles[first + x * step] = self.pool[tile]
                elif was != BLANK:
                    del self.tiles[first + x * step]
        self._frozen, self._region = tiling, tiling.region
