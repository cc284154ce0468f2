"""The mosaic that lasts across cells, and the program that is running on it."""

from collections.abc import Mapping, Sequence

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.record import Record
from ipymotley.settings import OFF
from ipymotley.source import Place, Source
from mosaic_kernel.model.geometry import Point
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Pattern, Program
from mosaic_kernel.model.state import Match, Snapshot
from mosaic_kernel.model.tiles import BLANK, painted
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.engine import Engine
from mosaic_kernel.runtime.frames import Frame, Frames
from mosaic_kernel.syntax.parser import parse, parse_mosaic

MAX_BACKLOG = 5_000  # changed places between two checks of the limit `spread`
MIN_UNCHECKED_STEPS = 500  # so that one large replacement does not slow down all the other patterns


class MosaicMachine(Machine[Snapshot]):
    """Its state is a snapshot until something has to run. From then on it is in the engine and its grid.

    So `restore` costs nothing, and the grid is brought up to date only when a program needs it.
    """

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._stored: Snapshot | None = Snapshot(Tiling())  # None while the engine holds the state
        self._engine: Engine | None = None
        self._stops_at_frames = self._is_at_frame = False  # for `run_to_frame`
        self._recorded: Sequence[int] = ()  # `fired`, as it was when the record was last updated
        self.record: Record | None = None  # of the cell that started the program
        # These three are about the present cell alone, so they are in no snapshot.
        self.frames = Frames()  # that `.` has shown
        self.earlier = Tiling()  # the mosaic that the cell started from, to mark its changes against
        self.is_case = False  # that mosaic came from a `%given`

    @property
    def by_columns(self) -> bool:
        """Whether `%order columns` holds."""
        return self.host.settings.choices.get("order") == "columns"

    @property
    def tiling(self) -> Tiling:
        """The mosaic as it stands."""
        return self._stored.tiling if self._stored else self._running().grid.freeze()

    @property
    def program(self) -> Program:
        """The one that is running, or ran last."""
        return self._stored.program if self._stored else self._running().program

    @property
    def fired(self) -> Sequence[int]:
        """How often each of the program's instructions has found its tiles."""
        return self._stored.fired if self._stored else self._running().fired

    @property
    def grid(self) -> Grid:
        """The mosaic in the form that searches need. Only the engine writes to it."""
        return self._ready_engine().grid

    @property
    def unfinished(self) -> bool:
        if self._stored:
            return self._stored.paused is not None
        engine = self._running()
        return engine.matched is not engine.program.whole or engine.at < engine.program.whole.end

    @property
    def next_place(self) -> Place | None:
        """The instruction that the program is paused before."""
        paused, instructions = self.snapshot().paused, self.program.instructions
        return instructions[paused[0]].place if paused and paused[0] < len(instructions) else None

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        program = parse(source, self.host.settings)
        self.start(program, program.initial)
        self._record_patterns()

    def load_case(self, given: Source, program: Source | None, options: Mapping[str, str]) -> None:
        """The case's mosaic takes the place of any initial mosaic that the program has."""
        initial = parse_mosaic(given, self.host.settings)
        parsed = parse(program, self.host.settings) if program else self.program
        if not (program or parsed.instructions):
            message = "found no program to check; expected patterns in this cell, or in the last one that ran"
            raise ProgramError(message, given.place(0, len(given.text)))
        self.start(parsed, initial)
        self.is_case = True
        if program:
            self._record_patterns()

    def _record_patterns(self) -> None:
        for each in self.program.patterns:
            self.host.record.define(each.key, each, each.place)

    def update_record(self) -> None:
        fired = tuple(self.fired)
        for each, now, before in zip(self.program.instructions, fired, self._recorded, strict=True):
            if now > before:
                self.host.record.fired[each.key] += now - before
        self._recorded = fired

    def start(self, program: Program, initial: Tiling | None) -> None:
        """Go to the start of a program, on this mosaic or else on the one that there is."""
        if initial:
            self.host.settings.check("spread", len(initial.blocks))
            self.earlier = initial
        paused = (0, program.whole) if program.instructions else None
        self.record = self.host.record
        self._stored = Snapshot(
            initial or self.tiling, paused, program, (0,) * program.whole.end, self.record
        )
        self._recorded = self._stored.fired
        if paused:
            self._ready_engine()  # This may take long, and an interrupt can stop it here but not in `run`.

    def run(self, budget: int) -> None:
        self.run_until(-1, budget)

    def run_until(self, number: int, budget: int) -> bool:
        """Run, but stop once the pattern with this number has fired, and say if it did."""
        if not self.unfinished:
            return False
        engine = self._ready_engine()
        first, fired = engine.steps, engine.fired[number]
        self._is_at_frame = False
        try:
            engine.advance(0)
            while self.unfinished and not self._is_at_frame and (left := budget - (engine.steps - first)):
                engine.advance(min(left, engine.tidy(), self._safe_steps(engine)), number)
                if number >= 0 and engine.fired[number] > fired:
                    return True
        finally:
            self.steps += engine.steps - first
        return False

    def run_to_frame(self, budget: int) -> bool:
        """Run, but stop just after a `.` that shows a frame, and say if one did. The frame is not kept."""
        self._stops_at_frames, self._is_at_frame = True, False
        try:
            self.run(budget)
        finally:
            self._stops_at_frames = False
        return self._is_at_frame

    def paint(self, tiles: Mapping[Point, str]) -> None:
        """Write tiles between two steps, as the user does on a live canvas. At a limit, none is written."""
        engine, settings = self._ready_engine(), self.host.settings
        added = sum((self.tile_at(*point) == BLANK) - (tile == BLANK) for point, tile in tiles.items())
        if added > 0:
            settings.check("tiles", len(engine.grid.tiles) + added)
        settings.check("spread", len(self.tiling.changed(tiles.items(), None).blocks))
        engine.write({engine.grid.place(*point): tile for point, tile in tiles.items()})

    def due(self) -> Match | None:
        """The next step, after any commands that come before it."""
        self.run(0)
        return _due(self._running()) if self.unfinished else None

    def fire(self) -> Pattern | None:
        """Take one step, if one is left, and give the pattern that took it."""
        self.run(0)
        if not self.unfinished:
            return None
        engine = self._running()
        pattern = engine.program.instructions[engine.at]
        assert isinstance(pattern, Pattern)
        self.run(1)
        return pattern

    def tile_at(self, x: int, y: int) -> str:
        """One tile of the mosaic as it stands."""
        return self.grid.tiles.get(self.grid.place(x, y), BLANK)

    def snapshot(self) -> Snapshot:
        if self._stored:
            return self._stored
        engine = self._running()
        paused = (engine.at, engine.matched) if self.unfinished else None
        return Snapshot(self.tiling, paused, engine.program, tuple(engine.fired), self.record)

    def restore(self, snapshot: Snapshot) -> None:
        self._stored, self.record = snapshot, snapshot.record
        self.frames, self.earlier, self.is_case = Frames(), snapshot.tiling, False
        self._recorded = snapshot.fired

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

    def _ready_engine(self) -> Engine:
        """The engine, holding the state. It keeps its grid and its compiled code where they still fit."""
        if self._engine and not self._stored and self._engine.grid.by_columns == self.by_columns:
            return self._engine
        state = self._stored = self.snapshot()
        engine, self._engine = self._engine, None  # an interrupt must not leave half a grid behind
        grid = engine.grid if engine and engine.grid.by_columns == self.by_columns else Grid(self.by_columns)
        grid.thaw(state.tiling)
        if not (engine and engine.grid is grid and engine.program is state.program):
            if engine:
                engine.close()
            engine = Engine(state.program, grid, self.host, self._skip_frame, self._show_frame)
        engine.at, engine.matched = state.paused or (state.program.whole.end, state.program.whole)
        engine.fired[:] = state.fired
        engine.restart_searches()
        self._engine, self._stored = engine, None
        return engine

    def _safe_steps(self, engine: Engine) -> int:
        """How many steps can go unchecked, from one that is due. Raises at a limit."""
        settings, grid = self.host.settings, engine.grid
        # A few tiles cannot be spread too far. Then the backlog only has to be kept from filling the memory.
        slack = 2 * len(grid.tiles) if len(grid.tiles) <= settings.limit("spread") else 0
        if grid.backlog > MAX_BACKLOG + slack:
            settings.check("spread", len(grid.freeze().blocks))
        room = settings.limit("tiles") - len(grid.tiles)
        if room < engine.program.most_written:
            match = _due(engine)
            if sum((old == BLANK) - (new == BLANK) for old, new in match.changes.values()) > max(0, room):
                raise settings.reached("tiles", match.pattern.place)
        most = engine.program.most_written
        return max(1, min(room // most, max(MAX_BACKLOG // most, MIN_UNCHECKED_STEPS)))

    def _skip_frame(self) -> bool:
        return not self._stops_at_frames and self.frames.skip()

    def _show_frame(self) -> bool:
        """Offer the frame to the front, and keep it for later unless the front has shown it."""
        if self._stops_at_frames:
            self._is_at_frame = True
            return True
        was_shown = False

        def text() -> str:
            nonlocal was_shown
            was_shown = True
            return self.text(OFF) + "\n"

        self.host.frame(text)
        if not was_shown:
            self.frames.add(self._frame)
        return False

    def _frame(self, number: int) -> Frame:
        engine = self._running()
        return Frame(number, engine.grid.freeze(), (engine.at, engine.matched, self.host.input.position))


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
