"""Compares the last picture of a reply with a size and some pixels."""

import base64
import io

from PIL import Image


def pixels_that_differ(reply, wanted):
    """`wanted` has the `size` before any whole enlargement, and `points`: x, y and a colour as #rrggbb."""
    last = [bundle["image/png"] for bundle in reply.bundles if "image/png" in bundle][-1]
    image = Image.open(io.BytesIO(base64.b64decode(last))).convert("RGB")
    width, height = wanted["size"]
    scale = image.width // width
    assert image.size == (width * scale, height * scale)
    found = [
        [x, y, "#" + bytes(image.getpixel((x * scale, y * scale))).hex()] for x, y, _ in wanted["points"]
    ]
    return [point for point, expected in zip(found, wanted["points"], strict=True) if point != expected]
