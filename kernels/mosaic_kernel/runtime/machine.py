"""The mosaic that lasts across cells, and the program that is running on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.settings import OFF, Limit, step_limit
from ipymotley.source import Source
from mosaic_kernel.model.geometry import Point
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import NO_PROGRAM, Loop, Pattern, Program
from mosaic_kernel.model.tiles import BLANK, painted
from mosaic_kernel.model.tiling import SIDE, Tiling
from mosaic_kernel.runtime.engine import Engine
from mosaic_kernel.runtime.frames import Frames
from mosaic_kernel.syntax.parser import parse

LIMITS = (
    step_limit(10_000_000),
    Limit("tiles", 1_000_000, "non-blank tiles in the mosaic"),
    Limit("spread", 50_000, f"squares of {SIDE} by {SIDE} places that hold a tile"),
    Limit("program", 100_000, "tiles and commands in a program's instructions"),
    Limit("text", 50_000_000, "characters in the mosaic's whole text form"),
    Limit("pixels", 25_000_000, "pixels in a picture of the whole mosaic"),
)
MAX_BACKLOG = 5_000


@dataclass(frozen=True)
class Snapshot:
    tiling: Tiling
    paused: tuple[int, Loop] | None = None  # `Engine.at` and `Engine.matched`
    # A program that has ended is kept only for `%why`, so `%undo` sees no change in it.
    program: Program = field(default=NO_PROGRAM, compare=False)
    fired: tuple[int, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Match:
    """A step that is due."""

    pattern: Pattern
    corner: Point
    changes: Mapping[Point, tuple[str, str]]  # each tile that it will change: from what, to what


class MosaicMachine(Machine[Snapshot]):
    """Its state is a snapshot until something has to run. From then on it is in the engine and its grid."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._resting: Snapshot | None = Snapshot(Tiling())
        self._engine: Engine | None = None
        self._frames = Frames()  # that `.` has shown in this cell
        self.earlier = Tiling()  # what this cell's changes are marked against

    @property
    def by_columns(self) -> bool:
        return self.host.settings.choices.get("order") == "columns"

    @property
    def tiling(self) -> Tiling:
        return self._resting.tiling if self._resting else self._running().grid.freeze()

    @property
    def grid(self) -> Grid:
        """To search in. Only the engine writes to it."""
        return self._woken().grid

    @property
    def unfinished(self) -> bool:
        if self._resting:
            return self._resting.paused is not None
        engine = self._running()
        return engine.matched is not engine.program.whole or engine.at < engine.program.whole.end

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        program = parse(source, self.host.settings)
        if program.initial:
            self.host.settings.check("spread", len(program.initial.blocks))
            self.earlier = program.initial
        paused = (0, program.whole) if program.instructions else None
        self._resting = Snapshot(program.initial or self.tiling, paused, program, (0,) * program.whole.end)
        if paused:
            self._woken()  # here, where an interrupt can land at once

    def run(self, budget: int) -> None:
        self.run_until(-1, budget)

    def run_until(self, number: int, budget: int) -> bool:
        """Run, but stop once the pattern with this number has fired, and say if it did."""
        if not self.unfinished:
            return False
        engine = self._woken()
        first, fired = engine.steps, engine.fired[number]
        try:
            engine.advance(0)
            while self.unfinished and (left := budget - (engine.steps - first)):
                engine.advance(min(left, self._safe_steps(engine)), number)
                if number >= 0 and engine.fired[number] > fired:
                    return True
        finally:
            self.steps += engine.steps - first
        engine.tidy()
        return False

    def due(self) -> Match | None:
        """The next step, after any commands that come before it."""
        self.run(0)
        return _due(self._running()) if self.unfinished else None

    def tile_at(self, x: int, y: int) -> str:
        return self.grid.tiles.get(self.grid.place(x, y), BLANK)

    def take_frames(self) -> Frames:
        frames, self._frames = self._frames, Frames()
        return frames

    def snapshot(self) -> Snapshot:
        if self._resting:
            return self._resting
        engine = self._running()
        paused = (engine.at, engine.matched) if self.unfinished else None
        return Snapshot(self.tiling, paused, engine.program, tuple(engine.fired))

    def restore(self, snapshot: Snapshot) -> None:
        self._resting = snapshot
        self._frames, self.earlier = Frames(), snapshot.tiling

    def text(self, most: int) -> str:
        if most < OFF:
            return self.tiling.text(most)
        # Two tiles far apart have a vast text between them.
        text = self.tiling.text(self.host.settings.limit("text"))
        self.host.settings.check("text", len(text))
        return text

    def _running(self) -> Engine:
        assert self._engine
        return self._engine

    def _woken(self) -> Engine:
        """The engine, holding the state. It keeps its grid and its compiled code where they still fit."""
        if self._engine and not self._resting and self._engine.grid.by_columns == self.by_columns:
            return self._engine
        state = self._resting = self.snapshot()
        engine, self._engine = self._engine, None  # an interrupt must not leave half a grid behind
        grid = engine.grid if engine and engine.grid.by_columns == self.by_columns else Grid(self.by_columns)
        grid.thaw(state.tiling)
        if not (engine and engine.grid is grid and engine.program is state.program):
            if engine:
                engine.close()
            engine = Engine(state.program, grid, self.host, self._show_frame)
        engine.at, engine.matched = state.paused or (state.program.whole.end, state.program.whole)
        engine.fired[:] = state.fired
        engine.restart_searches()
        self._engine, self._resting = engine, None
        return engine

    def _safe_steps(self, engine: Engine) -> int:
        """How many steps can go unchecked, from one that is due. Raises at a limit."""
        settings, grid = self.host.settings, engine.grid
        if grid.backlog > MAX_BACKLOG:
            settings.check("spread", len(grid.freeze().blocks))
        room = settings.limit("tiles") - len(grid.tiles)
        if room < engine.program.most_written:
            match = _due(engine)
            if sum((old == BLANK) - (new == BLANK) for old, new in match.changes.values()) > max(0, room):
                raise settings.reached("tiles", match.pattern.place)
        return max(1, min(room, MAX_BACKLOG) // engine.program.most_written)

    def _show_frame(self) -> None:
        self.host.frame(lambda: self.text(OFF) + "\n")
        self._frames.add(self._running().grid.freeze)


def _due(engine: Engine) -> Match:
    grid, pattern = engine.grid, engine.program.instructions[engine.at]
    place = engine.searches[engine.at].first()
    assert isinstance(pattern, Pattern) and place is not None
    left, top = grid.point(place)
    changes = {}
    for (x, y), form in pattern.replacement.items():
        old = grid.tiles.get(place + grid.place(x, y), BLANK)
        if (new := painted(form, old)) != old:
            changes[left + x, top + y] = old, new
    return Match(pattern, (left, top), changes)
