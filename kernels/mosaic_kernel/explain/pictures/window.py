"""Chooses which part of a mosaic a picture shows, how large its tiles are, and in which style."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from ipymotley.settings import Settings
from mosaic_kernel.model.geometry import ORIGIN, Box, Point, in_words, union
from mosaic_kernel.model.tiling import Tiling


class Style(Enum):
    """How tiles are drawn, as `%style` chooses."""

    TILES = "tiles"
    STONES = "stones"

    @classmethod
    def of(cls, settings: Settings) -> "Style":
        return cls(settings.choices.get("style", "tiles"))


class Room(NamedTuple):
    """The most that a picture may take, in pixels."""

    width: int
    height: int
    tile: int

    def tile_size(self, box: Box) -> int:
        """The largest at which the box fits, but at least one pixel."""
        return max(1, min(self.tile, self.width // box.width, self.height // box.height))

    def holds(self, box: Box, tile_size: int = 1) -> bool:
        return box.width * tile_size <= self.width and box.height * tile_size <= self.height


def extent(tilings: Sequence[Tiling]) -> Box:
    """The smallest box that holds all their tiles."""
    return union(tiling.box for tiling in tilings) or ORIGIN


def window(tilings: Sequence[Tiling], room: Room, focus: Point | None = None) -> Box:
    """All of their tiles if a pixel each allows it, or else those around the focus or the first tile."""
    box = extent(tilings)
    if room.holds(box):
        return box
    focus = focus or next(tiling.blocks[min(tiling.blocks)].box[:2] for tiling in tilings if tiling.blocks)
    part = box.part(room.width, room.height, focus)
    # What is left of a sparse mosaic may be a few tiles, which can then be drawn large.
    return union(part.overlap(block.box) for tiling in tilings for block in tiling.blocks_in(part)) or part


def size_in_words(box: Box) -> str:
    """Such as "20 by 5"."""
    return f"{box.width:,} by {box.height:,}"


def part_in_words(part: Box, whole: Box) -> str:
    """The sentence that says which part a picture shows, or nothing if it shows the whole."""
    if part.overlap(whole) == whole:
        return ""
    return f"Showing {size_in_words(part)} of {size_in_words(whole)}, from {in_words((part.left, part.top))}."
