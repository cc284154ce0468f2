"""A notice about a program's text, for a pattern that is read as a mosaic and so gives no error."""

from collections.abc import Iterator

from ipymotley.errors import ProgramError
from ipymotley.source import Source
from mosaic_kernel.explain.misses import Finder
from mosaic_kernel.explain.warnings import MAX_TILES
from mosaic_kernel.model.tiles import WILD
from mosaic_kernel.runtime.machine import MosaicMachine
from mosaic_kernel.syntax.parser import begins_with_mosaic, parse

MAX_PATTERN_CHARS = 500  # a longer text was hardly meant as one pattern


def hints(source: Source, machine: MosaicMachine) -> Iterator[str]:
    """Given only if, with a divider, the text would match the mosaic that it is about to replace."""
    if not (text := _with_divider(source.text)) or not 0 < machine.tiling.census().total() <= MAX_TILES:
        return
    try:
        (pattern,) = parse(Source(text), machine.host.settings).patterns
    except ProgramError:
        return
    does_something = pattern.matcher != pattern.replacement and not pattern.matches_blanks
    if does_something and Finder(machine.grid).matches(pattern, 1):
        yield (
            f"The tiles on {source.place(len(source.text) - len(source.text.lstrip()))} are read as a new "
            "mosaic, where `_` is an ordinary character. "
            "For a pattern, put two spaces before the replacement."
        )


def _with_divider(text: str) -> str | None:
    """The text as a pattern, if it is only a mosaic of two equal halves, with a wildcard in the first."""
    if len(text) > MAX_PATTERN_CHARS or not begins_with_mosaic(text):
        return None
    rows = [line.split() for line in text.strip().split("\n")]
    half = len(rows[0]) // 2
    if any(len(row) != 2 * half or set(map(len, row)) != {2} for row in rows):
        return None
    if not any(WILD in tile for row in rows for tile in row[:half]):
        return None
    return "\n".join(f"{' '.join(row[:half])}  {' '.join(row[half:])}" for row in rows)
