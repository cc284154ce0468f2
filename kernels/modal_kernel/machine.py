"""What a Modal notebook holds: its rules, its viewport, and the programs that are paused or waiting."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.settings import OFF
from ipymotley.source import Source, counted
from modal_kernel.devices import Devices, Quit, Waiting
from modal_kernel.diagnosis import placed, warnings
from modal_kernel.engine import Engine, Until
from modal_kernel.items import Items, text
from modal_kernel.rules import CellRulesBuilder, Owner, Rank, Rule, RuleSet
from modal_kernel.syntax import parse
from modal_kernel.viewport import Screen

FIRST_PATIENCE = 5_000
# How often each rule has fired. A rule is known by its rank and the text of its cell, which stay the same
# when that cell runs again unchanged.
Fired = Mapping[tuple[Rank, str], int]


@dataclass(frozen=True, eq=False)
class Program:
    owner: Owner
    source: Source


@dataclass(frozen=True, eq=False)
class Tape:
    """A program that has not ended."""

    program: Program
    items: Items
    events: Items = ()
    handles_events: bool = False


@dataclass(frozen=True)
class State:
    book: RuleSet
    screen: Screen
    running: Tape | None
    waiting: Tape | None  # for an event
    aside: Tape | None  # paused, while the waiting program handles an event
    final: Items = field(compare=False)  # the last cell's tape, once it has ended
    fired: Fired = field(compare=False)
    owner: Owner = field(compare=False)  # of the cell that last started a program


class ModalMachine(Machine[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.devices = Devices(host)
        self._book = RuleSet()
        self.waiting: Tape | None = None
        self.final: Items = ()
        self.owner: Owner = None  # of the cell that last ran a program
        self.on_canvas: Program | None = None
        self.is_new_wait = False  # a program has begun to wait, and has no canvas yet
        self._aside: Tape | None = None
        self._running: Tape | None = None
        self._is_started = False  # the engine holds the running tape
        self._has_moved = False  # and has changed it since `_running` was made
        self._engine: Engine | None = None
        self._patience = FIRST_PATIENCE
        self._fired: Fired = {}  # up to `_counted_at`; the engine counts the rest
        self._counted_at = 0

    @property
    def book(self) -> RuleSet:
        if self._engine:
            self._book = self._engine.draft.written_into(self._book)
        return self._book

    @property
    def engine(self) -> Engine:
        if self._engine is None:
            self._engine = Engine(self.devices, self.book.in_force())
        return self._engine

    @property
    def unfinished(self) -> bool:
        return self._running is not None

    @property
    def running(self) -> Tape | None:
        if self._running and self._has_moved:
            devices = self.devices
            self._running = Tape(
                self._running.program, self.engine.tape(), devices.events, devices.handles_events
            )
            self._has_moved = False
        return self._running

    def begin(self, cell_id: str | None) -> None:
        self._set_running(None)
        self._aside, self.owner = None, cell_id or object()
        self._drop(lambda program: program.owner == self.owner)
        book = self.book
        if book.position(self.owner) < len(book.pages):
            book = book.with_page(replace(book.page(self.owner), rules=(), undefined=(), defined=0))
            own = book.position(self.owner)
            self._fired = {key: times for key, times in self._count_firings().items() if key[0][0] != own}
        self._set_book(book)
        self._patience = FIRST_PATIENCE
        self.devices.viewport.drawn = False
        if self._engine and not self._engine.cool_down():
            self._retire_engine()

    def forget(self, cell_ids: Sequence[str]) -> None:
        gone = [page for page in self.book.pages if page.owner in cell_ids]
        self._drop(lambda program: program.owner in cell_ids)
        self._set_book(replace(self.book, pages=tuple(p for p in self.book.pages if p.owner not in cell_ids)))
        if rules := sum(len(page.rules) for page in gone):
            self.host.notice(f"Removed {counted(rules, 'rule')} of a deleted cell. `%undo` takes that back.")
        if any(page.undefined for page in gone):
            self.host.notice("The rules that a deleted cell had undefined are back.")

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        self.host.settings.check("tape", len(source.text))
        self._set_book(replace(self.book, sheltered=self.owner))
        events = parse(Source(options.get("events", "")))
        self._set_running(Tape(Program(self.owner, source), parse(source), events))

    def deliver(self, events: Items) -> bool:
        """Queue events for the program that handles them, and make it run next. Says if there is one."""
        tape = self.running
        if not (tape and tape.handles_events):
            if not self.waiting:
                return False
            tape, self.waiting, self._aside = self.waiting, None, tape or self._aside
        self.devices.viewport.drawn = False
        self._set_running(replace(tape, events=tape.events + events))
        return True

    def holds(self, program: Program) -> bool:
        return any(tape and tape.program is program for tape in (self.waiting, self._running, self._aside))

    def stop(self, program: Program) -> None:
        self._drop(lambda held: held is program)
        self._aside = self.running or self._aside  # a paused cell stays paused
        self._set_running(None)

    def prepare_resume(self) -> bool:
        if self._aside and not self._running:
            self._set_running(self._aside)
            self._aside = None
        self.devices.viewport.drawn = False
        return self.unfinished

    def _start(self) -> Engine:
        tape = self.running
        assert tape
        self.devices.events, self.devices.handles_events = tape.events, tape.handles_events
        with self.host.interrupts.pausing():  # the search for the first step may cover a long tape
            self.engine.start(
                tape.items, CellRulesBuilder(self.book, tape.program.owner), tape.program.source
            )
        self._is_started = True
        return self.engine

    def run(self, budget: int, until: Until | None = None) -> None:
        if self._engine and self._engine.has_been_steady(self._patience):
            self._patience *= 2
            self._retire_engine()
        engine = self.engine if self._is_started else self._start()
        taken, self._has_moved = engine.taken, True
        try:
            try:
                engine.run(budget, until)
            finally:
                self.steps += engine.taken - taken
        except Waiting:
            self.waiting = self.running
            self.is_new_wait = bool(self.waiting and self.waiting.program is not self.on_canvas)
            self._end(())
        except Quit:
            self.steps += 1
            self._end(())
        except Pause:
            raise
        except BaseException as error:
            failure = placed(error, engine, self.book) if isinstance(error, ProgramError) else error
            self._set_running(None)
            self._retire_engine()  # it may have been stopped halfway through a change
            raise failure from None
        else:
            if engine.ended:
                self._end(engine.tape())

    def _end(self, final: Items) -> None:
        if self.book.sheltered is not None and self.book.sheltered == self.engine.draft.owner:
            for warning in warnings(self.engine, self.book):
                self.host.notice(warning)
        self.final = final
        self._set_running(None)
        self._set_book(replace(self.book, sheltered=None))

    def snapshot(self) -> State:
        screen, tapes = self.devices.viewport.snapshot(), (self.running, self.waiting, self._aside)
        return State(self.book, screen, *tapes, self.final, self._count_firings(), self.owner)

    def restore(self, snapshot: State) -> None:
        self._set_running(snapshot.running)
        self._set_book(snapshot.book)
        self.devices.viewport.restore(snapshot.screen)
        self.waiting, self._aside, self.final = snapshot.waiting, snapshot.aside, snapshot.final
        self._count_firings()  # so that the engine has none left to add
        self._fired, self.owner, self.is_new_wait = snapshot.fired, snapshot.owner, False

    def tape(self) -> Items:
        return self.running.items if self.running else self.final

    def text(self, most: int) -> str:
        if most == OFF:  # all of it, which shared trees can make vast
            return self.devices.text(self.tape())
        return text(self.tape(), most)

    def fired(self) -> dict[Rule, int]:
        """How often each rule in force has fired."""
        counts = self._count_firings()
        return {rule: counts.get((rank, rule.source.text), 0) for rank, rule in self.book.in_force()}

    def _count_firings(self) -> Fired:
        """Add the engine's new counts to `_fired`, which never changes once a snapshot holds it."""
        if self._engine and self._counted_at != self.steps:
            counts = {}
            for rank, action in self._engine.rules.items():
                key = rank, action.rule.source.text
                if times := self._fired.get(key, 0) + action.fired - action.counted:
                    counts[key], action.counted = times, action.fired
            self._fired = self._fired if counts == self._fired else counts
        self._counted_at = self.steps
        return self._fired

    def _set_running(self, tape: Tape | None) -> None:
        self._running, self._is_started, self._has_moved = tape, False, False

    def _drop(self, is_gone: Callable[[Program], bool]) -> None:
        self.waiting, self._aside = (
            None if tape and is_gone(tape.program) else tape for tape in (self.waiting, self._aside)
        )
        if self._running and is_gone(self._running.program):
            self._set_running(None)

    def _set_book(self, book: RuleSet) -> None:
        if not book.has_rules_of(self.book):
            self._retire_engine()
        self._book = book

    def _retire_engine(self) -> None:
        if self._engine:
            self._set_running(self.running)
            self._count_firings()
            self._book = self.book
            self._engine.release()
            self._engine = None
