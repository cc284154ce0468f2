"""Draws labelled rows in columns, on a dark card that suits either theme. Import this module late."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, pairwise

from PIL import Image, ImageDraw, ImageFont

from ipymotley.display import colours, glyphs
from motiflang_kernel.explain.listing import Entry
from motiflang_kernel.model.colours import is_swatch, rgb
from motiflang_kernel.model.operations import JUMPS
from motiflang_kernel.model.rows import Pattern, Row, Symbol

CARD, MARKED = (30, 33, 41), (104, 78, 16)
QUIET, PLAIN, FLOW, HEADING = (150, 157, 172), (236, 238, 243), (138, 196, 255), (255, 208, 112)
FLOWS = JUMPS | {"startblock", "endblock", "call", "return", "halt"}
MARGIN, SPACE = 10, 8
MAX_WIDTH = 980  # pixels, which is about what a notebook has
MAX_TILES = 24  # a wider row is squeezed to the width of this many
FEWEST_IN_A_COLUMN = 9


@dataclass(frozen=True)
class Scale:
    tile: int
    gap: int
    font: int


LARGE, SMALL = Scale(14, 5, 14), Scale(6, 3, 12)
MAX_LARGE = 60  # entries


def draw(entries: Sequence[Entry], marked: Entry | None = None) -> Image.Image:
    """The picture, with one entry highlighted."""
    scale = LARGE if len(entries) <= MAX_LARGE else SMALL
    digits = _lettering(str(max(entry.number or 0 for entry in entries)), scale.font - 2).width
    rows_at = SPACE + digits + SPACE
    labels_at = rows_at + _strip(entries[0].rows[0], scale.tile).width + SPACE
    width = labels_at + max(_lettering(entry.label, scale.font).width for entry in entries) + SPACE
    columns = _columns(entries, max(1, MAX_WIDTH // width))
    height = max(sum(_height(entry, scale) for entry in column) for column in columns)
    card = Image.new("RGB", (width * len(columns) + MARGIN, height + 2 * MARGIN), CARD)
    for count, column in enumerate(columns):
        x, y = count * width + MARGIN // 2, MARGIN
        for entry in column:
            bottom, middle = y + _height(entry, scale), y + _height(entry, scale) // 2
            if entry is marked:
                card.paste(MARKED, (x, y, x + width, bottom))
            for line, row in enumerate(entry.rows):
                top = middle - len(entry.rows) * scale.tile // 2 + line * scale.tile
                card.paste(_strip(row, scale.tile), (x + rows_at, top))
            number = _lettering(str(entry.number or ""), scale.font - 2)
            card.paste(QUIET, (x + SPACE + digits - number.width, middle - number.height // 2), number)
            label = _lettering(entry.label, scale.font)
            card.paste(_ink(entry), (x + labels_at, middle - label.height // 2), label)
            y = bottom
    return card.quantize(method=Image.Quantize.FASTOCTREE)  # a third of the bytes, and quicker to encode


def _columns(entries: Sequence[Entry], most: int) -> list[Sequence[Entry]]:
    count = max(1, min(most, len(entries) // FEWEST_IN_A_COLUMN))
    size = -(-len(entries) // count)
    return [entries[start : start + size] for start in range(0, len(entries), size)]


def _height(entry: Entry, scale: Scale) -> int:
    return max(len(entry.rows) * scale.tile, scale.font) + scale.gap


def _ink(entry: Entry) -> colours.Rgb:
    if not entry.number:
        return QUIET
    if entry.rows[0].pattern is Pattern.SOLID:
        return HEADING
    return FLOW if entry.label.split()[0] in FLOWS else PLAIN


@lru_cache(maxsize=512)
def _lettering(text: str, size: int) -> Image.Image:
    words = text.lstrip()
    indent = (len(text) - len(words)) * size // 3
    mask = Image.new("L", (indent + round(_font(size).getlength(words)) + 1, size + 6))
    ImageDraw.Draw(mask).text((indent, mask.height // 2), words, 255, _font(size), anchor="lm")
    return mask


@cache
def _font(size: int) -> glyphs.Font:
    return ImageFont.load_default(size)


def _strip(row: Row, tile: int) -> Image.Image:
    strip = Image.new("RGB", (min(row.width, MAX_TILES) * tile, tile))
    edges = (width * strip.width // row.width for width in accumulate(row.widths, initial=0))
    for symbol, (left, right) in zip(row.runs, pairwise(edges), strict=True):
        if row.width <= MAX_TILES:
            strip.paste(_run(symbol, right - left, tile), (left, 0))
        elif left < right:
            strip.paste(rgb(symbol), (left, 0, right, tile))
    return strip


@lru_cache(maxsize=1024)
def _run(symbol: Symbol, width: int, tile: int) -> Image.Image:
    run = Image.new("RGB", (width, tile), fill := rgb(symbol))
    if isinstance(symbol, str) and not is_swatch(symbol):
        for x in range(0, width, tile):
            glyphs.draw(run, symbol, (x, 0), tile, colours.ink(fill))
    return run
