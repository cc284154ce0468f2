"""Draws "Motley Glyphs", the font of morphene's commands, into style/motley-glyphs.ttf.

CJK fonts draw ⿰ to ⿻ as dotted boxes that look alike at the size of code. These keep each one's layout,
in solid strokes. A unit below is one pixel at Jupyter's 13px, so straight edges come out sharp.
"""

import math
from io import BytesIO
from itertools import pairwise
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.tables._g_l_y_f import Glyph, flagOverlapSimple

Point = tuple[float, float]
Shape = list[list[Point]]  # outlines: clockwise ones are filled, and the others cut holes

FILE = Path(__file__).parent / "style" / "motley-glyphs.ttf"
UNIT = 100
EM = 13 * UNIT
ADVANCE = 1565  # two columns of a monospaced font, as a terminal gives ⿰
LEFT, BOTTOM = 2, -1  # of the square, 11 units a side, in which each glyph is drawn


def block(left: float, bottom: float, right: float, top: float) -> Shape:
    return [[(left, bottom), (left, top), (right, top), (right, bottom)]]


def hole(shape: Shape) -> Shape:
    return [outline[::-1] for outline in shape]


def frame(left: float, bottom: float, right: float, top: float) -> Shape:
    return block(left, bottom, right, top) + hole(block(left + 1, bottom + 1, right - 1, top - 1))


def arc(x: float, y: float, radius: float, start: float, end: float) -> list[Point]:
    """Points on a circle, between two angles in degrees."""
    angles = (math.radians(start + (end - start) * step / 24) for step in range(25))
    return [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]


def disc(radius: float) -> Shape:
    return [arc(5.5, 5.5, radius, 360, 0)[:-1]]


def line(*points: Point, width: float = 1.3) -> Shape:
    """Straight strokes with square ends, from each point to the next."""
    shape = []
    for (x0, y0), (x1, y1) in pairwise(points):
        scale = width / 2 / math.hypot(x1 - x0, y1 - y0)
        x, y = (x1 - x0) * scale, (y1 - y0) * scale
        start = [(x0 - x + y, y0 - y - x), (x0 - x - y, y0 - y + x)]
        shape.append([*start, (x1 + x - y, y1 + y + x), (x1 + x + y, y1 + y - x)])
    return shape


def arrow(y: float, spread: float) -> Shape:
    head = [(10 - spread, y + spread), (10, y), (10 - spread, y - spread)]
    return block(0, y - 0.6, 10, y + 0.6) + line(*head)


def turned(shape: Shape, quarters: int) -> Shape:
    """Clockwise, about the middle of the square."""
    for _ in range(quarters):
        shape = [[(y, 11 - x) for x, y in outline] for outline in shape]
    return shape


TWO_PARTS = block(0, 0, 4, 11) + frame(6, 0, 11, 11)
THREE_PARTS = block(0, 0, 2, 11) + block(4, 0, 7, 11) + block(9, 0, 11, 11)
CORNER = block(0, 0, 2, 11) + block(0, 9, 11, 11) + block(5, 0, 11, 6) + hole(block(6, 1, 10, 5))
THREE_SIDES = block(0, 0, 2, 11) + block(0, 9, 11, 11) + block(9, 0, 11, 11) + block(4, 0, 7, 6)
ARCH = [[(1, 1), *arc(5.5, 5.5, 4.5, 180, 0), (10, 1), (8.7, 1), *arc(5.5, 5.5, 3.2, 0, 180), (2.3, 1)]]
TWO_ARROWS = arrow(8.5, 2) + arrow(2.5, 2)
PIECE: Shape = [[(0, 0), (1.5, 7.5), (5.5, 11), (9.5, 7.5), (11, 0)]]
INSIDE_PIECE: Shape = [[(2.2, 2), (3.1, 6.6), (5.5, 8.7), (7.9, 6.6), (8.8, 2)]]

SHAPES: dict[str, Shape] = {
    "⿰": TWO_PARTS,
    "⿱": turned(TWO_PARTS, 1),
    "⿲": THREE_PARTS,
    "⿳": turned(THREE_PARTS, 1),
    "⿴": block(0, 0, 11, 11) + hole(block(2, 2, 9, 9)) + block(4, 4, 7, 7),
    "⿵": THREE_SIDES,
    "⿶": turned(THREE_SIDES, 2),
    "⿷": turned(THREE_SIDES, 3),
    "⿸": CORNER,
    "⿹": turned(CORNER, 1),
    "⿺": turned(CORNER, 3),
    "⿻": frame(0, 3, 8, 11) + block(4, 0, 11, 7),
    "→": arrow(5.5, 3.2),
    "←": turned(arrow(5.5, 3.2), 2),
    "⇉": TWO_ARROWS,
    "⇇": turned(TWO_ARROWS, 2),
    "∩": ARCH,
    "∪": turned(ARCH, 2),
    "∅": disc(4.6) + hole(disc(3.4)) + line((1, 1), (10, 10), width=1.2),
    "∙": disc(2.4),
    "☖": PIECE + hole(INSIDE_PIECE),
    "☗": PIECE,
}


def glyph(shape: Shape) -> Glyph:
    pen = TTGlyphPen(None)
    for outline in shape:
        first, *rest = ((round((x + LEFT) * UNIT), round((y + BOTTOM) * UNIT)) for x, y in outline)
        pen.moveTo(first)
        for point in rest:
            pen.lineTo(point)
        pen.closePath()
    drawn = pen.glyph()
    if shape:
        drawn.flags[0] |= flagOverlapSimple  # or macOS would leave a hole where two strokes cross
    return drawn


def font() -> bytes:
    names = {character: f"uni{ord(character):04X}" for character in SHAPES}
    glyphs = {".notdef": glyph([])} | {names[character]: glyph(shape) for character, shape in SHAPES.items()}
    ascent, descent = 11 * UNIT, 2 * UNIT
    builder = FontBuilder(EM, isTTF=True)
    builder.updateHead(created=3_800_000_000, modified=3_800_000_000)  # the same bytes every time
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(character): name for character, name in names.items()})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (ADVANCE, drawn.xMin) for name, drawn in glyphs.items()})
    builder.setupHorizontalHeader(ascent=ascent, descent=-descent)
    builder.setupNameTable({"familyName": "Motley Glyphs", "styleName": "Regular", "psName": "MotleyGlyphs"})
    builder.setupOS2(
        sTypoAscender=ascent, sTypoDescender=-descent, usWinAscent=ascent, usWinDescent=descent, fsType=0
    )
    builder.setupPost()
    file = BytesIO()
    builder.save(file)
    return file.getvalue()


if __name__ == "__main__":
    FILE.write_bytes(font())
