"""Finds a `.` that was typed for the blank tile `..`, at the end of a replacement.

That is a valid program: a short replacement, and then the command that shows a frame. So it is mentioned only
after a run that went wrong, and only if a copy with the blank tile goes right.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from ipymotley.errors import ProgramError
from ipymotley.markup import Linked
from ipymotley.source import Place
from ipymotley.stepping.runaway import silent_host
from mosaic_kernel.model.program import Pattern
from mosaic_kernel.runtime.machine import MosaicMachine
from mosaic_kernel.syntax.parser import parse

MAX_STEPS = 20_000  # of the copy
_LONE_DOT = re.compile(r" \.(?!\S)")


def dots_for_blanks(machine: MosaicMachine, expected: str | None = None) -> Iterator[str]:
    """A notice for each such `.`, if with blanks the program ends, and gives any `expected` text."""
    dots = list(filter(None, map(_dot_after, machine.program.patterns)))
    if dots and _goes_right(machine, dots, expected):
        words = "is the command that shows a frame, so the replacement is a tile short. A blank tile is `..`."
        yield from (Linked(f"The `.` on {dot.address} {words}", dot) for dot in dots)


def _dot_after(pattern: Pattern) -> Place | None:
    """The `.` that stands where the last tile of the replacement would."""
    place = pattern.place
    end = place.offset + place.length
    if not _LONE_DOT.match(place.source.text, end):
        return None
    sides = [len(side.split()) for side in re.split(r"\s{2,}|\t", place.text.rpartition("\n")[2].strip())]
    return place.source.place(end + 1) if sides[1:] == [sides[0] - 1] else None


def _goes_right(machine: MosaicMachine, dots: list[Place], expected: str | None) -> bool:
    source = dots[0].source
    characters = list(source.text)
    for dot in dots:
        characters[dot.offset] = ".."
    copy = MosaicMachine(silent_host(machine.host))
    copy.host.input.position = 0
    try:
        copy.start(parse(replace(source, text="".join(characters)), copy.host.settings), machine.earlier)
        copy.run(MAX_STEPS)
    except ProgramError:
        return False
    if copy.unfinished or expected is None:
        return not copy.unfinished
    copy.host.flush()
    return expected in (copy.text(len(expected) + 1), copy.host.printed.decode(errors="replace"))
