"""What a mosaic cell did: it set a new mosaic, or it changed some tiles of the one that it found."""

from collections.abc import Sequence

from ipymotley.errors import ProgramError
from ipymotley.language import Changes, Draft, Effect
from ipymotley.settings import Settings
from ipymotley.source import Source
from mosaic_kernel.explain.misses import Finder
from mosaic_kernel.model.changed_tiles import ChangedTiles
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Debug, Program, Transfer
from mosaic_kernel.model.state import Snapshot
from mosaic_kernel.runtime.limits import LIMITS
from mosaic_kernel.runtime.machine import MosaicMachine
from mosaic_kernel.syntax.parser import begins_with_mosaic, parse

# These are asked while the user edits, so they give up on what is large.
MAX_PROGRAM_CHARS = 20_000
MAX_BLOCKS_SEARCHED = 16
MAX_MOSAICS_SEARCHED = 3


class MosaicChanges(Changes[Snapshot]):
    """See `Changes`."""

    def describe(self, before: Snapshot, after: Snapshot) -> str:
        if _sets_mosaic(before, after):
            return "the new mosaic"
        changed = ChangedTiles.between(before.tiling, after.tiling)
        if changed.count:
            return f"the change to {changed.amount} {'tile' if changed.count == 1 else 'tiles'}"
        return "the paused program" if after.paused else "the work"

    def effect(self, state: Snapshot, program: Draft) -> Effect:
        if begins_with_mosaic(program.text):
            return Effect.FIXED
        # Even a program that only prints takes the place of a paused one.
        if state.paused or not (parsed := _parsed(program)):
            return Effect.UNKNOWN
        only_shows = all(
            isinstance(each, Debug) or (isinstance(each, Transfer) and each.letter in "oO")
            for each in parsed.instructions
        )
        return Effect.NONE if only_shows else Effect.UNKNOWN

    def carry_over(
        self, before: Snapshot, after: Snapshot, onto: Snapshot, same_start: bool
    ) -> Snapshot | None:
        """An initial mosaic leaves nothing of the state before it, so such a cell's work fits any state."""
        return after if same_start or (_sets_mosaic(before, after) and after != before) else None

    def would_apply(
        self, machine: MosaicMachine, program: Draft, below: Sequence[tuple[Snapshot, Snapshot]]
    ) -> tuple[int, str] | None:
        """Notice patterns that stand above the mosaic that they were written for, and so found a blank."""
        if machine.tiling.blocks or not (parsed := _parsed(program)) or parsed.initial:
            return None
        patterns = parsed.patterns
        if any(each.matches_blanks for each in patterns):
            return None
        mosaics = [
            (at, after.program.initial)
            for at, (before, after) in enumerate(below)
            if _sets_mosaic(before, after)
        ]
        for index, mosaic in mosaics[:MAX_MOSAICS_SEARCHED]:
            if mosaic and len(mosaic.blocks) <= MAX_BLOCKS_SEARCHED:
                finder = Finder(Grid.of(mosaic))
                if any(finder.matches(each, 1) for each in patterns):
                    return index, "the mosaic that these patterns match"
        return None


def _sets_mosaic(before: Snapshot, after: Snapshot) -> bool:
    return after.program is not before.program and after.program.initial is not None


def _parsed(program: Draft) -> Program | None:
    if len(program.text) > MAX_PROGRAM_CHARS:
        return None
    try:
        return parse(Source(program.text), Settings.of(LIMITS))
    except ProgramError:
        return None
