"""Notices about a program's text, for slips that still make a valid program and so give no error."""

import re
from collections.abc import Iterator

from ipymotley.source import Source
from mosaic_kernel.model.tiles import WILD
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.syntax.parser import begins_with_mosaic

MAX_PATTERN_CHARS = 500  # a longer text was hardly meant as one pattern

_TILES = r"\S\S(?: \S\S)*+"
# A pattern's row that ends in a lone `.`, after any brackets that open its line.
_ROW_THEN_DOT = re.compile(
    rf"^[ \t]*+(?:\[ ++)*+({_TILES})(?: {{2,}}+|\t)({_TILES}) (\.)(?!\S)", re.MULTILINE
)


def hints(source: Source, mosaic: Tiling) -> Iterator[str]:
    """`mosaic` is the one that the program finds."""
    if mosaic.blocks and _is_pattern_without_divider(source.text):
        yield (
            f"The tiles on {source.place(len(source.text) - len(source.text.lstrip()))} set a new mosaic, "
            "where `_` is an ordinary character. For a pattern, put two spaces before the replacement."
        )
    for row in _ROW_THEN_DOT.finditer(source.text) if " ." in source.text else ():
        if len(row[2]) + len(" ..") == len(row[1]):
            yield (
                f"The `.` on {source.place(row.start(3))} is the command that shows a frame, so the "
                "replacement is a tile short. A blank tile is `..`."
            )


def _is_pattern_without_divider(text: str) -> bool:
    """Whether the text is only an initial mosaic, of two equal halves, with a wildcard in the first."""
    if len(text) > MAX_PATTERN_CHARS or not begins_with_mosaic(text):
        return False
    rows = [line.split() for line in text.strip().split("\n")]
    width = len(rows[0])
    if width % 2 or any(len(row) != width or set(map(len, row)) != {2} for row in rows):
        return False
    return any(WILD in tile for row in rows for tile in row[: width // 2])
