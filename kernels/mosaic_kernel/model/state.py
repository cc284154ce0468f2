"""A machine's state as a value, and a step that is about to be taken."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ipymotley.record import Record
from mosaic_kernel.model.geometry import Point
from mosaic_kernel.model.program import NO_PROGRAM, Loop, Pattern, Program
from mosaic_kernel.model.tiling import Tiling


@dataclass(frozen=True)
class Snapshot:
    """The mosaic, and the last program with the place where it is paused, if it is."""

    tiling: Tiling
    paused: tuple[int, Loop] | None = None  # `Engine.at` and `Engine.matched`
    # A program that has ended is kept only for `%why` and `%given`, so `%undo` sees no change in it.
    program: Program = field(default=NO_PROGRAM, compare=False)
    fired: tuple[int, ...] = field(default=(), compare=False)  # how often, for each instruction
    record: Record | None = field(default=None, compare=False)  # of its cell, which counts all the cases


@dataclass(frozen=True)
class Match:
    """A step that is due."""

    pattern: Pattern
    corner: Point  # where the matcher's top-left tile lies
    changes: Mapping[Point, tuple[str, str]]  # each tile that it will change: from what, to what
