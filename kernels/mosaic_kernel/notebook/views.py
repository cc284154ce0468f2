"""What a cell shows: the mosaic, and the frames of `.`."""

from collections.abc import Iterator

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output, Picture
from ipymotley.source import counted
from mosaic_kernel.explain import chips
from mosaic_kernel.explain.pictures import drawing
from mosaic_kernel.explain.pictures.sprites import SMALLEST_MARKED
from mosaic_kernel.explain.pictures.window import Room, Style, extent, part_in_words, size_in_words, window
from mosaic_kernel.model.changed_tiles import ChangedTiles
from mosaic_kernel.model.geometry import Box, in_words, union
from mosaic_kernel.model.state import Snapshot
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.notebook import sampling
from mosaic_kernel.runtime.frames import Frames

# Stones need more pixels than flat tiles do.
RESULT = {Style.TILES: Room(720, 480, 36), Style.STONES: Room(840, 800, 84)}
FRAME = {Style.TILES: Room(200, 160, 24), Style.STONES: Room(260, 220, 48)}
MAX_FRAMES = 12
MAX_IN_LEGEND = 16
MAX_FRAME_TEXT = 2_000
MAX_STATE_TEXT = 20_000


def mosaic(tiling: Tiling, earlier: Tiling, text: str, style: Style) -> Output:
    """The mosaic, with the tiles marked that differ from the earlier one."""
    changes, box = ChangedTiles.between(earlier, tiling), extent([tiling])
    room = RESULT[style]
    shown = window([tiling], room, changes.first)
    # Erased tiles show too, unless that would shrink the rest by much.
    with_erased = union([tiling.box, changes.box]) or box
    if room.holds(with_erased, max(SMALLEST_MARKED, room.tile_size(box) // 2)):
        shown = with_erased
    size = room.tile_size(shown)
    image = drawing.draw(tiling, shown, size, earlier, style)
    facts = [size_in_words(box) if tiling.blocks else "All blank"]
    if changes.box:
        facts.append(f"{'◥ ' if size >= SMALLEST_MARKED else ''}{changes.amount} changed")
        if size < SMALLEST_MARKED and (framed := changes.box.overlap(shown)):
            drawing.outline(image, shown, framed)
            facts[-1] += ", within the frame"
    kinds = _colours(tiling, shown)
    part = part_in_words(shown, box)
    alt = (
        f"A mosaic of {size_in_words(box)} tiles in {counted(len(kinds), 'colour')}"
        if kinds
        else "A blank mosaic"
    )
    alt += f", {changes.amount} of them changed." if changes.count else "."
    picture = Picture(drawing.png(image, style), f"{alt} {part}".strip())
    caption = markup.block(_legend(kinds), markup.muted(" · ".join(filter(None, [*facts, part]))))
    return Output(text, markup.image(picture) + caption, picture)


def state(snapshot: Snapshot, by_columns: bool, style: Style) -> Iterator[Output]:
    """For `%state`: the mosaic with no marks, its region, and where a program is paused."""
    tiling = snapshot.tiling
    text = _text(tiling, MAX_STATE_TEXT)
    shown = mosaic(tiling, tiling, text, style)
    as_text = Markup('<div style="{};white-space:pre;overflow-x:auto">{}</div>').format(
        markup.MONOSPACE, text
    )
    yield Output(text, markup.join([shown.html or "", markup.folded("As text", as_text)]), shown.picture)
    notes = [
        f"{counted(tiling.census().total(), 'tile')}, searched by {'columns' if by_columns else 'rows'}."
    ]
    if region := tiling.region:
        notes.append(f"The region is {size_in_words(region)}, from {in_words(region[:2])}.")
    if snapshot.paused:
        place = snapshot.program.instructions[snapshot.paused[0]].place
        notes.append(markup.Linked(f"A program is paused before {place.address}.", place))
    yield markup.remark(markup.Linked(" ".join(notes), *notes))


def strip(frames: Frames, start: Tiling, has_ended: bool, style: Style) -> Output:
    """Some frames side by side, each marked against the one before."""
    sample = sampling.of_frames(frames, has_ended).cut_to(MAX_FRAMES)
    tilings = [tiling for _, tiling in sample.moments]
    if sample.moments[0][0] > 1:  # A round that begins late is marked against its own end.
        start = tilings[-1]
    room = FRAME[style]
    if len(tilings) <= 2:
        room = Room(2 * room.width, 2 * room.height, room.tile)
    box = window(tilings, room)
    figures, texts = [], []
    for (number, tiling), before in zip(sample.moments, [start, *tilings], strict=False):
        title = f"Frame {number:,}"
        image = drawing.draw(tiling, box, room.tile_size(box), before, style)
        figure = Markup('<div style="display:inline-block;margin:0 16px 6px 0">{}{}</div>')
        figures.append(
            figure.format(markup.image(Picture(drawing.png(image, style), title)), markup.caption(title))
        )
        texts.append(f"{title}\n{_text(tiling, MAX_FRAME_TEXT)}")
    some = ""
    if frames.count > len(tilings):
        is_round = sample.kind is sampling.Kind.ROUND
        some = f"{len(tilings)} of {frames.count:,} frames{f', {sample.in_words()}' * is_round}."
        some += " `%animate` plays more." * (len(tilings) < sample.span)
    html = markup.join(figures)
    if note := f"{some} {part_in_words(box, extent(tilings))}".strip():
        html += markup.caption(note)
    return Output("\n\n".join(filter(None, [*texts, some])) + "\n", html)


def _colours(tiling: Tiling, box: Box) -> list[str]:
    return sorted({tile[0] for block in tiling.blocks_in(box) for tile in block.census})


def _legend(kinds: list[str]) -> Markup:
    swatches = [*map(chips.chip, kinds[:MAX_IN_LEGEND]), *["…"] * (len(kinds) > MAX_IN_LEGEND)]
    legend = Markup('<span style="{};font-size:12px;margin-right:10px">{}</span>')
    return legend.format(markup.MONOSPACE, markup.join(swatches, " ")) if kinds else Markup()


def _text(tiling: Tiling, most: int) -> str:
    text = tiling.text(most)
    return text if len(text) <= most else f"{text[:most]}\n… cut after {most:,} characters"
