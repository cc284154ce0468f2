"""`%animate`: a run as a GIF of bounded size."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from PIL import Image

from ipymotley import markup
from ipymotley.display import pictures
from ipymotley.output import Output, Picture
from ipymotley.source import counted
from ipymotley.stepping.recording import Recording
from mosaic_kernel.explain.pictures import drawing, stone_layout
from mosaic_kernel.explain.pictures.window import Room, Style, extent, part_in_words, window
from mosaic_kernel.model.geometry import Box
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.notebook import sampling
from mosaic_kernel.notebook.sampling import Kind, Sample
from mosaic_kernel.runtime.machine import MosaicMachine

ROOM = {Style.TILES: Room(600, 400, 22), Style.STONES: Room(640, 480, 48)}
MAX_FRAMES_SHOWN = 120
MAX_BYTES = 1_000_000
MAX_COLOURS_WEIGHED = 4_000
# A GIF has no translucency, so the tiles lie on grout of their own.
GROUT = {Style.TILES: (26, 28, 35), Style.STONES: stone_layout.GROUT}
MARGIN = 6
LAST_FRAME_MILLISECONDS = 1500


def animate(recording: Recording[MosaicMachine], machine: MosaicMachine) -> Iterator[Output]:
    """The GIF of a run that this machine has just made, and a line that says which moments it holds."""
    sample = _sample(recording, machine)
    tilings = dict(sample.moments)
    style = Style.of(machine.host.settings)
    box = window(list(tilings.values()), ROOM[style])
    drawn = _in_one_palette([_on_grout(tiling, box, style) for tiling in tilings.values()])
    images = dict(zip(tilings, drawn, strict=True))
    while True:
        shown = _without_repeats([images[number] for number, _ in sample.moments], sample.kind)
        data = _gif(shown, rests_at_end=sample.kind is not Kind.ROUND)
        if len(data) <= MAX_BYTES or len(sample.moments) <= 2:
            break
        sample = sample.cut_to(max(2, len(sample.moments) * MAX_BYTES // len(data) - 1))
    is_every_frame = sample.kind is not Kind.ROUND and len(shown) == machine.frames.count
    source = "one for each `.`" if is_every_frame else sample.in_words()
    caption = f"{counted(len(shown), 'frame')}, {source}."
    if sample.kind is Kind.START and not is_every_frame:
        caption = f"{caption[:-1]} of {machine.frames.count or recording.steps:,}."
    yield pictures.output(Picture(data, "An animation of the mosaic as the program runs.", "image/gif"))
    yield markup.remark(f"{caption} {part_in_words(box, extent(list(tilings.values())))}".strip())


def _sample(recording: Recording[MosaicMachine], machine: MosaicMachine) -> Sample:
    has_ended, frames = not machine.unfinished, machine.frames
    if not frames.count:
        return sampling.of_steps(recording, has_ended, MAX_FRAMES_SHOWN)
    sample = sampling.of_frames(frames, has_ended)
    if sample.kind is Kind.SPREAD and sample.moments[-1][0] < frames.count:
        # The last frame was not kept, and without the final mosaic the run would seem to stop short.
        sample = replace(sample, moments=[*sample.moments, (frames.count, machine.tiling)])
    return sample.cut_to(MAX_FRAMES_SHOWN)


def _without_repeats(images: Sequence[Image.Image], kind: Kind) -> list[Image.Image]:
    """A GIF joins equal neighbours into one frame. Doing so here keeps the count that is reported true."""
    kept = [next(equal) for _, equal in groupby(images, key=Image.Image.tobytes)]
    if kind is Kind.ROUND and len(kept) > 1 and kept[0].tobytes() == kept[-1].tobytes():
        kept.pop()
    return kept


def _on_grout(tiling: Tiling, box: Box, style: Style) -> Image.Image:
    tiles = drawing.draw(tiling, box, ROOM[style].tile_size(box), style=style)
    image = Image.new("RGB", (tiles.width + 2 * MARGIN, tiles.height + 2 * MARGIN), GROUT[style])
    image.paste(tiles, (MARGIN, MARGIN), tiles)
    return image


def _in_one_palette(images: Sequence[Image.Image]) -> list[Image.Image]:
    """So that a tile does not flicker, and a frame need hold only what changed."""
    seen = {colour for image in images for _, colour in image.getcolors(image.width * image.height) or ()}
    swatches = Image.new("RGB", (len(seen), 1))
    swatches.putdata(sorted(seen))
    # The better method is too slow for the many shades of stones.
    method = Image.Quantize.MAXCOVERAGE if len(seen) <= MAX_COLOURS_WEIGHED else Image.Quantize.FASTOCTREE
    palette = swatches.quantize(255, method)
    return [image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images]


def _gif(images: Sequence[Image.Image], rests_at_end: bool) -> bytes:
    """About five seconds long, unless that would be too quick or too slow to follow."""
    pace = max(60, min(500, 5000 // len(images)))
    durations = [pace] * (len(images) - 1) + [LAST_FRAME_MILLISECONDS if rests_at_end else pace]
    file = io.BytesIO()
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    return file.getvalue()
