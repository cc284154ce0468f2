"""Lays out a small directed graph from the top down. It knows nothing of Modal.

This is the layered method of Sugiyama, Tagawa and Toda:

1. Turn round the arrows that close a cycle, so that all point down.
2. Put each box one layer below the lowest box that points to it.
3. Give an arrow an invisible box, called a bend here, in each layer that it passes.
4. Sort each layer so that few arrows cross.
5. Slide each box toward its neighbours, as far as the boxes beside it allow.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from math import inf
from statistics import fmean

SWEEPS = 12
BOX_GAP, BEND_GAP = 16, 9  # pixels between neighbours in a layer
MIN_LAYER_GAP, MAX_LAYER_GAP = 40, 120
SMALL = 700  # pixels of width
STRAIGHT = 30  # how much harder an arrow that should be straight pulls on its boxes

Point = tuple[float, float]


@dataclass(eq=False)
class Box:
    """Its `x` and `y` are those of its centre. A bend has no width."""

    layer: int = 0
    width: float = 0
    height: float = 0
    x: float = 0
    y: float = 0
    above: list["Link"] = field(default_factory=list)
    below: list["Link"] = field(default_factory=list)


@dataclass(eq=False)
class Link:
    """The part of an arrow between two layers that follow each other."""

    upper: Box
    lower: Box
    weight: int

    def other(self, box: Box) -> Box:
        return self.lower if box is self.upper else self.upper


class Layout:
    """Making one does steps 1 to 4. Then give the `boxes` their sizes, and call `place`.

    An arrow is a pair of indexes of two different boxes. Every box has to be reachable from the first.
    """

    def __init__(self, count: int, arrows: Sequence[tuple[int, int]], straight: set[tuple[int, int]]) -> None:
        self.boxes = [Box() for _ in range(count)]
        self.width = self.height = 0.0
        self._turned = _closing_cycles(count, arrows)
        downward = {arrow: arrow[::-1] if arrow in self._turned else arrow for arrow in arrows}
        parents = {box: [upper for upper, lower in downward.values() if lower == box] for box in range(count)}
        for box in TopologicalSorter(parents).static_order():
            self.boxes[box].layer = max((self.boxes[parent].layer + 1 for parent in parents[box]), default=0)
        self.layers: list[list[Box]] = [[] for _ in range(max(box.layer for box in self.boxes) + 1)]
        for each in self.boxes:
            self.layers[each.layer].append(each)
        self._links = {
            arrow: self._link(self.boxes[upper], self.boxes[lower], STRAIGHT if arrow in straight else 1)
            for arrow, (upper, lower) in downward.items()
        }
        self._sort_layers()

    def place(self, most_height: float = inf) -> None:
        """Give every box its position, with the picture's top left corner at (0, 0).

        To stay within `most_height`, layers move closer together, as far as `MIN_LAYER_GAP`.
        """
        # A small graph has room to spread out. No layer may stray past the widest, or the page would scroll.
        gap = BOX_GAP * (3 if max(_width(layer, 3 * BOX_GAP) for layer in self.layers) < SMALL else 1)
        room = max(SMALL, *(_width(layer, gap) for layer in self.layers))
        for sweep in range(4 * SWEEPS):
            for layer in self.layers[:: -1 if sweep % 2 else 1]:
                _slide(layer, gap, room)
        every = [box for layer in self.layers for box in layer]
        left = min(box.x - box.width / 2 for box in every)
        self.width = max(box.x + box.width / 2 for box in every) - left
        heights = [max(box.height for box in layer) for layer in self.layers]
        extras = [_gap_below(layer) - MIN_LAYER_GAP for layer in self.layers]
        spare = most_height - sum(heights) - MIN_LAYER_GAP * (len(heights) - 1)
        share, top = min(1, max(0, spare) / (sum(extras) or 1)), 0.0
        for layer, height, extra in zip(self.layers, heights, extras, strict=True):
            for box in layer:
                box.y, box.height = top + height / 2, box.height or height
            self.height = top + height
            top += height + MIN_LAYER_GAP + share * extra
        for box in every:
            box.x -= left

    def route(self, arrow: tuple[int, int]) -> list[tuple[Point, Point]]:
        """The two ends of each of an arrow's links, from its tail to its head."""
        ends = [
            (_port(link.upper, link, link.upper.below, 1), _port(link.lower, link, link.lower.above, -1))
            for link in self._links[arrow]
        ]
        return [(lower, upper) for upper, lower in ends[::-1]] if arrow in self._turned else ends

    def _link(self, upper: Box, lower: Box, weight: int) -> list[Link]:
        bends = [Box(layer) for layer in range(upper.layer + 1, lower.layer)]
        for bend in bends:
            self.layers[bend.layer].append(bend)
        links = [
            # Two bends pull hard on each other, which keeps a long arrow from wandering.
            Link(one, other, max(weight, 4 if one in bends and other in bends else 1))
            for one, other in pairwise([upper, *bends, lower])
        ]
        for link in links:
            link.upper.below.append(link)
            link.lower.above.append(link)
        return links

    def _sort_layers(self) -> None:
        """The barycentre heuristic: sort by where a box's neighbours are, and keep the best order seen."""
        best, fewest = self.layers, inf
        for layer in self.layers:
            _number(layer)
        for sweep in range(SWEEPS):
            for layer in self.layers[:: -1 if sweep % 2 else 1]:
                for box in layer:
                    links = box.below if sweep % 2 else box.above
                    box.x = fmean(link.other(box).x for link in links) if links else box.x
                layer.sort(key=lambda box: box.x)
                _number(layer)
            for layer in self.layers:
                _swap_neighbours(layer)
            crossings = sum(
                _crossings(box, other)
                for layer in self.layers
                for at, box in enumerate(layer)
                for other in layer[at + 1 :]
            )
            if crossings < fewest:
                best, fewest = [list(layer) for layer in self.layers], crossings
        self.layers = best


