"""The mosaic as a run works on it: a dictionary from place to tile, with no blanks in it."""

from mosaic_kernel.model.geometry import Box, Point, box_around, union
from mosaic_kernel.model.tiles import BLANK, split
from mosaic_kernel.model.tiling import Tiling

# A place is one number, `line * STRIDE + position in the line`, so the first match is the smallest.
# No run lives to walk this far, and its irregular bits spread places over the dictionary.
STRIDE = 0x9E3779B97F4A7C1
HALF = STRIDE // 2


class Tile(str):
    """Python reads an attribute, and tests identity, much faster than it indexes or compares a string."""

    __slots__ = ("colour", "symbol")

    def __init__(self, text: str) -> None:
        self.colour, self.symbol = text[0], text[1]


class Stock(dict[str, Tile]):
    """The one `Tile` of each kind."""

    def __missing__(self, text: str) -> Tile:
        tile = self[text] = Tile(text)
        return tile


class Grid:
    """Whoever writes to `tiles` first adds the place to `touched`, unless a blank stays blank."""

    def __init__(self, by_columns: bool) -> None:
        self.by_columns = by_columns
        self.stock = Stock()
        self.tiles: dict[int, Tile] = {}
        self.touched: set[int] = set()
        self._unfrozen: dict[int, Point] = {}  # touched places that the region already holds
        self._frozen = Tiling()
        self._region: Box | None = None

    @classmethod
    def of(cls, tiling: Tiling, by_columns: bool = False) -> "Grid":
        """A new grid that holds this mosaic."""
        grid = cls(by_columns)
        grid.thaw(tiling)
        return grid

    def place(self, x: int, y: int) -> int:
        return x * STRIDE + y if self.by_columns else y * STRIDE + x

    def point(self, place: int) -> Point:
        line, position = divmod(place + HALF, STRIDE)
        return (line, position - HALF) if self.by_columns else (position - HALF, line)

    def put(self, place: int, tile: str) -> bool:
        """Says whether that changed anything."""
        if self.tiles.get(place, BLANK) == tile:
            return False
        self.touched.add(place)
        if tile == BLANK:
            del self.tiles[place]
        else:
            self.tiles[place] = self.stock[tile]
        return True

    @property
    def backlog(self) -> int:
        """How many places the next `freeze` has to look at."""
        return len(self.touched) + len(self._unfrozen)

    def region(self) -> Box | None:
        """A touched place was non-blank before or after, so a step need not keep the region itself."""
        if self.touched:
            points = {place: self.point(place) for place in self.touched}
            self._unfrozen.update(points)
            self._region = union([self._region, box_around(points.values())])
            self.touched.clear()
        return self._region

    def freeze(self) -> Tiling:
        region, get = self.region(), self.tiles.get
        if self._unfrozen:
            changes = ((point, get(place, BLANK)) for place, point in self._unfrozen.items())
            self._frozen = self._frozen.changed(changes, region)
            self._unfrozen.clear()
        return self._frozen

    def thaw(self, tiling: Tiling) -> None:
        """Become this tiling, at the cost of what differs."""
        step = self.place(1, 0)
        for start, old, new in self.freeze().differing_rows(tiling):
            first = self.place(*start)
            for x, (was, tile) in enumerate(zip(split(old), split(new), strict=True)):
                if tile != BLANK:
                    self.tiles[first + x * step] = self.stock[tile]
                elif was != BLANK:
                    del self.tiles[first + x * step]
        self._frozen, self._region = tiling, tiling.region
