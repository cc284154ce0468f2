"""The Motif Lang machine: what a cell adds to the program, and what lasts."""

from collections.abc import Mapping, Sequence
from itertools import islice

from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.settings import Limit, step_limit
from ipymotley.source import Source
from motiflang_kernel import notices
from motiflang_kernel.assembler import assemble
from motiflang_kernel.engine import Engine
from motiflang_kernel.layout import Layout, lay_out, lines_of
from motiflang_kernel.program import Palette, Program, Section, read_palette, read_sections
from motiflang_kernel.state import Position, Snapshot, State, freeze, thaw, without_last_zeros

ENDING = ".motiflang"
LIMITS = (
    step_limit(500_000_000),
    Limit("stack", 1_000_000, "values on the stack"),
    Limit("calls", 100_000, "calls inside one another"),
    Limit("symbols", 1_000_000, "symbols in a cell or a file"),
    Limit("pixels", 25_000_000, "pixels in a PNG file"),
)


class StackMachine(Machine[Snapshot]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.state = State()
        self.added: Sequence[int] = ()  # the sections of the last program that was loaded
        self.started = False  # whether it had a palette
        self.assembled = False  # and whether it was written with `%asm`
        self._engines: dict[Position | None, Engine] = {}  # by where they stop
        self._frozen = Snapshot()
        self._frozen_at: int | None = 0  # the count of steps at which the lists were as `_frozen` has them

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        state = self.state
        is_rows = source.data is not None or (source.name or "").lower().endswith(ENDING)
        self.assembled = "asm" in options and not is_rows
        layout = self._lay_out(source)
        palette, sections = self._read(source, layout)
        self.started = bool(layout.palette)
        if self.started:
            state.program = Program(palette)
            state.stack.clear()
            state.memory.clear()
        first, held = next(iter(sections), None), state.program
        runs = first is not None and "define" not in options
        main = first if runs or held.main is None else held.main
        state.program = Program(palette, {**held.sections, **sections}, main) if sections else held
        state.calls.clear()
        state.position, self.added, self._frozen_at = None, tuple(sections), None
        if runs and first is not None:
            state.go_to(first, 0)

    @property
    def unfinished(self) -> bool:
        return self.state.position is not None

    def run(self, budget: int, stop: Position | None = None) -> None:
        state, before = self.state, self.state.steps
        engine = self._engines.get(stop)
        if not engine or engine.program is not state.program:
            engine = Engine(state, stop)
            self._engines = {key: kept for key, kept in self._engines.items() if key is None} | {stop: engine}
        try:
            engine.run(budget, self.host.settings)
        except ProgramError as error:
            if not isinstance(error, Pause):
                error.hint = self._whereabouts()
            raise
        finally:
            self.steps += state.steps - before
            self.host.print("".join(state.printed))
            state.printed.clear()

    def snapshot(self) -> Snapshot:
        state, frozen = self.state, self._frozen
        if self._frozen_at != state.steps:
            self._frozen = Snapshot(
                state.program,
                freeze(state.stack, frozen.stack),
                without_last_zeros(freeze(state.memory, frozen.memory)),
                freeze(state.calls, frozen.calls),
                state.position,
                self.added,
            )
            self._frozen_at = state.steps
        return self._frozen

    def restore(self, snapshot: Snapshot) -> None:
        state = self.state
        self._frozen_at, self.started, self.assembled = None, False, False
        state.stack[:] = thaw(snapshot.stack)
        state.memory[:] = thaw(snapshot.memory)
        state.calls[:] = thaw(snapshot.calls)
        state.program, state.position, self.added = snapshot.program, snapshot.position, snapshot.added
        self._frozen, self._frozen_at = snapshot, state.steps

    def text(self, most: int) -> str:
        return "stack: " + (" ".join(map(str, islice(self.state.stack, most // 2 + 1))) or "empty")

    def _lay_out(self, source: Source) -> Layout:
        settings, palette = self.host.settings, self.state.program.palette
        if source.data is not None:
            from motiflang_kernel import png

            return lay_out(png.read(source, settings), palette.width)
        settings.check("symbols", len(source.text) - source.text.count("\n"))
        return (
            assemble(source, palette, settings)
            if self.assembled
            else lay_out(lines_of(source), palette.width)
        )

    def _read(self, source: Source, layout: Layout) -> tuple[Palette, dict[int, Section]]:
        """Notices come first, since a row that became a comment is often the cause of an error."""
        hint = None if self.assembled else notices.other_language(source, layout)
        held = self.state.program.palette
        try:
            palette = read_palette(layout, held)
        except ProgramError as error:
            error.hint = error.hint or hint
            raise
        for notice in filter(None, [*notices.about(layout, palette), hint]):
            self.host.notice(notice)
        return palette, read_sections(layout, palette)

    def _whereabouts(self) -> str:
        """A failed cell leaves no state to look at, so its error says how things stood."""
        state = self.state
        assert state.position
        colour, top = state.position[0], " ".join(map(str, state.stack[-8:]))
        where = f"In section {colour}" + ("" if colour in self.added else ", which was defined earlier")
        if state.calls:
            caller, index = state.calls[-2:]
            where += (
                f", called from {state.program.sections[caller].code[index - 1].place} in section {caller}"
            )
        return f"{where}. The stack was {'… ' if len(state.stack) > 8 else ''}{top or 'empty'}."
