"""One stable colour for each character or word. The editor extension tints program text with the same."""

import colorsys
import zlib
from functools import lru_cache

Rgb = tuple[int, int, int]

DARK_INK: Rgb = (24, 26, 34)
LIGHT_INK: Rgb = (255, 255, 255)

# Neighbours differ in hue, and the two cases of a letter in lightness. Many are easy to remember:
# amber, blue, cyan, green, black (k), orange, red, sand, white, yellow.
_CHOSEN = {
    "abcdefghi": "f5a939 4c94ec 56d2df ee7c90 22b988 e95ab4 58b84f ffc79b 5c5aca",
    "jklmnopqr": "7ce2bd 3c434d b3e14d b33ca0 29579a f77e35 c487e8 ace0fe db3837",
    "stuvwxyz": "e1c885 12a7a7 8f603b 8f54dc ebe8df ad274d f5dc3a 4ebdf7",
    "ABCDEFGHI": "a65c01 024b95 06848f 9d314b 05684b 920269 0b6b02 bc754f a9affd",
    "JKLMNOPQR": "1c9673 858991 6e9201 f2a2e1 83a3d2 954102 7a3d9a 5c94b4 feb5ad",
    "STUVWXYZ": "9f7938 045959 d2b097 d1b9fe a39a8d ea909e b08907 03729e",
    "0123456789": "4d6074 f3c443 039c89 f1735c 4f6dcc 8ccc66 cd4686 69cae7 b0660c c2a7f4",
    ".#": "a3a8b0 5f6875",
    "🟥🟧🟨🟩🟦🟪🟫⬛⬜": "dd2e44 f4900c fdcb58 78b159 55acee aa8ed6 c1694f 31373d e6e7e8",
    "🔴🟠🟡🟢🔵🟣🟤⚫⚪": "c81e36 e07c00 f0b93a 5f9e3e 3a92dc 9272c6 a8553c 1f2429 d4d6d9",
}
TABLE: dict[str, Rgb] = {
    character: (int(code[:2], 16), int(code[2:4], 16), int(code[4:], 16))
    for characters, codes in _CHOSEN.items()
    for character, code in zip(characters, codes.split(), strict=True)
}


def of_character(character: str) -> Rgb:
    """A colour that was chosen for this character, or else one worked out from its code point."""
    return TABLE.get(character) or _of_number(ord(character))


def of_text(text: str) -> Rgb:
    """The colour of a word or a grapheme cluster. A single character keeps its own."""
    return of_character(text) if len(text) == 1 else _of_number(zlib.crc32(text.encode()))


def ink(background: Rgb) -> Rgb:
    """The colour of text that reads best on this background."""
    red, green, blue = ((channel / 255) ** 2.2 for channel in background)
    return DARK_INK if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.21 else LIGHT_INK


def css(colour: Rgb) -> str:
    """Such as `#ff8800`."""
    return "#{:02x}{:02x}{:02x}".format(*colour)


@lru_cache(maxsize=1024)
def _of_number(number: int) -> Rgb:
    """In CSS, hsl(number * 137 % 359, 55%, 44% or 60% or 74%). Such a turn keeps neighbours far apart."""
    hue, lightness = number * 137 % 359 / 360, (0.44, 0.60, 0.74)[number % 3]
    red, green, blue = (int(channel * 255 + 0.5) for channel in colorsys.hls_to_rgb(hue, lightness, 0.55))
    return red, green, blue
