"""Draws a graph of tapes as an SVG picture.

An untrusted notebook drops inline SVG, but keeps an image. An image cannot see the page's theme, so all its
text stands on a fill of its own, and its lines have colours that show on both white and black.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from markupsafe import Markup
from wcwidth import wcswidth

from ipymotley import markup
from ipymotley.explain.spelling import common_start
from ipymotley.output import Picture
from modal_kernel.explain.paths.graph import Edge, Graph, Node
from modal_kernel.explain.paths.layout import BEND_GAP, BOX_GAP, Box, Layout, Point

PAGE_WIDTH = 880  # pixels that a layer tries to fit in
MAX_HEIGHT = 1300  # pixels; Notebook would put a much taller output in a very small scrolling box
MIN_SCALE = 0.85  # a picture that is still too large scrolls, since it could not be read any smaller
CHARACTER, LINE, PADDING, MARGIN = 7.25, 15, 8, 18  # pixels
MIN_COLUMNS, MAX_COLUMNS, MAX_LINES = 13, 70, 6  # of the text in a box
LOOP_WIDTH = 26
INK = "#1b1f27"


class Colours(NamedTuple):
    line: str
    fill: str


PLAIN = Colours("#8b929c", "#eef0f3")
OWN = Colours("#2f7de1", "#d6e7ff")
END = Colours("#1f9d57", "#c9f0d8")
CYCLE = Colours("#e07b12", "#ffe5c4")
ERROR = Colours("#e03e3e", "#ffdada")

_SVG = Markup(
    '<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" '
    'viewBox="{2} {2} {0:.0f} {1:.0f}" '
    'font-family="Menlo,Consolas,DejaVu Sans Mono,monospace" text-anchor="middle">{3}</svg>'
)
_IMAGE = Markup(
    '<div style="overflow:auto;max-height:{}px"><img src="data:image/svg+xml;base64,{}" alt="{}" '
    'style="margin:0;width:{:.0f}px;max-width:100%;min-width:{:.0f}px"></div>'
)
_HEAD = Markup(
    '<marker id="{}" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" '
    'markerUnits="userSpaceOnUse" orient="auto"><path d="M0 1L10 5L0 9z" fill="{}"/></marker>'
)
_ARROW = Markup(
    '<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}" marker-end="url(#{})"/>'
)
_RECTANGLE = Markup(
    '<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" rx="5" '
    'fill="{}" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>'
)
_TEXT = Markup('<text x="{:.1f}" y="{:.1f}" font-size="{}" fill="{}">{}</text>')

Curve = tuple[Point, Point, Point, Point]  # a cubic Bézier curve


class Drawing:
    """The picture of some of a graph's nodes. `texts` has the text of each, and the start comes first."""

    def __init__(self, graph: Graph, texts: Mapping[Node, str]) -> None:
        self._graph, self._nodes = graph, list(texts)
        index = {node: at for at, node in enumerate(texts)}
        self._arrows: dict[tuple[int, int], list[Edge]] = {}  # several rules may lead to the same tape
        for edge in (edge for node in texts for edge in node.edges if edge.target in index):
            self._arrows.setdefault((index[edge.source], index[edge.target]), []).append(edge)
        own = {arrow for arrow, edges in self._arrows.items() if any(edge.is_own for edge in edges)}
        self._layout = Layout(len(texts), [arrow for arrow in self._arrows if arrow[0] != arrow[1]], own)
        self._lines = self._wrapped(list(texts.values()))
        self._labels: list[Box] = []  # those that are placed so far
        self._loop_room = [self._room_for_loop(at) for at in range(len(texts))]
        for box, lines, room in zip(self._layout.boxes, self._lines, self._loop_room, strict=True):
            box.width = max(map(wcswidth, lines)) * CHARACTER + 2 * PADDING + 2 * room
            box.height = len(lines) * LINE + PADDING + 2
        self._layout.place(MAX_HEIGHT - 2 * MARGIN)
        for box, room in zip(self._layout.boxes, self._loop_room, strict=True):
            box.width -= 2 * room

    def html(self, alt: str) -> Markup:
        """The picture, in a box that scrolls if it has to."""
        layout = self._layout
        heads = [_HEAD.format(_name(colours), colours.line) for colours in (PLAIN, OWN, CYCLE)]
        # Modal's own arrows get the first choice of a place for their labels, and are drawn on top.
        arrows = sorted(self._arrows, key=lambda arrow: self._colours(arrow) is not OWN)
        lines, labels = zip(*map(self._arrow, arrows), strict=True) if arrows else ((), ())
        boxes = (part for at in range(len(self._nodes)) for part in self._box(at))
        parts = markup.join([*heads, *lines[::-1], *boxes, *labels[::-1]])
        width, height = layout.width + 2 * MARGIN, layout.height + 2 * MARGIN
        data = Picture(_SVG.format(width, height, -MARGIN, parts).encode(), alt).base64
        scale = min(1, max(MIN_SCALE, MAX_HEIGHT / height))
        html = _IMAGE.format(MAX_HEIGHT + 20, data, alt, scale * width, MIN_SCALE * width)
        is_cut = scale * height > MAX_HEIGHT + 20 or MIN_SCALE * width > PAGE_WIDTH + 200
        return markup.caption("Scroll the picture to see all of it.") + html if is_cut else html

    def _wrapped(self, texts: Sequence[str]) -> list[list[str]]:
        """Each text in lines, short enough for its layer to fit the page. One that is cut gets a number."""
        layout, wrapped = self._layout, []
        for at, text in enumerate(_without_common_parts(texts)):
            layer = layout.layers[layout.boxes[at].layer]
            boxes = sum(box in layout.boxes for box in layer)
            room = (PAGE_WIDTH - BEND_GAP * (len(layer) - boxes)) / boxes - BOX_GAP - 2 * PADDING
            columns = min(max(MIN_COLUMNS, int(room / CHARACTER)), MAX_COLUMNS)
            # XML has no way to hold a control character.
            text = "".join(character if character.isprintable() else "\ufffd" for character in text)
            lines = list(islice(_lines(text, columns), MAX_LINES + 1))
            if len(lines) > MAX_LINES:
                lines[MAX_LINES - 1 :] = [f"… [{at + 1}]"]
            wrapped.append(lines)
        return wrapped

    def _room_for_loop(self, at: int) -> float:
        return LOOP_WIDTH + _label_width(self._label((at, at))) / 2 if (at, at) in self._arrows else 0

    def _box(self, at: int) -> Iterator[Markup]:
        node, box, graph = self._nodes[at], self._layout.boxes[at], self._graph
        is_own = node in graph.own_nodes
        colours = OWN if is_own else CYCLE if any(map(graph.is_on_cycle, node.edges)) else PLAIN
        if node.is_end:
            colours = ERROR if node.error else END
            frame = Box(0, box.width + 6, box.height + 6, box.x, box.y)
            yield _rectangle(frame, Colours(OWN.line if is_own else colours.line, "none"), 1.5)
        has_more = node.is_open or any(edge.target not in self._nodes for edge in node.edges)
        yield _rectangle(box, colours, 2 if is_own or has_more else 1, "5 3" if has_more else "none")
        for row, line in enumerate(self._lines[at]):
            yield _TEXT.format(box.x, box.y - box.height / 2 + (row + 1) * LINE + 1.5, 12, INK, line)

    def _colours(self, arrow: tuple[int, int]) -> Colours:
        edges = self._arrows[arrow]
        return (
            OWN
            if any(edge.is_own for edge in edges)
            else CYCLE
            if self._graph.is_on_cycle(edges[0])
            else PLAIN
        )

    def _label(self, arrow: tuple[int, int]) -> str:
        labels = [edge.label for edge in self._arrows[arrow]]
        return " ".join(labels if len(labels) <= 3 else [*labels[:2], "…"])

    def _arrow(self, arrow: tuple[int, int]) -> tuple[Markup, Markup]:
        """Its line, and its label."""
        edge, colours, label = self._arrows[arrow][0], self._colours(arrow), self._label(arrow)
        if arrow[0] == arrow[1]:
            curves = [_loop(self._layout.boxes[arrow[0]])]
            spot = Box(0, _label_width(label), 13, *_point_on(curves[0], 0.5))
        else:
            curves = [_curve(*ends) for ends in self._layout.route(arrow)]
            spot = self._free_spot(curves[0], _label_width(label))
        if edge.target.is_end:  # the head stops at the outer frame
            curves[-1] = (*curves[-1][:3], (curves[-1][3][0], curves[-1][3][1] - 3))
        self._labels.append(spot)
        path = "L".join(
            "{:.1f} {:.1f}C{:.1f} {:.1f} {:.1f} {:.1f} {:.1f} {:.1f}".format(*sum(c, ())) for c in curves
        )
        is_cycle = self._graph.is_on_cycle(edge)
        dashes = "2 4" if not edge.move else "7 3" if is_cycle else "none"
        line = _ARROW.format("M" + path, colours.line, 2.6 if colours is OWN else 1.2, dashes, _name(colours))
        pill = _rectangle(spot, CYCLE if is_cycle else colours, 1)
        return line, pill + _TEXT.format(spot.x, spot.y + 3.5, 10, INK, label)

    def _free_spot(self, curve: Curve, width: float) -> Box:
        """The place on a curve where a label covers least of the others, and is nearest to the tail."""
        is_short = abs(curve[3][1] - curve[0][1]) < 60
        shares = (0.42, 0.3, 0.55) if is_short else (0.3, 0.2, 0.4, 0.5, 0.6, 0.13, 0.7, 0.78)
        spots = [Box(0, width, 13, *_point_on(curve, share)) for share in shares]
        return min(spots, key=lambda spot: sum(_overlap(spot, label) for label in self._labels))


