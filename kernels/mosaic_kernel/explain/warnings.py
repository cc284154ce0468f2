"""Notices after a run. A right program may leave patterns unused, so only an idle or stopped run gets one."""

from collections.abc import Iterator

from ipymotley.markup import Linked
from mosaic_kernel.explain.lone_dots import dots_for_blanks
from mosaic_kernel.explain.misses import Finder
from mosaic_kernel.explain.slips import slip_in
from mosaic_kernel.runtime.machine import MosaicMachine

MAX_PATTERNS = 4
MAX_TILES = 20_000  # in a mosaic that is searched again just for a notice


def warnings(machine: MosaicMachine) -> Iterator[str]:
    """For a run in which nothing matched, or that did not end: the likely cause, where one stands out."""
    program, patterns = machine.program, machine.program.patterns
    if machine.unfinished:
        yield from dots_for_blanks(machine)
        return
    # An exercise may well have a case in which the right answer does nothing.
    if machine.is_case or any(machine.fired) or not patterns or len(machine.grid.tiles) > MAX_TILES:
        return
    if not (program.initial or machine.tiling.region):
        yield (
            "Nothing matched, since there is no mosaic yet. To set one, begin a cell with rows of tiles, "
            "one space apart."
        )
    elif len(patterns) <= MAX_PATTERNS:
        finder = Finder(machine.grid)
        for pattern in patterns:
            if slip := slip_in(pattern, finder):
                yield Linked(f"The pattern on {pattern.place.address} matched nothing. {slip}", pattern.place)
