"""The Motif Lang machine: what a cell adds to the program, and what lasts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.record import Record
from ipymotley.source import Source
from motiflang_kernel.model.program import Palette, Program
from motiflang_kernel.model.state import Position, Snapshot, State, freeze, thaw, without_last_zeros
from motiflang_kernel.runtime.interpreter import interpret
from motiflang_kernel.runtime.jit import Jit
from motiflang_kernel.syntax.assembler import assemble, read_stack
from motiflang_kernel.syntax.layout import Layout, lay_out, lines_of
from motiflang_kernel.syntax.parser import read_palette, read_sections

ENDING = ".motiflang"


def is_asm(source: Source, options: Mapping[str, str]) -> bool:
    """Whether a source is read as instructions. A picture or a `.motiflang` file never is."""
    return "asm" in options and source.data is None and not (source.name or "").lower().endswith(ENDING)


class StackMachine(Machine[Snapshot]):
    """See `Machine`."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.state = State()
        self.added: Sequence[int] = ()  # the sections of the last program that was loaded
        self.started = False  # whether it had a palette
        self.assembled = False  # and whether it was written with `%asm`
        self._jits: dict[Position | None, Jit] = {}  # by where they stop
        self.starts: tuple[Snapshot, ...] = ()  # the state in which each run of its cell began
        # The same for the running cell, by its record. It outlasts the `restore` before each case.
        self._cell_starts: tuple[Record, tuple[Snapshot, ...]] = host.record, ()
        self.only_defined = False  # whether it was loaded under `%define`
        self._laid_out: tuple[Source, bool, Palette, Layout] | None = None
        self._frozen = Snapshot()
        self._frozen_at: int | None = 0  # the count of steps at which the lists were as `_frozen` has them

    def layout_of(self, source: Source, options: Mapping[str, str]) -> Layout:
        """A program's sorted rows. The answer is kept, since the hints ask just before `load` does."""
        settings, palette, as_asm = self.host.settings, self.state.program.palette, is_asm(source, options)
        if self._laid_out and self._laid_out[:3] == (source, as_asm, palette):
            return self._laid_out[3]
        if source.data is not None:
            from motiflang_kernel.syntax import png

            layout = png.read(source, palette, settings)
        else:
            settings.check("symbols", len(source.text) - source.text.count("\n"))
            layout = (
                assemble(source, palette, settings) if as_asm else lay_out(lines_of(source), palette.width)
            )
        self._laid_out = source, as_asm, palette, layout
        return layout

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        self._begin_run(*self._add_sections(source, options))

    def _add_sections(self, source: Source, options: Mapping[str, str]) -> tuple[int | None, Snapshot]:
        """Returns the section that is to run, if any, and a snapshot with the present stack and memory."""
        state, layout = self.state, self.layout_of(source, options)
        self._laid_out = None
        palette = read_palette(layout, state.program.palette)
        for line in layout.palette:  # `printsym` prints a whole symbol in one step
            self.host.settings.check("cluster", max(len(str(s)) for s in line.row.colours), line.place)
        sections = read_sections(layout, palette)
        self.assembled, self.started = is_asm(source, options), bool(layout.palette)
        if self.started:
            state.program, self._frozen_at = Program(palette), None
            state.stack.clear()
            state.memory.clear()
        earlier = Snapshot() if self.started else self.snapshot()
        self._frozen_at = None
        for colour, section in sections.items():
            self.host.record.define(colour, section, section.head.place)
        self.added, self.only_defined = tuple(sections), "define" in options
        first, held = next(iter(sections), None), state.program
        to_run = None if self.only_defined else first
        main = first if to_run is not None or held.main is None else held.main
        state.program = Program(palette, {**held.sections, **sections}, main) if sections else held
        return to_run, earlier

    def load_case(self, given: Source, program: Source | None, options: Mapping[str, str]) -> None:
        state, values = self.state, read_stack(given, self.host.settings)
        if program:
            self._add_sections(program, options)
        elif state.program.main is None:
            message = "found no program to check; expected one in this cell, or in a cell above that has run"
            raise ProgramError(message, given.place(0, len(given.text)))
        runs = not program or (self.added and not self.only_defined)
        self._frozen_at, self.only_defined = None, False
        state.stack[:] = values
        self._begin_run(state.program.main if runs else None, self.snapshot())

    def _begin_run(self, colour: int | None, earlier: Snapshot) -> None:
        """Go to the start of a section, or of none. `earlier` has the stack and memory as they are now."""
        state = self.state
        state.calls.clear()
        state.position, self._frozen_at = None, None
        if colour is not None:
            state.go_to(colour, 0)
        start = replace(earlier, program=state.program, calls=(), position=state.position, starts=())
        record, starts = self._cell_starts
        others = (each for each in starts if record is self.host.record and each != start)
        self.starts = (*others, start)
        self._cell_starts = self.host.record, self.starts

    @property
    def unfinished(self) -> bool:
        return self.state.position is not None

    def run(self, budget: int, stop: Position | None = None) -> None:
        state = self.state
        jit = self._jits.get(stop)
        if not jit or jit.program is not state.program:
            jit = Jit(state, stop)
            self._jits = {key: kept for key, kept in self._jits.items() if key is None} | {stop: jit}
        self._take_steps(lambda: jit.run(budget, self.host.settings))

    def step(self) -> None:
        """Interpret one instruction. Unlike `run(1)`, this makes no place hot for the compiler."""
        if self.unfinished:
            self._take_steps(lambda: interpret(self.state, self.host.settings, 1))

    def _take_steps(self, take: Callable[[], None]) -> None:
        state, before, self._frozen_at = self.state, self.state.steps, None
        try:
            take()
        except ProgramError as error:
            if not isinstance(error, Pause):
                error.hint = self._where_it_stopped()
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
                self.starts,
                self.only_defined,
            )
            self._frozen_at = state.steps
        return self._frozen

    def restore(self, snapshot: Snapshot) -> None:
        state = self.state
        self.started = self.assembled = False
        if snapshot is not self._frozen or self._frozen_at != state.steps:
            self._frozen_at = None
            state.stack[:] = thaw(snapshot.stack)
            state.memory[:] = thaw(snapshot.memory)
            state.calls[:] = thaw(snapshot.calls)
        state.program, state.position, self.added = snapshot.program, snapshot.position, snapshot.added
        self.starts, self.only_defined, self._laid_out = snapshot.starts, snapshot.only_defined, None
        self._frozen, self._frozen_at = snapshot, state.steps

    def text(self, most: int) -> str:
        return "stack: " + (" ".join(map(str, islice(self.state.stack, most // 2 + 1))) or "empty")

    def _where_it_stopped(self) -> str:
        """A failed cell leaves no state to look at, so its error says how things stood."""
        state = self.state
        assert state.position
        colour, top = state.position[0], " ".join(map(str, state.stack[-8:]))
        where = f"In section {colour}" + ("" if colour in self.added else ", which was defined earlier")
        if state.calls:
            caller, index = state.calls[-2:]
            call = state.program.sections[caller].code[index - 1]
            where += f", called from {call.place.address} in section {caller}"
        return f"{where}. The stack was {'… ' if len(state.stack) > 8 else ''}{top or 'empty'}."
