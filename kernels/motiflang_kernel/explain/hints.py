"""Tells the writer where a text means something other than it seems to."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, islice, pairwise

from ipymotley.errors import ProgramError
from ipymotley.markup import Linked
from ipymotley.source import Source, counted, shorten
from motiflang_kernel.model.program import Line, Palette, Program, reachable
from motiflang_kernel.model.rows import Pattern, Row, Symbol, named
from motiflang_kernel.runtime.machine import StackMachine, is_asm
from motiflang_kernel.syntax.layout import Layout, lay_out, lines_of
from motiflang_kernel.syntax.parser import read_palette, read_sections

MAX_NOTICES = 13  # one more than a cell shows, so that it says there are more
MAX_SEARCH = 300_000  # symbols to go through in one cell, in trying out changes
_RHYTHM = re.compile(r"[A-Za-z0-9\s\[\]*~,.+-]+")


def for_program(machine: StackMachine, source: Source, options: Mapping[str, str]) -> Iterator[str]:
    """The hints for a program that is about to load. A row that became a comment often explains an error."""
    layout = machine.layout_of(source, options)
    hint = None if is_asm(source, options) else _other_language(source, layout)
    try:
        palette = read_palette(layout, machine.state.program.palette)
    except ProgramError as error:
        error.hint = error.hint or hint
        raise
    yield from _about_rows(layout, palette, machine.state.program)
    if hint:
        yield hint
    if source.data is not None and _is_unevenly_scaled(layout):
        yield (
            f"The runs in {source.name} are uneven, as if it had been enlarged by a factor that is not "
            "whole. That changes the instructions: enlarge the original by 2, 3, 4 and so on."
        )


def for_wrong_answer(machine: StackMachine) -> Iterator[str]:
    """For a failed `%expect`: the comments of the last program that are nearly rows."""
    program = machine.state.program
    head = program.sections[machine.added[0]].head if machine.added else None
    if head and head.place.text == str(head.row):  # it was written as rows, not under `%asm` or in a picture
        yield from _near_misses(lay_out(lines_of(head.place.source), program.palette.width), program.palette)


def _is_unevenly_scaled(layout: Layout) -> bool:
    """Enlarging by 2.5, say, makes equal runs 2 and 3 pixels wide in turn."""
    rows = [line.row for line in layout.palette]
    if not rows or not all(min(row.widths) > 1 and max(row.widths) - min(row.widths) == 1 for row in rows):
        return False
    widths = [line.row.widths for lines in layout.sections for line in lines[1:]]
    edges = sorted({edge for runs in widths for edge in accumulate(runs, initial=0)})
    if any(right - left == 1 for left, right in pairwise(edges)):
        return False  # the rows of an enlarged picture change colour in the same few columns
    return any(len(set(runs)) > 1 and max(runs) - min(runs) == 1 for runs in widths)


def _about_rows(layout: Layout, palette: Palette, held: Program) -> Iterator[str]:
    if not layout.sections:
        if len(layout.palette) == 1 and not layout.comments:
            return  # one row alone sets a palette for the cells below
        yield _nothing_to_run(layout)
    elif layout.orphans:
        yield f"{_quoted(layout.orphans[0])} is left out, since it stands above the first section."
    if layout.sections and layout.comments and _seems_to_lack_a_row(layout, palette, held):
        yield from islice(_near_misses(layout, palette), MAX_NOTICES)
    for _, *lines in layout.sections:
        if len(lines) % 2:
            yield _dropped(lines, layout.repeats)


def _seems_to_lack_a_row(layout: Layout, palette: Palette, held: Program) -> bool:
    """Whether a section is empty or has an odd row, the sections are in error, or a called one is missing.

    Otherwise a comment that is nearly a row is probably meant as a comment.
    """
    if any(len(lines) % 2 or not lines for _, *lines in layout.sections):
        return True
    try:
        own = read_sections(layout, palette)
    except ProgramError:
        return True
    program = Program(palette, own if layout.palette else {**held.sections, **own})
    return not program.sections.keys() >= set(reachable(program, next(iter(own))))


def _other_language(source: Source, layout: Layout) -> str | None:
    """A hint for text that was never meant as rows."""
    text = source.text.strip()
    if layout.sections:
        return None
    if re.search(r"^[ \t]*(section|push) -?[0-9]", text, re.MULTILINE):
        return "This looks like instructions: put `%asm` on the first line of the cell."
    first = layout.palette[0].place.text if layout.palette else text  # prose under a palette is no rhythm
    if re.match(r"%(play|tempo|lookup)\b", text) or (
        _RHYTHM.fullmatch(text) and re.search(r"\S \S|[\[*~,]", first)
    ):
        return "If this is a rhythm, it belongs in the kernel `motif`, listed as motif (rhythms)."
    return None


def why_comment(row: Row, width: int) -> str:
    """Why a row has no effect in a program of this width."""
    if row.pattern is None:
        return "it makes no pattern"
    spaced = any(isinstance(end, str) and end.isspace() for end in (row.runs[0], row.runs[-1]))
    counting = ", counting white space" if spaced else ""
    return f"it is {counted(row.width, 'symbol')} wide{counting}, and the program is {width}"


def repair(row: Row, palette: Palette) -> str | None:
    """The one change that would give a comment a pattern, and a regular one if it can."""
    symbols, changes = row.symbols, []
    foreign = [at for at, symbol in enumerate(symbols) if symbol not in palette.numbers]
    if len(foreign) > 1 or _search_cost(row) > MAX_SEARCH:
        return None
    for at in foreign or range(len(symbols)):
        for symbol in filter(palette.numbers.__contains__, row.colours):
            changed: list[Symbol] = [*symbols[:at], symbol, *symbols[at + 1 :]]
            if (pattern := Row.of(changed).pattern) is not None:
                changes.append((pattern, at, symbol))
    if not changes:
        return None
    pattern, at, symbol = min(changes, key=lambda change: change[0].irregular)
    change = f"{named(symbol)} for {named(symbols[at])} in column {at + 1}"
    return f"With {change}, it would be {pattern.with_article}."


def _near_misses(layout: Layout, palette: Palette) -> Iterator[str]:
    effort, last = 0, None
    for line in layout.comments:
        row = line.row
        foreign = [symbol for symbol in row.colours if symbol not in palette.numbers]
        if row == last or len(foreign) > 2:
            continue
        last = row
        if row.width == layout.width:
            effort += _search_cost(row)
            if effort <= MAX_SEARCH and (change := repair(row, palette)):
                yield Linked(f"{_quoted(line)} is a comment: it makes no pattern. {change}", line.place)
        elif _is_padded(row, layout.width) or (abs(row.width - layout.width) == 1 and not foreign):
            spaces = " White space is a symbol like any other." if foreign else ""
            width = f"it is {counted(row.width, 'symbol')} wide, and the program is {layout.width}"
            yield Linked(f"{_quoted(line)} is a comment: {width}.{spaces}", line.place)


def _is_padded(row: Row, width: int) -> bool:
    """Whether only white space at its ends keeps it from matching."""
    kept = [at for at, symbol in enumerate(row.runs) if not str(symbol).isspace()]
    inner = slice(kept[0], kept[-1] + 1) if kept else slice(0)
    return (
        sum(row.widths[inner]) == width
        and Row.of_runs(row.runs[inner], row.widths[inner]).pattern is not None
    )


def _search_cost(row: Row) -> int:
    return row.width**2 * len(row.colours)


def _dropped(lines: Sequence[Line], repeats: Sequence[Line]) -> str:
    text = f"{_quoted(lines[-1])} is dropped: it is the last row of its section, and has none to pair with."
    skipped = next((line for line in repeats if line.number > lines[0].number), None)
    if skipped and skipped.number <= lines[-1].number + 1:
        text += f" {_quoted(skipped)} was skipped, as it equals the row before it."
    return Linked(text, lines[-1].place, skipped.place if skipped else None)


def _nothing_to_run(layout: Layout) -> str:
    if layout.palette:
        first = layout.palette[0]
        text = "This is only a palette: with no solid row to start a section, there is nothing to run."
        if solid := next((line for line in layout.comments if line.row.pattern is Pattern.SOLID), None):
            text += f" {_quoted(first)} set the width, so {_quoted(solid)} is a comment: "
            text += f"{why_comment(solid.row, layout.width)}."
        return text
    if layout.orphans:
        return (
            f"Nothing was added, since no row of width {layout.width} is solid. A solid row starts a "
            "section, and the rows above it become a new palette only if they are as wide as it."
        )
    if not layout.comments:
        return "No row matched, since there is none."
    line = next((line for line in layout.comments if line.row.pattern is not None), layout.comments[0])
    reason = why_comment(line.row, layout.width)
    return f"No row matched, so all are comments. {_quoted(line)} is one because {reason}."


def _quoted(line: Line) -> str:
    text, address = line.place.text, line.place.address
    return f"`{shorten(text, 40)}` on {address}" if text else address[0].upper() + address[1:]
