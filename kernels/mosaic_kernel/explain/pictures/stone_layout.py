"""Where a tile's stones lie, and their colours and heights. Both the pictures and the 3D view draw these.

A tile is laid as a mosaic maker would lay it. First a line of stones follows each stroke of the symbol,
then a line of the tile's colour goes along either side of it, and then the rest is filled in. That gives
the stones' middles, and each stone takes the room that is nearest to its own (see `voronoi`).

All chance is seeded by the tile and its variant, so a mosaic always looks the same.
"""

from collections.abc import Iterable
from functools import lru_cache
from random import Random
from typing import NamedTuple

from PIL import Image, ImageFilter

from ipymotley.display import colours, glyphs
from ipymotley.display.colours import Rgb
from mosaic_kernel.explain.pictures import voronoi
from mosaic_kernel.explain.pictures.sprites import far_colour
from mosaic_kernel.explain.pictures.voronoi import Spot
from mosaic_kernel.model.tiles import BLANK

VARIANTS = 6  # of each kind of tile, so that a field of equal tiles does not look printed
GROUT: Rgb = (66, 60, 55)
ACROSS = 6  # about this many stones lie along a tile's side

_BLANK_STONE: Rgb = (98, 90, 81)
_IVORY: Rgb = (250, 243, 224)
_JET: Rgb = (30, 29, 36)
_GAP = 0.13  # between stones, as a part of a stone's width
_STROKE = 0.105  # the width of the symbol's stones, as a part of the tile's
_GLYPH_PIXELS = 40  # across a tile, when looking for the symbol's strokes

Outline = tuple[tuple[float, float], ...]


class Shape(NamedTuple):
    """A stone's place in a tile, whatever the tile's colour."""

    outline: Outline  # a convex polygon in the unit square, clockwise on a screen
    in_symbol: bool


class Stone(NamedTuple):
    """One stone of one tile."""

    outline: Outline  # as in `Shape`
    colour: Rgb
    height: float  # above the grout, from 0 to 1


def variant_at(x: int, y: int) -> int:
    """Which variant lies at a place. All its numbers stay small, so JavaScript can work it out alike."""
    x, y = x % 251, y % 241
    return (x * x * 31 + y * y * 17 + x * y * 13 + x * 101 + y * 59) % 257 % VARIANTS


def stones(tile: str, variant: int, across: int = ACROSS) -> list[Stone]:
    """A tile's stones, in the order of `shapes`. A blank has low ones, of nearly the grout's colour."""
    chance = Random(f"{tile} {variant}").random
    ground = far_colour(tile) if across == 1 else colours.of_character(tile[0])
    symbol = _IVORY if colours.ink(ground) == colours.LIGHT_INK else _JET
    if across < ACROSS:  # A single stone stands for the symbol, so it has the symbol's own colour.
        symbol = colours.of_character(tile[1])
    laid = []
    for outline, in_symbol in shapes(tile[1], variant, across):
        # No two stones are quite the same: each is a little lighter or darker, and warmer or cooler.
        light, warmth = chance() + chance() - 1, chance() - 0.5
        if in_symbol:
            colour, height = _varied(symbol, 0.06 * light, 0.04 * warmth), 0.85
        elif tile == BLANK:
            colour, height = _varied(_BLANK_STONE, 0.16 * light, 0.05 * warmth), 0.1
        else:
            colour, height = _varied(ground, 0.2 * light - 0.03, 0.14 * warmth), 0.6
        laid.append(Stone(outline, colour, height + 0.15 * chance()))
    return laid


def shapes(symbol: str, variant: int, across: int = ACROSS) -> tuple[Shape, ...]:
    """Where the stones lie in any tile with this symbol. With fewer `across`, they do not spell it."""
    if symbol == "." or across < ACROSS:
        return _rows(variant, across, symbol != "." and across > 1)
    return _around_symbol(symbol)


