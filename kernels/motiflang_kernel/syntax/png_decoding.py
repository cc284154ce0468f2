"""Decodes a PNG file of any mode to 8-bit RGBA pixels, or says why it cannot."""

import io
import struct
import zlib

from PIL import Image, PngImagePlugin

from ipymotley.errors import ProgramError
from ipymotley.files import kind_of
from ipymotley.settings import Settings
from ipymotley.source import Source

# A saved picture notes which character each colour stands for, so that `printsym` prints as before.
NOTE = "Motif Lang symbols"
SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PIXEL_CHUNKS = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_DEPTH_AT = 24  # the byte of the header that has the bits in each channel
_DAMAGED = (OSError, SyntaxError, ValueError, EOFError, IndexError, struct.error, zlib.error)


def decode(source: Source, settings: Settings) -> tuple[Image.Image, str | None]:
    """The picture, and the text of its `NOTE` if it has one."""
    data = source.data or b""
    if not data.startswith(SIGNATURE[:4]):
        raise _not_a_png(source.name, kind_of(data))
    try:
        # Not `Image.open`, which has a limit of its own.
        image = PngImagePlugin.PngImageFile(io.BytesIO(_without_metadata(data)))
        settings.check("pixels", image.width * image.height)
        settings.check("symbols", max(image.size))
        image.load()
        return _as_rgba(image, data[_DEPTH_AT]), image.info.get(NOTE)
    except _DAMAGED:
        message = f"cannot read {source.name}: it is damaged or cut off; expected a whole PNG picture"
        raise ProgramError(message) from None


def _not_a_png(name: str | None, kind: str | None) -> ProgramError:
    hint = None
    if kind and "JPEG" in kind:
        hint = "JPEG changes the colours of pixels, so converting it will not help. Save the original as PNG."
    elif kind and "picture" in kind:
        hint = "Open it in a picture editor, and save it as PNG. A new ending alone does not convert it."
    found = f"not a PNG file, but {kind}" if kind else "not a PNG file"
    return ProgramError(f"cannot read {name}: it is {found}", hint=hint)


def _without_metadata(data: bytes) -> bytes:
    """Drop the chunks that change no pixel. Pillow refuses large ones, such as an editor's XMP history."""
    kept, at = [data[: len(SIGNATURE)]], len(SIGNATURE)
    while at + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        end = at + 12 + length  # the length, the kind and a checksum take four bytes each
        if kind in _PIXEL_CHUNKS or data.startswith(NOTE.encode() + b"\0", at + 8):
            kept.append(data[at:end])
        if kind == b"IEND" or not kind.isalpha():
            break
        at = end
    return b"".join(kept)


def _as_rgba(image: Image.Image, depth: int) -> Image.Image:
    clear = image.info.get("transparency")
    # Pillow scales the pixels to 8 bits, but not the one colour that `tRNS` makes transparent.
    if clear is not None and image.mode == "L" and depth < 8:
        brightest = 2**depth - 1
        image.info["transparency"] = (clear & brightest) * 255 // brightest
    elif clear is not None and image.mode == "RGB" and depth == 16:
        image.info["transparency"] = tuple(channel >> 8 for channel in clear)
    if not image.mode.startswith("I"):
        return image.convert("RGBA")
    # Pillow would clip 16 bits of grey to 8, where it should drop the low ones.
    wide = image.convert("I")
    grey = Image.frombytes("L", image.size, wide.tobytes("raw", "I;16B")[::2]).convert("RGBA")
    if clear is not None:
        grey.putalpha(wide.point([0 if value == clear else 255 for value in range(2**16)], "L"))
    return grey
