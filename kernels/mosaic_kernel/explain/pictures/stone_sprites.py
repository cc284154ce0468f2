"""How one tile looks in stones, at any size: the shapes of `stone_layout` in grout, lit from the upper left.

Shaping and lighting are the slow part, and do not depend on a tile's colour. So they are done once for
each layout, as a picture in which a pixel holds its stone's number. A palette then colours that picture.
"""

from functools import lru_cache
from random import Random

from PIL import Image, ImageChops, ImageDraw, ImageFilter

from ipymotley.display import colours
from mosaic_kernel.explain.pictures.sprites import change_mark, far_colour
from mosaic_kernel.explain.pictures.stone_layout import ACROSS, GROUT, Shape, shapes, stones
from mosaic_kernel.model.tiles import BLANK

MAX_SYMBOLS = 128  # that one picture spells out, since each takes some milliseconds to lay
_COARSE = 3
# In pixels, the smallest tile for each number of stones along its side. A smaller tile is a plain square.
_SMALLEST = {ACROSS: 22, _COARSE: 12, 1: 5}
_NEUTRAL = 128  # the light that leaves a colour as it is


def detail(size: int, symbols: int) -> int:
    """How many stones lie along the side of a tile of this size, in a picture with so many symbols."""
    across = next((across for across, smallest in _SMALLEST.items() if size >= smallest), 0)
    return min(across, _COARSE) if symbols > MAX_SYMBOLS else across


@lru_cache(maxsize=1024)
def pixels(tile: str, variant: int, size: int, across: int, marked: bool) -> bytes:
    """A tile's RGBA pixels. A marked one has the corner that stands for a change."""
    if not across:
        return bytes((*(GROUT if tile == BLANK else far_colour(tile)), 255)) * size**2
    numbered, light = _relief(shapes(tile[1], variant, across), size, is_low=tile == BLANK)
    image = numbered.copy()
    image.putpalette([*GROUT, *(part for stone in stones(tile, variant, across) for part in stone.colour)])
    image = ImageChops.hard_light(image.convert("RGB").reduce(numbered.width // size), light)
    if marked:
        ground = GROUT if tile == BLANK else colours.of_character(tile[0])
        image.paste(colours.ink(ground), mask=change_mark(size, part=6))
    return image.convert("RGBA").tobytes()


@lru_cache(maxsize=256)
def _relief(layout: tuple[Shape, ...], size: int, is_low: bool) -> tuple[Image.Image, Image.Image]:
    """The stones by number, drawn large for smooth edges, and the light that falls on them."""
    fine = max(2, 120 // size if len(layout) > 9 else 4)
    side = size * fine
    stone_width = side / len(layout) ** 0.5
    numbered = Image.new("L", (side, side))
    pen = ImageDraw.Draw(numbered)
    for number, shape in enumerate(layout, 1):
        pen.polygon([(x * side - 0.5, y * side - 0.5) for x, y in shape.outline], fill=number)
    # A blur of the stones serves as their height, which falls away towards each edge.
    height = numbered.point([0] + [255] * 255).filter(ImageFilter.BoxBlur(stone_width / 12))
    # Slopes that face the light are brighter: they are higher than what lies a little nearer to it.
    step = max(1, round(stone_width / 14))
    nearer, farther = ImageChops.offset(height, step), ImageChops.offset(height, -step)
    light = ImageChops.subtract(farther, nearer, 9 if is_low else 2.0, _NEUTRAL).reduce(fine)
    return numbered, ImageChops.add(light, _grain(size), offset=-_NEUTRAL).convert("RGB")


@lru_cache(maxsize=16)
def _grain(size: int) -> Image.Image:
    """Fine speckles, without which the stones would look like plastic."""
    noise = Image.frombytes("L", (size, size), Random(size).randbytes(size * size))
    return noise.point([_NEUTRAL + (value - _NEUTRAL) // 28 for value in range(256)])
