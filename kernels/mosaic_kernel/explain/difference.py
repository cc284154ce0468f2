"""For a failed `%expect`: the wanted mosaic beside the one found, with the tiles that differ framed."""

from itertools import product

from markupsafe import Markup

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.output import Output, Picture
from ipymotley.source import Source, counted, shorten
from mosaic_kernel.explain.chips import legible
from mosaic_kernel.explain.pictures import drawing
from mosaic_kernel.explain.pictures.window import Room, Style, extent, part_in_words
from mosaic_kernel.model.geometry import ORIGIN, Box, Point, box_at, in_words
from mosaic_kernel.model.program import Transfer
from mosaic_kernel.model.tiles import BLANK, split
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.machine import MosaicMachine
from mosaic_kernel.syntax.parser import parse_mosaic

PANEL = Room(390, 390, 36)
SMALLEST_TILE = 13  # in pixels, so that symbols can be read; of a larger mosaic a part is shown
MAX_AREA = 250_000  # of a mosaic that is compared
MAX_TEXT = 20_000


def difference(machine: MosaicMachine, expected: str) -> Output | None:
    """None if the expected text is no mosaic, or if either is too large to compare."""
    found = machine.tiling
    try:
        wanted = parse_mosaic(Source(expected), machine.host.settings)
    except ProgramError:
        return None
    if any(box.width * box.height > MAX_AREA for box in (extent([wanted]), extent([found]))):
        return None
    prints = any(isinstance(each, Transfer) and each.letter in "oO" for each in machine.program.instructions)
    if prints and wanted.census().keys().isdisjoint(found.census()):
        return None  # Printed text such as `ok` only happens to look like a tile.
    wanted, differing = _aligned(wanted, found)
    first, whole = next(iter(differing), extent([found])[:2]), extent([wanted, found])
    box = whole.part(PANEL.width // SMALLEST_TILE, PANEL.height // SMALLEST_TILE, first)
    words = "The tiles are right, but a result is written with no blanks around it."
    if differing:
        tiles = f"Wanted `{legible(wanted.at(*first))}`, found `{legible(found.at(*first))}`"
        verb = "differs" if len(differing) == 1 else "differ"
        words = f"{counted(len(differing), 'tile')} {verb}. {tiles}, at {in_words(first)}."
    words = f"{words} {part_in_words(box, whole)}".strip()
    marked = [box_at(point) for point in differing if box.holds(*point)]
    panels = [_panel("Wanted", wanted, box, marked), _panel("Found", found, box, marked)]
    text = f"{shorten(found.text(MAX_TEXT), MAX_TEXT)}\n{words}"
    return Output(text, markup.join([*panels, markup.block(markup.prose(words))]))


def _aligned(wanted: Tiling, found: Tiling) -> tuple[Tiling, list[Point]]:
    """The wanted mosaic laid over the found one, and the places where they differ, in reading order.

    A text form does not say where its mosaic lies. So each corner of it is tried on the same corner of the
    found one. Otherwise one stray tile on the left would make all the others seem wrong.
    """
    ours, theirs = wanted.box or ORIGIN, found.box or ORIGIN
    wanted_tiles, found_tiles = _tiles(wanted), _tiles(found)
    xs = dict.fromkeys([theirs.left - ours.left, theirs.right - ours.right])
    ys = dict.fromkeys([theirs.top - ours.top, theirs.bottom - ours.bottom])
    moved = ({(x + dx, y + dy): tile for (x, y), tile in wanted_tiles.items()} for dx, dy in product(xs, ys))
    best = min(moved, key=lambda tiles: len(tiles.items() ^ found_tiles.items()))
    differing = {point for point, _ in best.items() ^ found_tiles.items()}
    return Tiling().changed(best.items(), None), sorted(differing, key=lambda point: point[::-1])


def _tiles(tiling: Tiling) -> dict[Point, str]:
    box = tiling.box or ORIGIN
    rows = enumerate(tiling.runs(box), box.top)
    return {(x, y): tile for y, run in rows for x, tile in enumerate(split(run), box.left) if tile != BLANK}


def _panel(title: str, tiling: Tiling, box: Box, marked: list[Box]) -> Markup:
    image = drawing.draw(tiling, box, PANEL.tile_size(box))
    if marked:
        drawing.spotlight(image, box, marked)
    for part in marked:
        drawing.outline(image, box, part)
    picture = Picture(drawing.png(image, Style.TILES), f"{title}, with the tiles that differ framed.")
    figure = Markup('<div style="display:inline-block;margin:0 24px 4px 0">{}{}</div>')
    return figure.format(markup.block(markup.strong(title)), markup.image(picture))
