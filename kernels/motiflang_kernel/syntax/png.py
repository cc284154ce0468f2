"""Programs as PNG files, with a pixel for a symbol. Pillow is slow to import, so import this module late."""

import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import gcd

from PIL import Image, PngImagePlugin

from ipymotley.display.pictures import enlarge
from ipymotley.settings import Settings
from ipymotley.source import Place, Source, encodable, shorten
from motiflang_kernel.model.colours import rgba
from motiflang_kernel.model.program import Line, Palette, Program
from motiflang_kernel.model.rows import Row, Symbol, graphemes
from motiflang_kernel.syntax.layout import Layout, lay_out
from motiflang_kernel.syntax.png_alterations import check_unaltered, is_smoothed, smoothed
from motiflang_kernel.syntax.png_decoding import NOTE, decode

ENLARGEMENT, MAX_ENLARGED = 12, 4_000_000
LEAST_COST = 8  # of a row, in symbols: a narrow picture's rows take more memory than their runs do
_RUN = re.compile(rb"(....)\1*+", re.DOTALL)


@dataclass(frozen=True)
class PixelRow(Place):
    """A place in a picture. Its offset counts rows from 0, and equal lines of pixels are one row."""

    rows: Sequence[Row] = field(default=(), compare=False, repr=False)  # all of the picture's

    def __str__(self) -> str:
        return f"row {self.offset + 1} of {self.source.name}"

    def quote(self) -> str:
        return f"    {shorten(str(self.rows[self.offset]), 100)}"


def read(source: Source, held: Palette, settings: Settings) -> Layout:
    """The picture's rows, as if it had never been enlarged."""
    image, note = decode(source, settings)
    characters = _characters(note)
    found, total = [], 0
    for height, pixels in _bands(image):
        runs = list(_RUN.finditer(pixels))
        total += max(len(runs), LEAST_COST)
        if total > settings.limit("symbols") and is_smoothed(image):
            raise smoothed(source.name)
        settings.check("symbols", total)
        symbols = [int.from_bytes(run[1], "little") for run in runs]
        widths = [(run.end() - run.start()) // 4 for run in runs]
        found.append((height, [characters.get(symbol, symbol) for symbol in symbols], widths))
    scale = gcd(*(gcd(height, *widths) for height, _, widths in found))
    name = Source("", name=source.name)  # or every snapshot would keep the file
    rows = [Row.of_runs(symbols, [width // scale for width in widths]) for _, symbols, widths in found]
    lines = [Line(row, at + 1, PixelRow(name, at, rows=rows)) for at, row in enumerate(rows)]
    layout = lay_out(lines, held.width)
    check_unaltered(source.name, image, lines, layout, held)
    return layout


def image_of(program: Program) -> Image.Image:
    """The program with one pixel for each symbol."""
    pixels = {symbol: pixel.to_bytes(4, "little") for symbol, pixel in _pixels(program).items()}
    rows = [b"".join(map(pixels.__getitem__, row.symbols)) for row in program.rows(program.order)]
    return Image.frombytes("RGBA", (program.palette.width, len(rows)), b"".join(rows))


def write(program: Program) -> bytes:
    """The program as an enlarged PNG file."""
    image, pixels = image_of(program), _pixels(program)
    scale = max(1, min(ENLARGEMENT, int((MAX_ENLARGED / image.width / image.height) ** 0.5)))
    notes, file = PngImagePlugin.PngInfo(), io.BytesIO()
    if characters := {f"{pixel:x}": symbol for symbol, pixel in pixels.items() if isinstance(symbol, str)}:
        notes.add_text(NOTE, json.dumps(characters))
    enlarge(image, scale).save(file, "PNG", pnginfo=notes)
    return file.getvalue()


def _bands(image: Image.Image) -> Iterator[tuple[int, bytes]]:
    """Each row of pixels, with how often it repeats."""
    data, stride = image.tobytes(), 4 * image.width
    for pixels, same in groupby(data[start : start + stride] for start in range(0, len(data), stride)):
        yield sum(1 for _ in same), pixels


def _characters(note: str | None) -> Mapping[int, Symbol]:
    """Without a sound note, pixels stand for themselves."""
    try:
        found = {int(pixel, 16): encodable(symbol) for pixel, symbol in json.loads(note or "{}").items()}
    except (ValueError, AttributeError, RecursionError):
        return {}
    single = {symbol for symbol in found.values() if symbol != "\n" and len(graphemes(symbol)) == 1}
    return found if len(single) == len(found) else {}


def _pixels(program: Program) -> dict[Symbol, int]:
    """Another pixel for each symbol, even for two that are painted alike."""
    pixels: dict[Symbol, int] = {
        symbol: symbol for symbol in program.palette.symbols if isinstance(symbol, int)
    }
    used = set(pixels.values())
    for symbol in program.palette.symbols:
        if isinstance(symbol, str):
            pixel = int.from_bytes(rgba(symbol), "little")
            while pixel in used:
                pixel = 0xFF000000 | (pixel + 0x010101) & 0xFFFFFF
            pixels[symbol] = pixel
            used.add(pixel)
    return pixels
