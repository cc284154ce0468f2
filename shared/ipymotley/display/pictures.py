"""Pillow images as outputs. Pillow is slow to import, so import this module late."""

import io

from PIL import Image

from ipymotley import markup
from ipymotley.output import Output, Picture

# HTML carries the alt text, but repeats the picture, which is too dear for a large one.
MAX_BYTES_REPEATED = 300_000


def enlarge(image: Image.Image, factor: int) -> Image.Image:
    """Enlarge by a whole factor. A browser would blur the pixels."""
    return image.resize((image.width * factor, image.height * factor), Image.Resampling.NEAREST)


def png(image: Image.Image, effort: int = 3) -> bytes:
    """An image as a PNG file. More effort, from 0 to 9, gives a smaller file more slowly."""
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=effort)
    return file.getvalue()


def output(picture: Picture, text: str | None = None, caption: str | None = None) -> Output:
    """A picture with its alt text and a caption. Its plain form is `text`, or else those two."""
    plain = text if text is not None else "\n".join(filter(None, [picture.alt, caption]))
    if len(picture.data) > MAX_BYTES_REPEATED and not caption:
        return Output(plain, picture=picture)
    return Output(plain, markup.image(picture) + (markup.caption(caption) if caption else ""), picture)
