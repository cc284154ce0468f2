"""Divides the unit square into convex cells, one around each of some points: a Voronoi diagram.

A point's cell is all that lies nearer to it than to any other point. So it starts as the whole square,
and each neighbour cuts off what lies beyond the line halfway between the two.
"""

from collections.abc import Sequence

Spot = complex  # x is the real part and y the imaginary one, so `abs(a - b)` is a distance


def cells(spots: Sequence[Spot], gap: float) -> list[list[Spot]]:
    """Each spot's cell as its corners in order, with this gap between cells and half of it at the edge."""
    low, high = gap / 2, 1 - gap / 2
    square = [complex(low, low), complex(high, low), complex(high, high), complex(low, high)]
    return [_cell(spot, spots, square, gap) for spot in spots]


def _cell(spot: Spot, spots: Sequence[Spot], square: list[Spot], gap: float) -> list[Spot]:
    corners, radius = [corner - spot for corner in square], 2.0
    for offset in sorted([other - spot for other in spots], key=abs)[1:]:
        distance = abs(offset)
        reach, direction = (distance - gap) / 2, offset / distance
        if reach > radius:
            break  # This neighbour is too far away to cut anything off, and so are the rest.
        beyond = [(corner / direction).real - reach for corner in corners]
        if max(beyond) > 0:
            corners = _cut(corners, beyond)
            radius = max(map(abs, corners))
    return [corner + spot for corner in corners]


def _cut(corners: list[Spot], beyond: list[float]) -> list[Spot]:
    """Clip a polygon at a line, given how far each corner lies beyond it (Sutherland and Hodgman)."""
    kept, previous, was_beyond = [], corners[-1], beyond[-1]
    for corner, is_beyond in zip(corners, beyond, strict=True):
        if (was_beyond > 0) != (is_beyond > 0):
            kept.append(previous + (corner - previous) * was_beyond / (was_beyond - is_beyond))
        if is_beyond <= 0:
            kept.append(corner)
        previous, was_beyond = corner, is_beyond
    return kept
