"""`%animate`: a run as a GIF of bounded size."""

import io
from collections.abc import Iterator, Sequence

from PIL import Image

from ipymotley import markup
from ipymotley.display import pictures
from ipymotley.output import Output, Picture
from ipymotley.source import counted
from ipymotley.stepping.recording import Recording
from mosaic_kernel.explain.pictures import drawing
from mosaic_kernel.explain.pictures.window import Room, extent, part_in_words, window
from mosaic_kernel.model.geometry import Box
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.frames import Frames, evenly
from mosaic_kernel.runtime.machine import MosaicMachine

ROOM = Room(600, 400, 22)
MAX_SAMPLES = 60
MAX_BYTES = 1_000_000
# A GIF has no translucency, so the tiles lie on grout of their own.
GROUT = (26, 28, 35)
MARGIN = 6
LAST_FRAME_MILLISECONDS = 1500


def animate(recording: Recording[MosaicMachine], frames: Frames) -> Iterator[Output]:
    if frames.kept:
        tilings = [frame.tiling for frame in frames.kept]
        if frames.kept[-1].number < frames.count:
            tilings.append(recording.at(recording.steps).tiling)  # or it would seem to stop short
    else:
        tilings = [recording.at(step).tiling for step in evenly(range(recording.steps + 1), MAX_SAMPLES)]
    box = window(tilings, ROOM)
    images = _in_one_palette([_on_grout(tiling, box) for tiling in tilings])
    while len(data := _gif(images)) > MAX_BYTES and len(images) > 2:
        images = evenly(images, max(2, len(images) * MAX_BYTES // len(data) - 1))
    if not frames.kept:
        caption = f"{counted(len(images), 'frame')}, spread evenly over {counted(recording.steps, 'step')}."
    elif len(images) < frames.count:
        caption = f"{len(images)} frames, spread evenly over the {frames.count:,} that `.` showed."
    else:
        caption = f"{counted(frames.count, 'frame')}, one for each `.`."
    caption = f"{caption} {part_in_words(box, extent(tilings))}".strip()
    yield pictures.output(Picture(data, "An animation of the mosaic as the program runs.", "image/gif"))
    yield markup.remark(caption)


def _on_grout(tiling: Tiling, box: Box) -> Image.Image:
    tiles = drawing.draw(tiling, box, ROOM.tile_size(box))
    image = Image.new("RGB", (tiles.width + 2 * MARGIN, tiles.height + 2 * MARGIN), GROUT)
    image.paste(tiles, (MARGIN, MARGIN), tiles)
    return image


def _in_one_palette(images: Sequence[Image.Image]) -> list[Image.Image]:
    """So that a tile does not flicker, and a frame need hold only what changed."""
    seen = {colour for image in images for _, colour in image.getcolors(image.width * image.height) or ()}
    swatches = Image.new("RGB", (len(seen), 1))
    swatches.putdata(sorted(seen))
    palette = swatches.quantize(255, Image.Quantize.MAXCOVERAGE)
    return [image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images]


def _gif(images: Sequence[Image.Image]) -> bytes:
    """About five seconds long, unless that would be too quick or too slow to follow."""
    pace = max(60, min(500, 5000 // len(images)))
    durations = [pace] * (len(images) - 1) + [LAST_FRAME_MILLISECONDS]
    file = io.BytesIO()
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    return file.getvalue()
