"""A mosaic as a value that never changes: a persistent data structure, with structural sharing.

It is kept in blocks of 32 by 32 places, and a mosaic that is made from another shares every block that
stayed the same. So changing one tile in a million copies one block and the table of blocks, and fifty
states for `%undo` take little more memory than one.

A *run* is some tiles side by side as one string, such as "a0..b1".
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, product

from mosaic_kernel.model.geometry import Box, Point, union
from mosaic_kernel.model.tiles import BLANK, WILD, forms_of, split

SIDE = 32
BLANK_ROW = BLANK * SIDE


@dataclass(frozen=True)
class Block:
    """A square of the mosaic that holds a tile."""

    left: int
    top: int
    rows: Mapping[int, str]  # by y, each the run of `SIDE` tiles; blank rows are left out

    @cached_property
    def box(self) -> Box:
        """The smallest that holds the block's tiles."""
        start, end = min(map(_start, self.rows.values())) // 2, max(map(_end, self.rows.values())) // 2
        return Box(self.left + start, min(self.rows), self.left + end, max(self.rows) + 1)

    @cached_property
    def census(self) -> Mapping[str, int]:
        """How often each tile is here, but for the blank."""
        counts = Counter(split("".join([row[_start(row) : _end(row)] for row in self.rows.values()])))
        counts.pop(BLANK, None)
        return counts

    def find(self, form: str) -> Iterator[Point]:
        """Where the tiles are that a form accepts."""
        wanted, half = form.strip(WILD), int(form[0] == WILD)
        for y, row in self.rows.items():
            at = -1
            while (at := row.find(wanted, at + 1)) >= 0:
                if at % 2 == half:
                    yield self.left + at // 2, y


