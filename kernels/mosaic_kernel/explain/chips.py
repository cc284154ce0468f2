"""A few tiles as coloured text, for close-ups in which both characters of a tile should be read."""

from collections.abc import Callable, Collection, Iterator

from markupsafe import Markup

from ipymotley import markup
from ipymotley.display import colours
from ipymotley.markup import Tone
from ipymotley.source import Place, shorten
from mosaic_kernel.model.geometry import Box, Point
from mosaic_kernel.model.tiles import BLANK, WILD

MAX_COLUMNS, MAX_ROWS = 12, 8
TileAt = Callable[[int, int], str]


def chip(text: str) -> Markup:
    """A tile, a form or a colour character, on its colour."""
    if text == BLANK or text[0] == WILD:
        style = "background-color:rgba(128,128,128,0.14)"
    else:
        colour = colours.of_character(text[0])
        style = f"background-color:{colours.css(colour)};color:{colours.css(colours.ink(colour))}"
    return Markup('<span style="{};padding:1px 3px;border-radius:3px">{}</span>').format(style, legible(text))


def legible(text: str) -> str:
    """With U+FFFD for what cannot be printed, since `i` can store any byte as a symbol."""
    return "".join(each if each.isprintable() else "\ufffd" for each in text)


def close_up(tile_at: TileAt, box: Box, marked: Collection[Point], tone: Tone | None) -> Markup:
    """The tiles of a box as rows of coloured text, with some of them marked."""

    def cell(point: Point) -> Markup:
        style = "display:inline-block;padding:2px 2px 1px;" + (tone.value if tone and point in marked else "")
        return Markup('<span style="{}">{}</span>').format(style, chip(tile_at(*point)))

    rows = (markup.join(map(cell, row)) + cut for row, cut in _rows(box, marked))
    style = f"{markup.MONOSPACE};white-space:pre;line-height:1.5"
    return Markup('<div style="{}">{}</div>').format(style, markup.join(rows, "\n"))


def in_one_line(tile_at: TileAt, box: Box, marked: Collection[Point]) -> str:
    """The same as plain text, with a slash between rows."""
    rows = (" ".join(legible(tile_at(*point)) for point in row) + cut for row, cut in _rows(box, marked))
    return " / ".join(rows)


def source_rows(place: Place) -> list[str]:
    """An instruction as it was written, or the start of a large one."""
    rows = [shorten(row.strip(), 7 * MAX_COLUMNS) for row in place.text.split("\n", MAX_ROWS)]
    return [*rows[:MAX_ROWS], "…"] if len(rows) > MAX_ROWS else rows


def brief(place: Place) -> str:
    """An instruction on one short line, with a slash between its rows."""
    return shorten(" / ".join(source_rows(place)), 50)


def named(place: Place) -> str:
    """An instruction within a sentence, such as "`a0  b1` on line 3 of cell [2]"."""
    return f"`{brief(place)}` on {place.address}"


def address(place: Place) -> Markup:
    """Where an instruction is written, for a table."""
    return Markup('<span style="white-space:nowrap">{}</span>').format(markup.address(place))


def source(place: Place) -> Markup:
    """An instruction as it was written, for a table."""
    style = f"{markup.MONOSPACE};white-space:pre;line-height:1.7"
    return Markup('<div style="{}">{}</div>').format(style, "\n".join(source_rows(place)))


def _rows(box: Box, marked: Collection[Point]) -> Iterator[tuple[list[Point], str]]:
    """The points of a box, or of its part around the first mark, with an ellipsis where it is cut."""
    part = box.part(MAX_COLUMNS, MAX_ROWS, next(iter(marked), (box.left, box.top)))
    for y in range(part.top, part.bottom):
        cut = part.width < box.width or (part.height < box.height and y == part.bottom - 1)
        yield [(x, y) for x in range(part.left, part.right)], " …" * cut
