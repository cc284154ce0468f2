"""Points and rectangles. x grows to the right and y downwards, from the initial mosaic's first tile."""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

Point = tuple[int, int]


class Box(NamedTuple):
    """A rectangle of places."""

    left: int
    top: int
    right: int  # this and `bottom` lie just outside
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def holds(self, x: int, y: int) -> bool:
        return self.left <= x < self.right and self.top <= y < self.bottom

    def moved(self, x: int, y: int) -> "Box":
        return Box(self.left + x, self.top + y, self.right + x, self.bottom + y)

    def overlap(self, other: "Box") -> "Box | None":
        """The part that lies in both, if any."""
        left, top = max(self.left, other.left), max(self.top, other.top)
        right, bottom = min(self.right, other.right), min(self.bottom, other.bottom)
        return Box(left, top, right, bottom) if left < right and top < bottom else None

    def without(self, inner: "Box") -> Iterator["Box"]:
        """The rest of this box, as up to four boxes."""
        parts = (
            Box(self.left, self.top, self.right, inner.top),
            Box(self.left, inner.bottom, self.right, self.bottom),
            Box(self.left, inner.top, inner.left, inner.bottom),
            Box(inner.right, inner.top, self.right, inner.bottom),
        )
        return (part for part in parts if part.width and part.height)

    def part(self, width: int, height: int, around: Point) -> "Box":
        """As much of this box as fits that size, with a point as near its middle as can be."""
        width, height = min(width, self.width), min(height, self.height)
        left = max(self.left, min(around[0] - width // 2, self.right - width))
        top = max(self.top, min(around[1] - height // 2, self.bottom - height))
        return Box(left, top, left + width, top + height)


ORIGIN = Box(0, 0, 1, 1)


def box_around(points: Collection[Point]) -> Box | None:
    """The smallest box that holds the points."""
    if not points:
        return None
    xs, ys = zip(*points, strict=True)
    return Box(min(xs), min(ys), max(xs) + 1, max(ys) + 1)


def union(boxes: Iterable[Box | None]) -> Box | None:
    """The smallest box that holds the boxes."""
    if not (present := [box for box in boxes if box]):
        return None
    lefts, tops, rights, bottoms = zip(*present, strict=True)
    return Box(min(lefts), min(tops), max(rights), max(bottoms))


def in_words(point: Point) -> str:
    """A point for a message, where rows and columns count from 1."""
    return f"row {point[1] + 1:,}, column {point[0] + 1:,}"


def box_at(point: Point) -> Box:
    """The box of one place."""
    return ORIGIN.moved(*point)
