"""How one flat tile looks, at any size. The gaps and the blanks are translucent, so they suit any theme."""

from functools import lru_cache

from PIL import Image, ImageChops, ImageDraw

from ipymotley.display import colours, glyphs
from ipymotley.display.colours import Rgb
from mosaic_kernel.model.tiles import BLANK

GREY = (128, 132, 140)
SMALLEST_SHAPED = 5  # in pixels; a smaller tile is a plain square
SMALLEST_MARKED = 7
SMALLEST_APART = 12
FINE = 4  # shapes are drawn this much larger and then reduced, for smooth edges


@lru_cache(maxsize=1024)
def pixels(tile: str, size: int, marked: bool) -> bytes:
    """A tile's RGBA pixels. A marked one has the corner that stands for a change."""
    if size < SMALLEST_SHAPED:
        return bytes((*GREY, 22) if tile == BLANK else (*far_colour(tile), 255)) * size**2
    colour = GREY if tile == BLANK else colours.of_character(tile[0])
    image = Image.new("RGB", (size, size), colour)
    if tile == BLANK:
        faint = _outline(size, 0 if marked else (size - 2) * 2 // 5).point(
            lambda alpha: alpha // (6 if marked else 4)
        )
        image.putalpha(ImageChops.lighter(faint, change_mark(size)) if marked else faint)
        return image.tobytes()
    if size >= glyphs.SMALLEST_TILE:
        image.paste((255, 255, 255), mask=_glaze(size))
        # A rim, so that even a white tile stands out from a white page.
        image.paste((0, 0, 0), mask=_outline(size, 1).point(lambda alpha: (255 - alpha) // 7))
    _draw_symbol(image, tile[1], colours.ink(colour))
    if marked:
        image.paste(colours.ink(colour), mask=change_mark(size))
    # Between small tiles, open gaps would drown the picture in a grid.
    image.putalpha(_outline(size).point(lambda alpha: max(alpha, 190 if size < SMALLEST_APART else 0)))
    return image.tobytes()


def far_colour(tile: str) -> Rgb:
    """With no room for its symbol, a tile is tinted by it."""
    colour = colours.of_character(tile[0])
    tint = colour if tile[1] == "." else colours.of_character(tile[1])
    red, green, blue = ((3 * own + 2 * other) // 5 for own, other in zip(colour, tint, strict=True))
    return red, green, blue


def _draw_symbol(image: Image.Image, symbol: str, ink: Rgb) -> None:
    if symbol == ".":
        return
    face = image.width - _gap(image.width)
    if face >= glyphs.SMALLEST_TILE:
        glyphs.draw(image, symbol, (0, 0), face, ink)
    else:
        edge = max(1, face // 4)
        image.paste(colours.of_character(symbol), (edge, edge, face - edge, face - edge))


def _gap(size: int) -> int:
    return 2 if size >= 24 else 1


@lru_cache(maxsize=64)
def _outline(size: int, inset: int = 0) -> Image.Image:
    mask, face = Image.new("L", (size * FINE, size * FINE)), (size - _gap(size)) * FINE
    start, end = inset * FINE, face - inset * FINE - 1
    radius = min(face // 7, (end - start) // 3) if size >= SMALLEST_APART else 0
    ImageDraw.Draw(mask).rounded_rectangle((start, start, end, end), radius, fill=255)
    return mask.reduce(FINE)


@lru_cache(maxsize=64)
def change_mark(size: int, part: int = 4) -> Image.Image:
    """The mask of the corner that marks a changed tile. Its side is one `part` of the tile's."""
    mask, face = Image.new("L", (size * FINE, size * FINE)), (size - _gap(size)) * FINE
    inset = face // 11 if size > 13 else 0
    side, edge = max(face // part, 3 * FINE), face - inset
    ImageDraw.Draw(mask).polygon([(edge - side, inset), (edge, inset), (edge, inset + side)], fill=225)
    return mask.reduce(FINE)


@lru_cache(maxsize=64)
def _glaze(size: int) -> Image.Image:
    """Light from above, as on a glazed tile."""
    rows = (max(0, 44 - 70 * y // size) for y in range(size))
    return Image.frombytes("L", (size, size), b"".join(bytes([light]) * size for light in rows))
