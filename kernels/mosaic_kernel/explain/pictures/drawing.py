"""A part of a mosaic as a Pillow image. Pillow is slow to import, so import this module late."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from PIL import Image, ImageDraw

from ipymotley.display import colours, pictures
from ipymotley.settings import Settings
from mosaic_kernel.explain.pictures import sprites, stone_sprites
from mosaic_kernel.explain.pictures.sprites import SMALLEST_MARKED, SMALLEST_SHAPED
from mosaic_kernel.explain.pictures.stone_layout import variant_at
from mosaic_kernel.explain.pictures.window import Room, Style
from mosaic_kernel.model.geometry import ORIGIN, Box
from mosaic_kernel.model.tiles import split
from mosaic_kernel.model.tiling import SIDE, Tiling

WHOLE = {Style.TILES: Room(2000, 2000, 36), Style.STONES: Room(2000, 2000, 128)}


def draw(
    tiling: Tiling, box: Box, size: int, earlier: Tiling | None = None, style: Style = Style.TILES
) -> Image.Image:
    """Each tile is `size` pixels wide. Those that differ from the earlier tiling are marked, given room."""
    if size < SMALLEST_SHAPED:
        return pictures.enlarge(_from_afar(tiling, box, style), size)
    runs = list(tiling.runs(box))
    old_runs = earlier.runs(box) if earlier and size >= SMALLEST_MARKED else runs
    rows = [split(run) if run == old else _marked(run, old) for run, old in zip(runs, old_runs, strict=True)]
    image = Image.new("RGBA", (box.width * size, box.height * size))
    sprite = _sprites(size, style, symbols=len({tile[1] for tile in set().union(*rows)}))
    # The pixels of a column of tiles are simply those of its sprites, one after another.
    for x, column in enumerate(zip(*rows, strict=True)):
        if style is Style.STONES:
            variants = [variant_at(box.left + x, y) for y in range(box.top, box.bottom)]
            pixels = b"".join(map(sprite, column, variants))
        else:
            pixels = b"".join(map(sprite, column))
        image.paste(Image.frombytes("RGBA", (size, image.height), pixels), (x * size, 0))
    return image


def whole(tiling: Tiling, settings: Settings) -> Image.Image:
    """The whole mosaic with no marks, for a file or for Python."""
    box, style = tiling.box or ORIGIN, Style.of(settings)
    size = WHOLE[style].tile_size(box)
    settings.check("pixels", box.width * box.height * size**2)
    return draw(tiling, box, size, style=style)


def png(image: Image.Image, style: Style) -> bytes:
    """A picture for a notebook. Stones have so many shades that only a palette keeps the file small."""
    if style is Style.STONES:
        return pictures.png(image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE))
    return pictures.png(image, effort=6 if image.width * image.height < 100_000 else 2)


def outline(image: Image.Image, box: Box, part: Box) -> None:
    """On a picture of `box`, frame a part of it in dark and light, which shows on any colour."""
    size, pen = image.width // box.width, ImageDraw.Draw(image)
    left, top, right, bottom = (edge * size for edge in (part.overlap(box) or box).moved(-box.left, -box.top))
    for margin, colour, width in ((2, colours.LIGHT_INK, 4), (1, colours.DARK_INK, 2)):
        corner = max(left - margin, 1 - margin), max(top - margin, 1 - margin)
        end = min(right, image.width - 1) + margin - 1, min(bottom, image.height - 1) + margin - 1
        pen.rectangle((corner, end), outline=colour, width=min(width, width * (size + 4) // 10))


def spotlight(image: Image.Image, box: Box, parts: Iterable[Box]) -> None:
    """Fade all but these parts of a picture of `box`."""
    size, alpha = image.width // box.width, image.getchannel("A")
    faded = alpha.point(lambda value: value // 2)
    for part in parts:
        left, top, right, bottom = (edge * size for edge in part.moved(-box.left, -box.top))
        faded.paste(alpha.crop((left, top, right, bottom)), (left, top))
    image.putalpha(faded)


def _sprites(size: int, style: Style, symbols: int = 0) -> Callable[..., bytes]:
    """Gives the pixels for a tile and a variant. A third character after the tile asks for the mark."""
    across = stone_sprites.detail(size, symbols)

    @cache
    def sprite(tile: str, variant: int = 0) -> bytes:
        if style is Style.STONES:
            return stone_sprites.pixels(tile[:2], variant, size, across, len(tile) > 2)
        return sprites.pixels(tile[:2], size, len(tile) > 2)

    return sprite


def _from_afar(tiling: Tiling, box: Box, style: Style) -> Image.Image:
    """A pixel a tile. A mosaic this large repeats itself, so each short run of tiles is drawn once."""
    sprite = _sprites(1, style)
    pixels = lru_cache(maxsize=4096)(lambda run: b"".join(map(sprite, split(run))))
    rows = (
        b"".join([pixels(run[at : at + SIDE]) for at in range(0, len(run), SIDE)]) for run in tiling.runs(box)
    )
    return Image.frombytes("RGBA", (box.width, box.height), b"".join(rows))


def _marked(run: str, old: str) -> list[str]:
    return [tile if tile == was else tile + "*" for tile, was in zip(split(run), split(old), strict=True)]
