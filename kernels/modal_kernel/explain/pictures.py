"""The viewport as a picture. Pillow is slow to import, so that waits until there is one to show."""

from typing import TYPE_CHECKING

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output, Picture
from modal_kernel.model.screen import Screen

if TYPE_CHECKING:
    from PIL.Image import Image

SHOWN_SIDE = 512  # a smaller viewport is enlarged, by a whole factor, up to this many pixels


def image(screen: Screen) -> "Image":
    """Pixel for pixel."""
    from PIL import Image

    return Image.frombytes("RGB", (screen.width, len(screen.rows)), b"".join(screen.rows))


def _enlargement(screen: Screen) -> int:
    return max(1, SHOWN_SIDE // max(screen.width, len(screen.rows)))


def picture(screen: Screen, factor: int | None = None, effort: int = 3) -> Picture:
    """A PNG, enlarged by `factor` or else for showing. A higher `effort` gives a smaller file."""
    from ipymotley.display import pictures

    shown = pictures.enlarge(image(screen), factor or _enlargement(screen))
    return Picture(pictures.png(shown, effort), f"The viewport, {screen.width} by {len(screen.rows)} pixels")


def viewport(screen: Screen) -> Output:
    """The picture as a cell's output."""
    from ipymotley.display import pictures

    return pictures.output(picture(screen))


def viewport_html(screen: Screen) -> Markup:
    """The picture, made quickly, for a panel of `%watch`."""
    return markup.image(picture(screen, effort=1))