def _lines(text: str, columns: int) -> Iterator[str]:
    """Break at the space that is inside the fewest trees, of those in the second half of a line."""
    while len(text) > columns:
        line = text[: columns + 1]
        depths = list(accumulate((character == "(") - (character == ")") for character in line))
        spaces = [at for at, character in enumerate(line) if character == " " and at]
        end = min(
            spaces, key=lambda at: (depths[at] if at >= columns // 2 else columns, -at), default=columns
        )
        yield text[:end]
        text = text[end:].lstrip(" ")
    yield text


def _without_common_parts(texts: Sequence[str]) -> Sequence[str]:
    """Long tapes often differ only in the middle, so "…" takes the place of what all start or end with."""
    if len(texts) < 2 or max(map(len, texts)) <= MAX_COLUMNS:
        return texts
    context, words = 2, [text.split(" ") for text in texts]
    start = max(0, common_start(*words) - context)
    end = max(0, common_start(*(each[start + context :][::-1] for each in words)) - context)
    return [
        " ".join(["…"] * (start > 0) + each[start : len(each) - end] + ["…"] * (end > 0)) for each in words
    ]


def _name(colours: Colours) -> str:
    return "head-" + colours.line[1:]


def _label_width(label: str) -> float:
    return 6.1 * len(label) + 6


def _rectangle(box: Box, colours: Colours, thickness: float, dashes: str = "none") -> Markup:
    corner = box.x - box.width / 2, box.y - box.height / 2
    return _RECTANGLE.format(*corner, box.width, box.height, colours.fill, colours.line, thickness, dashes)


def _overlap(one: Box, other: Box) -> float:
    across = (one.width + other.width) / 2 + 2 - abs(one.x - other.x)
    return max(0, across) * max(0, one.height + 2 - abs(one.y - other.y))


def _curve(tail: Point, head: Point) -> Curve:
    """Nearly straight, so that crossing arrows are easy to follow, but rounded off at both ends."""
    across, down = (head[0] - tail[0]) / 8, (head[1] - tail[1]) / 3
    return tail, (tail[0] + across, tail[1] + down), (head[0] - across, head[1] - down), head


def _loop(box: Box) -> Curve:
    x, reach = box.x + box.width / 2, LOOP_WIDTH * 4 / 3
    return (x, box.y - 7), (x + reach, box.y - 22), (x + reach, box.y + 22), (x, box.y + 7)


def _point_on(curve: Curve, share: float) -> Point:
    rest = 1 - share
    weights = rest**3, 3 * rest**2 * share, 3 * rest * share**2, share**3
    x, y = (sum(w * point[axis] for w, point in zip(weights, curve, strict=True)) for axis in (0, 1))
    return x, y
