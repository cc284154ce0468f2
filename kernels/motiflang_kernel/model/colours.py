"""The colour in which a symbol is shown."""

from ipymotley.display import colours
from motiflang_kernel.model.rows import Symbol

BEHIND = 128  # the grey that shows through a translucent pixel


def rgba(symbol: Symbol) -> bytes:
    """A symbol's red, green, blue and alpha."""
    return symbol.to_bytes(4, "little") if isinstance(symbol, int) else bytes((*colours.of_text(symbol), 255))


def rgb(symbol: Symbol) -> colours.Rgb:
    """A symbol's colour as it looks on grey."""
    *channels, alpha = rgba(symbol)
    red, green, blue = ((channel * alpha + BEHIND * (255 - alpha)) // 255 for channel in channels)
    return red, green, blue


def is_swatch(character: str) -> bool:
    """A coloured square or circle, of which its colour says all."""
    return character in colours.TABLE and not character.isascii()
