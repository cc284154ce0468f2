"""Notices after a run. A correct program may leave some patterns unused, so only an idle run gets one."""

from collections.abc import Iterator

from mosaic_kernel.explain.misses import Finder
from mosaic_kernel.explain.slips import slip_in
from mosaic_kernel.model.program import Pattern
from mosaic_kernel.runtime.machine import MosaicMachine

MAX_PATTERNS = 4
MAX_TILES = 20_000  # in a mosaic that is searched again just for a notice


def warnings(machine: MosaicMachine) -> Iterator[str]:
    """For a run in which nothing matched: the likely cause, where one stands out."""
    if machine.unfinished:
        return
    program, fired = machine.program, machine.fired
    patterns = [each for each in program.instructions if isinstance(each, Pattern)]
    # An exercise may well have a case in which the right answer does nothing.
    if machine.is_case or any(fired) or not patterns or len(machine.grid.tiles) > MAX_TILES:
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
                yield f"The pattern on {pattern.place} matched nothing. {slip}"