@dataclass(frozen=True)
class Tiling:
    """A whole mosaic, with its region."""

    blocks: Mapping[Point, Block] = field(default_factory=dict)  # by top-left corner
    region: Box | None = None  # holds every tile that has ever been non-blank

    @classmethod
    def of(cls, runs: Iterable[str]) -> "Tiling":
        """From each row's run of tiles."""
        rows: dict[Point, dict[int, str]] = defaultdict(dict)
        for y, run in enumerate(runs):
            for left in range(0, len(run) // 2, SIDE):
                if (row := run[2 * left : 2 * (left + SIDE)].ljust(2 * SIDE, ".")) != BLANK_ROW:
                    rows[left, y - y % SIDE][y] = row
        blocks = {corner: Block(*corner, each) for corner, each in rows.items()}
        return cls(blocks, cls(blocks).box)

    def changed(self, tiles: Iterable[tuple[Point, str]], region: Box | None) -> "Tiling":
        """A new mosaic, with these tiles written."""
        rows: dict[Point, str] = {}
        for (x, y), tile in tiles:
            left, at = x - x % SIDE, x % SIDE * 2
            row = rows.get((left, y)) or self._rows_at((left, y - y % SIDE)).get(y, BLANK_ROW)
            if not row.startswith(tile, at):
                rows[left, y] = row[:at] + tile + row[at + 2 :]
        return self.with_rows(rows.items(), region)

    def with_rows(self, new_rows: Iterable[tuple[Point, str]], region: Box | None) -> "Tiling":
        """A new mosaic, with whole rows of blocks replaced. Each comes with the point of its first tile."""
        drafts: dict[Point, dict[int, str]] = {}
        for (left, y), row in new_rows:
            corner = left, y - y % SIDE
            if (rows := drafts.get(corner)) is None:
                rows = drafts[corner] = dict(self._rows_at(corner))
            rows[y] = row
        blocks = dict(self.blocks)
        for corner, rows in drafts.items():
            if not (rows := {y: row for y, row in rows.items() if row != BLANK_ROW}):
                blocks.pop(corner, None)
            elif rows != self._rows_at(corner):
                blocks[corner] = Block(*corner, rows)
        return Tiling(blocks, region)

    @cached_property
    def box(self) -> Box | None:
        """The smallest that holds every non-blank tile."""
        if not self.blocks:
            return None
        lefts, tops = zip(*self.blocks, strict=True)
        xs, ys = (min(lefts), max(lefts)), (min(tops), max(tops))
        return union(block.box for (x, y), block in self.blocks.items() if x in xs or y in ys)

    def census(self) -> Counter[str]:
        """How often each tile is in the mosaic, but for the blank."""
        counts: Counter[str] = Counter()
        for block in self.blocks.values():
            counts.update(block.census)
        return counts

    def blocks_in(self, box: Box) -> Iterator[Block]:
        """The blocks that overlap a box."""
        corners = product(
            range(box.left - box.left % SIDE, box.right, SIDE),
            range(box.top - box.top % SIDE, box.bottom, SIDE),
        )
        return filter(None, map(self.blocks.get, corners))

    def at(self, x: int, y: int) -> str:
        """The tile at a point."""
        at = x % SIDE * 2
        return self._rows_at((x - x % SIDE, y - y % SIDE)).get(y, BLANK_ROW)[at : at + 2]

    def runs(self, box: Box) -> Iterator[str]:
        """The run of tiles in each row of a box."""
        lefts, skipped = range(box.left - box.left % SIDE, box.right, SIDE), box.left % SIDE * 2
        for top in range(box.top - box.top % SIDE, box.bottom, SIDE):
            band = [self._rows_at((left, top)) for left in lefts]
            for y in range(max(top, box.top), min(top + SIDE, box.bottom)):
                yield "".join([rows.get(y, BLANK_ROW) for rows in band])[skipped : skipped + 2 * box.width]

    def differing_rows(self, other: "Tiling") -> Iterator[tuple[Point, str, str]]:
        """For each row of a block in which the two differ: a point, and both runs of tiles from there."""
        for corner in self.blocks.keys() | other.blocks.keys():
            ours, theirs = self._rows_at(corner), other._rows_at(corner)
            if ours is not theirs:
                for y in ours.keys() | theirs.keys():
                    if (our := ours.get(y, BLANK_ROW)) != (their := theirs.get(y, BLANK_ROW)):
                        start, end = min(_start(our), _start(their)), max(_end(our), _end(their))
                        yield (corner[0] + start // 2, y), our[start:end], their[start:end]

    def text(self, most: int) -> str:
        """Cropped to the non-blank tiles, with trailing blanks dropped. It stops soon after `most`."""
        if not (box := self.box):
            return BLANK
        pieces, size, x, y = [], 0, box.left, box.top
        for (left, row_y), row in self._rows_in_order():
            if row_y > y:
                pieces.append("\n" + f"{BLANK}\n" * min(row_y - y - 1, most))
                size += len(pieces[-1])
                x, y = box.left, row_y
            tiles = split(row[: _end(row)])[max(0, x - left) :]
            pieces.append(" " * (x > box.left) + f"{BLANK} " * min(left - x, most) + " ".join(tiles))
            size += len(pieces[-1])
            x = max(x, left) + len(tiles)
            if size > most:
                break
        return "".join(pieces)

    def _rows_in_order(self) -> Iterator[tuple[Point, str]]:
        blocks = sorted(self.blocks.values(), key=lambda block: block.top)
        for _, band in groupby(blocks, key=lambda block: block.top):
            for y, left, row in sorted((y, b.left, row) for b in band for y, row in b.rows.items()):
                yield (left, y), row

    def _rows_at(self, corner: Point) -> Mapping[int, str]:
        block = self.blocks.get(corner)
        return block.rows if block else {}


class FormLocations:
    """Which blocks of a tiling hold which forms, and how many tiles fit each: an inverted index."""

    def __init__(self, tiling: Tiling) -> None:
        self.counts: Counter[str] = Counter()
        self._blocks: dict[str, dict[Point, Block]] = defaultdict(dict)
        by_tile: dict[str, dict[Point, Block]] = defaultdict(dict)
        for corner, block in tiling.blocks.items():
            for tile in block.census:
                by_tile[tile][corner] = block
        for tile, blocks in by_tile.items():
            count = sum(block.census[tile] for block in blocks.values())
            for form in forms_of(tile):
                self.counts[form] += count
                self._blocks[form].update(blocks)

    def blocks(self, form: str) -> Iterable[Block]:
        """The blocks that hold a tile which this form accepts."""
        return self._blocks.get(form, {}).values()


def _start(row: str) -> int:
    """The offset of the first non-blank tile."""
    return (len(row) - len(row.lstrip("."))) // 2 * 2


def _end(row: str) -> int:
    return (len(row.rstrip(".")) + 1) // 2 * 2