def _closing_cycles(count: int, arrows: Sequence[tuple[int, int]]) -> set[tuple[int, int]]:
    """The back edges of a depth-first search, which tries each box's arrows in the order given."""
    targets = [iter([head for tail, head in arrows if tail == box]) for box in range(count)]
    path, seen, found = [0], {0}, set()
    while path:
        target = next(targets[path[-1]], None)
        if target is None:
            path.pop()
        elif target in path:
            found.add((path[-1], target))
        elif target not in seen:
            seen.add(target)
            path.append(target)
    return found


def _number(layer: list[Box]) -> None:
    """While layers are being sorted, `x` is a box's place in its layer, counted from the middle."""
    for at, box in enumerate(layer):
        box.x = at - len(layer) / 2


def _crossings(left: Box, right: Box) -> int:
    """How often the links of two boxes of a layer cross, if they stand in this order."""
    above = sum(one.upper.x > other.upper.x for one in left.above for other in right.above)
    return above + sum(one.lower.x > other.lower.x for one in left.below for other in right.below)


def _swap_neighbours(layer: list[Box]) -> None:
    for at in range(len(layer) - 1):
        if _crossings(layer[at + 1], layer[at]) < _crossings(layer[at], layer[at + 1]):
            layer[at], layer[at + 1] = layer[at + 1], layer[at]
    _number(layer)


def _offsets(layer: list[Box], gap: float) -> list[float]:
    """How far each box is from the first, if they stand as close as they may."""
    apart = ((a.width + b.width) / 2 + (gap if a.width and b.width else BEND_GAP) for a, b in pairwise(layer))
    return list(accumulate(apart, initial=0.0))


def _width(layer: list[Box], gap: float) -> float:
    return _offsets(layer, gap)[-1] + (layer[0].width + layer[-1].width) / 2


def _slide(layer: list[Box], gap: float, room: float) -> None:
    """Move the boxes as near as they can get to where their links pull them, keeping their order.

    Boxes that would overlap form a group, which moves as one ("pool adjacent violators").
    """
    offsets = _offsets(layer, gap)
    lowest = (layer[0].width - room) / 2
    highest = lowest + room - _width(layer, gap)
    groups: list[tuple[float, float, int]] = []  # each has a position, a weight, and a number of boxes
    for box, offset in zip(layer, offsets, strict=True):
        pulls = [(link.other(box).x, link.weight) for link in box.above + box.below] or [(box.x, 1)]
        weight: float = sum(pull for _, pull in pulls)
        position, size = sum(x * pull for x, pull in pulls) / weight - offset, 1
        while groups and groups[-1][0] > position:
            its_position, its_weight, its_size = groups.pop()
            position = (position * weight + its_position * its_weight) / (weight + its_weight)
            weight, size = weight + its_weight, size + its_size
        groups.append((position, weight, size))
    positions = (position for position, _, size in groups for _ in range(size))
    for box, position, offset in zip(layer, positions, offsets, strict=True):
        box.x = min(max(lowest, position), highest) + offset


def _gap_below(layer: list[Box]) -> float:
    """Many or far-reaching arrows need more height to be told apart."""
    reaches = [abs(link.lower.x - box.x) for box in layer for link in box.below]
    wanted = max(min(25 + 13 * len(reaches), 60 + 2.5 * len(reaches)), max(reaches, default=0) / 4.5)
    return min(max(MIN_LAYER_GAP, wanted), MAX_LAYER_GAP)


def _port(box: Box, link: Link, side: list[Link], direction: int) -> Point:
    """Where a link meets a box. Those of one side are spread along it, in the order of their other ends."""
    place = sorted(side, key=lambda each: each.other(box).x).index(link)
    spacing = min(box.width / len(side), 28)
    return box.x + (place - (len(side) - 1) / 2) * spacing, box.y + direction * box.height / 2
