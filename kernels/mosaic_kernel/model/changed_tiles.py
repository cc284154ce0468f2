"""Counts the tiles in which two mosaics differ, and finds where they lie."""

from dataclasses import dataclass
from itertools import islice

from mosaic_kernel.model.geometry import Box, Point, union
from mosaic_kernel.model.tiles import BLANK, split
from mosaic_kernel.model.tiling import Tiling

MAX_ROWS_COMPARED = 12_000


@dataclass(frozen=True)
class ChangedTiles:
    """A summary of a difference. Of a vast one, only a part is counted."""

    count: int
    box: Box | None  # holds them all
    first: Point | None = None  # a changed tile that is not blank now, to centre a picture on
    is_exact: bool = True

    @classmethod
    def between(cls, earlier: Tiling, tiling: Tiling) -> "ChangedTiles":
        count, boxes = 0, []
        for (left, y), old, new in islice(earlier.differing_rows(tiling), MAX_ROWS_COMPARED):
            pairs = zip(split(old), split(new), strict=True)
            xs = [x for x, (was, tile) in enumerate(pairs, left) if was != tile]
            count += len(xs)
            boxes.append(Box(xs[0], y, xs[-1] + 1, y + 1))
        if len(boxes) == MAX_ROWS_COMPARED:
            return cls(MAX_ROWS_COMPARED, union([earlier.box, tiling.box]), is_exact=False)
        firsts = ((box.left, box.top) for box in boxes if tiling.at(box.left, box.top) != BLANK)
        return cls(count, union(boxes), min(firsts, default=None))

    @property
    def amount(self) -> str:
        """The count in words: "1,200", or "at least 12,000"."""
        return f"{'' if self.is_exact else 'at least '}{self.count:,}"
