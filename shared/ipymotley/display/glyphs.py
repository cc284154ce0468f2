"""A character drawn legibly on a square tile. Pillow is slow to import, so import this module late."""

import sys
import unicodedata
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from ipymotley.display.colours import Rgb

SMALLEST_TILE = 10  # in pixels; on a smaller one a character is only a smudge

# Linux, macOS and Windows, then wider alphabets. Pillow's own font, which has little but ASCII, comes last.
_FONT_FILES = (
    "DejaVuSansMono-Bold.ttf",
    "Menlo.ttc",
    "consolab.ttf",
    "DejaVuSans.ttf",
    "seguisym.ttf",
    "Arial Unicode.ttf",
    "NotoSansCJK-Regular.ttc",
    "msgothic.ttc",
    None,
)
_IN_NO_FONT = "\U0010ffff"

Font = ImageFont.FreeTypeFont | ImageFont.ImageFont


def draw(image: Image.Image, text: str, corner: tuple[int, int], size: int, colour: Rgb) -> None:
    """Draw a character, or a grapheme cluster, in the middle of the tile with this top-left corner."""
    if size >= SMALLEST_TILE:
        image.paste(colour, corner, mask(text, size))


@lru_cache(maxsize=2048)
def mask(text: str, size: int) -> Image.Image:
    """The ink's coverage of a tile. What no font here can draw shows as its code, in hexadecimal."""
    tile = Image.new("L", (size, size))
    pen, middle = ImageDraw.Draw(tile), size / 2
    character = unicodedata.normalize("NFC", text)[0]
    if character.isspace():
        return tile
    if character.isprintable():
        for file in _FONT_FILES:
            font = _font(file, round(size * 0.66))
            if font and _shape(font, character) not in (_shape(font, _IN_NO_FONT), b""):
                pen.text((middle, middle), character, 255, font, anchor="mm")
                return tile
    code = f"{ord(character):02X}"
    lines = code if len(code) == 2 else f"{code[:-2]}\n{code[-2:]}"
    font = _font(None, round(size * 0.4))
    pen.multiline_text((middle, middle), lines, 255, font, anchor="mm", spacing=0, align="center")
    return tile


def _shape(font: Font, character: str) -> bytes:
    return bytes(font.getmask(character))


@lru_cache(maxsize=64)
def _font(file: str | None, size: int) -> Font | None:
    if file is None:
        return ImageFont.load_default(size)
    path = _path(file)
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC) if path else None


@lru_cache(maxsize=len(_FONT_FILES))
def _path(file: str) -> str | None:
    """Pillow looks for a font by walking the system's folders, which is worth doing only once."""
    bundled = Path(sys.prefix, "share", "fonts", file)  # a browser has none to find, so the site brings some
    if bundled.is_file():
        return str(bundled)
    try:
        return str(ImageFont.truetype(file).path)
    except OSError:
        return None