@lru_cache(maxsize=64)
def _rows(variant: int, across: int, marks_middle: bool) -> tuple[Shape, ...]:
    spots = _uneven_grid(across, Random(variant))
    middle = min(spots, key=lambda spot: abs(spot - (0.5 + 0.5j)))
    return _shapes(spots, [middle] * marks_middle, _GAP / across)


@lru_cache(maxsize=512)
def _around_symbol(symbol: str) -> tuple[Shape, ...]:
    inner = _spaced([], _along_strokes(symbol), 0.95 * _STROKE)
    spots = _spaced(inner, _beside(inner), 0.68 * _STROKE)
    spots = _spaced(spots, _uneven_grid(ACROSS, Random(symbol)), 1.15 * _STROKE)
    return _shapes(spots, inner, _GAP * _STROKE)


def _along_strokes(symbol: str) -> list[Spot]:
    """Spots on the middle lines of the symbol's strokes. A blur makes those lines ridges of brightness."""
    size = _GLYPH_PIXELS
    glyph = glyphs.mask(symbol, 3 * size)
    if not (inked := glyph.getbbox()):
        return []
    # The glyph fills most of the tile, but a small letter stays smaller, so that `o` and `O` still differ.
    left, top, right, bottom = inked
    half = max(right - left, bottom - top, size * (1.35 if symbol.isalpha() else 1)) / 0.8 / 2
    x, y = (left + right) / 2, (top + bottom) / 2
    glyph = glyph.crop((round(x - half), round(y - half), round(x + half), round(y + half)))
    glyph = glyph.resize((size, size), Image.Resampling.BOX)
    ink = glyph.filter(ImageFilter.GaussianBlur(size / 24)).tobytes()
    least = max(1, max(ink) * 3 // 5)

    def is_on_ridge(at: int) -> bool:
        directions = (1, size, size - 1, size + 1)
        return sum([ink[at - step] <= ink[at] >= ink[at + step] for step in directions]) >= 2

    ridge = [at for at in range(size + 1, len(ink) - size - 1) if ink[at] >= least and is_on_ridge(at)]
    return [complex(at % size + 0.5, at // size + 0.5) / size for at in ridge]


def _beside(inner: list[Spot]) -> Iterable[Spot]:
    """Spots that hem in each stone of the symbol: across its stroke, and then beyond a stroke's end."""
    steps = []
    for spot in inner:
        nearest = min([other - spot for other in inner if other != spot], key=abs, default=1)
        steps.append((spot, nearest / abs(nearest) * _STROKE))
    yield from (spot + step * turn for spot, step in steps for turn in (1j, -1j))
    yield from (spot + step * turn for spot, step in steps for turn in (-1, 1))


def _uneven_grid(across: int, chance: Random) -> list[Spot]:
    def near(index: int) -> float:
        return (index + 0.5 + 0.55 * (chance.random() - 0.5)) / across

    return [complex(near(x), near(y)) for y in range(across) for x in range(across)]


def _spaced(laid: list[Spot], candidates: Iterable[Spot], least: float) -> list[Spot]:
    """Those laid, and then each candidate that is in the tile and has room (Poisson-disc sampling)."""
    spots, edge = list(laid), least / 4
    for spot in candidates:
        is_inside = edge < spot.real < 1 - edge and edge < spot.imag < 1 - edge
        if is_inside and min(map(abs, map(spot.__sub__, spots)), default=least) >= least:
            spots.append(spot)
    return spots


def _shapes(spots: list[Spot], in_symbol: list[Spot], gap: float) -> tuple[Shape, ...]:
    return tuple(
        Shape(tuple((corner.real, corner.imag) for corner in cell), spot in in_symbol)
        for spot, cell in zip(spots, voronoi.cells(spots, gap), strict=True)
    )


def _varied(colour: Rgb, light: float, warmth: float) -> Rgb:
    gain = 1 + light
    red, green, blue = colour[0] * (gain + warmth), colour[1] * gain, colour[2] * (gain - warmth)
    return min(255, int(red)), min(255, int(green)), min(255, int(blue))
