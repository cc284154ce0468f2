"""Sorts a program's lines into palette rows, sections and comments. Nothing here is an error yet."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from ipymotley.source import Place, Source
from motiflang_kernel.model.program import Line
from motiflang_kernel.model.rows import Pattern, Row, graphemes


@dataclass
class Layout:
    """A program's lines, sorted by the part that each plays."""

    width: int = 0
    palette: list[Line] = field(default_factory=list)
    sections: list[list[Line]] = field(default_factory=list)  # each starts with its solid row
    comments: list[Line] = field(default_factory=list)  # with no pattern, or of another width
    repeats: list[Line] = field(default_factory=list)  # equal to the last row that matched
    orphans: list[Line] = field(default_factory=list)  # above the first section, yet not a palette


def lines_of(source: Source) -> list[Line]:
    """Every line that is not empty."""
    row_of = cache(lambda text: Row.of(graphemes(text)))
    return [Line(row_of(place.text), number, place) for number, place in places_of(source)]


def places_of(source: Source) -> Iterator[tuple[int, Place]]:
    """The number and the place of every line that is not empty."""
    number, counted_to = source.first_line, 0
    for line in re.finditer(".+", source.text):
        number += source.text.count("\n", counted_to, line.start())
        counted_to = line.end()
        yield number + bisect_right(source.skipped, line.start()), source.place(line.start(), len(line[0]))


def lay_out(lines: Sequence[Line], held_width: int) -> Layout:
    """Sort the lines. `held_width` is that of the program which the kernel holds, or 0."""
    new_width = _new_width(lines, held_width)
    layout, last = Layout(new_width or held_width), None
    for line in lines:
        row = line.row
        if row.pattern is None or row.width != layout.width:
            layout.comments.append(line)
            continue
        if row == last:
            layout.repeats.append(line)
        elif row.pattern is Pattern.SOLID:
            layout.sections.append([line])
        elif layout.sections:
            layout.sections[-1].append(line)
        else:
            (layout.palette if new_width else layout.orphans).append(line)
        last = row
    return layout


def _new_width(lines: Sequence[Line], held_width: int) -> int:
    """The width of the program that these lines start, or 0 if they only add to the one that is held."""
    rows = (line.row for line in lines if line.row.pattern is not None)
    if not held_width:
        return next((row.width for row in rows), 0)
    widths = set()
    for row in rows:
        if row.pattern is Pattern.SOLID:
            return row.width if row.width in widths else 0
        widths.add(row.width)
    return 0
