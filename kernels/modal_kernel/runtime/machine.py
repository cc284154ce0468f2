"""What a Modal notebook holds: its rules, its viewport, and the programs that are paused or waiting."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.settings import OFF
from ipymotley.source import Source, counted
from modal_kernel.model.dialects import Dialect, chosen_dialect
from modal_kernel.model.items import LINE_END, Items, text
from modal_kernel.model.rules import CellRules, CellRulesBuilder, Owner, Rule, RuleSet
from modal_kernel.model.state import Fired, Program, State, Tape, with_events
from modal_kernel.runtime.devices import Devices, Quit, Waiting
from modal_kernel.runtime.engine import Engine, Until
from modal_kernel.runtime.errors import with_place
from modal_kernel.syntax.parser import parse

FIRST_REBUILD_STEPS = 5_000  # see `Engine.is_worth_rebuilding`; it doubles with each rebuilding


class ModalMachine(Machine[State]):
    """Keeps the state between runs, and hands the running tape to an `Engine`."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.devices = Devices(host)
        self.waiting: Tape | None = None  # for an event
        self.final: Tape | None = None  # the last program to end, with what it left
        self.owner: Owner = None  # of the cell that last ran a program
        self._rule_set = RuleSet()
        self._aside: Tape | None = None
        self._running: Tape | None = None
        self._is_started = False  # the engine holds the running tape
        self._has_moved = False  # and has changed it since `_running` was made
        self._engine: Engine | None = None
        self._rebuild_steps = FIRST_REBUILD_STEPS
        self._fired: Fired = {}  # up to the step `_counted_at`; the engine counts the rest
        self._counted_at = 0

    @property
    def rule_set(self) -> RuleSet:
        """The rules of both dialects, as they stand."""
        if self._engine:
            self._rule_set = self._engine.builder.written_into(self._rule_set)
        return self._rule_set

    @property
    def chosen_dialect(self) -> Dialect:
        """The dialect in which the next program will be read."""
        return chosen_dialect(self.host.settings.choices)

    @property
    def program(self) -> Program | None:
        """The one that is running, or else the last to end. `tape` is its tape."""
        tape = self._running or self.final
        return tape.program if tape else None

    @property
    def dialect(self) -> Dialect:
        """The dialect of `program`, which a later `%dialect` does not change."""
        return self.program.dialect if self.program else self.chosen_dialect

    @property
    def engine(self) -> Engine:
        """The engine for the rules of `dialect`."""
        if self._engine is None or self._engine.dialect is not self.dialect:
            self._drop_engine()
            self._engine = Engine(self.devices, self.dialect, self.rule_set.in_force(self.dialect))
        return self._engine

    @property
    def unfinished(self) -> bool:
        return self._running is not None

    @property
    def running(self) -> Tape | None:
        """The program that `run` would go on with."""
        if self._running and self._has_moved:
            assert self._engine
            events, handles_events = self.devices.events, self.devices.handles_events
            items = self._engine.tape()
            self._running = replace(self._running, items=items, events=events, handles_events=handles_events)
            self._has_moved = False
        return self._running

    @property
    def began_to_wait(self) -> bool:
        """Whether the last run ended with its program waiting for an event for the first time."""
        waiting, final = self.waiting, self.final
        return bool(waiting and final and waiting.program is self.program and not final.has_waited)

    def begin(self, cell_id: str | None) -> None:
        self._set_running(None)
        self._aside, self.owner = None, cell_id or object()
        self._drop_programs(lambda program: program.owner == self.owner)
        rule_set = self.rule_set
        if (own := rule_set.position(self.owner)) < len(rule_set.cells):
            rule_set = rule_set.with_cell(CellRules(self.owner, self.chosen_dialect))
            self._fired = {key: times for key, times in self._count_firings().items() if key[0][0] != own}
        self._set_rule_set(rule_set)
        self._rebuild_steps = FIRST_REBUILD_STEPS
        self.devices.viewport.drawn = False
        if self._engine and not self._engine.prepare_for_new_program():
            self._drop_engine()

    def forget(self, cell_ids: Sequence[str]) -> None:
        gone = [cell for cell in self.rule_set.cells if cell.owner in cell_ids]
        kept = tuple(cell for cell in self.rule_set.cells if cell.owner not in cell_ids)
        self._drop_programs(lambda program: program.owner in cell_ids)
        self._set_rule_set(replace(self.rule_set, cells=kept))
        if rules := sum(len(cell.rules) for cell in gone):
            self.host.notice(f"Removed {counted(rules, 'rule')} of a deleted cell. `%undo` takes that back.")
        if any(cell.undefined for cell in gone):
            self.host.notice("The rules that a deleted cell had undefined are back.")

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        check_size, events = partial(self.host.settings.check, "tape"), options.get("events", "")
        check_size(max(len(source.text), len(events)))
        program = Program(self.owner, source, self.chosen_dialect)
        self._set_rule_set(replace(self.rule_set, running_owner=self.owner))
        self.devices.unknown_devices.clear()
        self._run_with_events(
            Tape(program, parse(source, program.dialect, check_size)), parse(Source(events))
        )

    def deliver(self, events: Items) -> bool:
        """Queue events for the program that handles them, and make it run next. False if there is none."""
        tape = self.running
        if not (tape and tape.handles_events):
            if not self.waiting:
                return False
            tape, self.waiting, self._aside = self.waiting, None, tape or self._aside
        self.devices.viewport.drawn = False
        self._run_with_events(tape, events)
        return True

    def _run_with_events(self, tape: Tape, events: Items) -> None:
        self._set_running(with_events(tape, events, self.rule_set, self.devices.viewport.snapshot()))

    def holds(self, program: Program) -> bool:
        """Whether a program is still running, paused or waiting."""
        return any(tape and tape.program is program for tape in (self.waiting, self._running, self._aside))

    def stop(self, program: Program) -> None:
        """Discard a program that waits for events."""
        self._drop_programs(lambda held: held is program)
        self._aside = self.running or self._aside  # a paused cell stays paused
        self._set_running(None)

    def prepare_resume(self) -> bool:
        if self._aside and not self._running:
            self._set_running(self._aside)
            self._aside = None
        self.devices.viewport.drawn = False
        return self.unfinished

    def run(self, budget: int, until: Until | None = None) -> None:
        if self._engine and self._engine.is_worth_rebuilding(self._rebuild_steps):
            self._rebuild_steps *= 2
            self._drop_engine()
        engine = self.engine if self._is_started else self._start()
        taken, self._has_moved = engine.taken, True
        try:
            try:
                engine.run(budget, until)
            finally:
                self.steps += engine.taken - taken
        except Waiting:
            assert self.running
            self.waiting = replace(self.running, has_waited=True)
            self._end(())
        except Quit:
            self.steps += 1
            self._end(())
        except Pause:
            raise
        except BaseException as error:
            failure = with_place(error, engine, self.rule_set) if isinstance(error, ProgramError) else error
            self._set_running(None)
            self._drop_engine()  # it may have been stopped halfway through a change
            raise failure from None
        else:
            if engine.ended:
                self._end(engine.tape())
                engine.release()  # or the garbage collector would walk all that it remembers

    def _start(self) -> Engine:
        tape, engine = self.running, self.engine
        assert tape
        program = tape.program
        self.devices.events, self.devices.handles_events = tape.events, tape.handles_events
        with self.host.interrupts.pausing():  # the search for the first step may cover a long tape
            engine.start(
                tape.items, CellRulesBuilder(self.rule_set, program.owner, program.dialect), program.source
            )
        self._is_started = True
        return engine

    def _end(self, items: Items) -> None:
        assert self._running
        self.final = Tape(self._running.program, items, has_waited=self._running.has_waited)
        self._set_running(None)
        self._set_rule_set(replace(self.rule_set, running_owner=None))

    def snapshot(self) -> State:
        screen, tapes = self.devices.viewport.snapshot(), (self.running, self.waiting, self._aside)
        return State(self.rule_set, screen, *tapes, self.final, self._count_firings(), self.owner)

    def restore(self, snapshot: State) -> None:
        self._set_running(snapshot.running)
        self._set_rule_set(snapshot.rule_set)
        self.devices.viewport.restore(snapshot.screen)
        self.waiting, self._aside, self.final = snapshot.waiting, snapshot.aside, snapshot.final
        self._count_firings()  # so that the engine has none left to add
        self._fired, self.owner = snapshot.fired, snapshot.owner

    def tape(self) -> Items:
        """The items of `program`, as they are shown: without the line ends of the 2026 dialect."""
        tape = self.running or self.final
        if tape and tape.program.dialect.end_of_definition is LINE_END:
            return tuple(item for item in tape.items if item is not LINE_END)
        return tape.items if tape else ()

    def text(self, most: int) -> str:
        if most == OFF:  # all of it, which shared trees can make vast
            return self.devices.text(self.tape())
        return text(self.tape(), most)

    def fired(self) -> dict[Rule, int]:
        """How often each rule in force has fired."""
        counts, rules = self._count_firings(), self.rule_set.in_force()
        return {rule: counts.get((rank, rule.source.text, rule.dialect), 0) for rank, rule in rules}

    def _count_firings(self) -> Fired:
        """Add the engine's new counts to `_fired`, which never changes once a snapshot holds it."""
        if self._engine and self._counted_at != self.steps:
            dialect = self._engine.dialect
            counts = {key: times for key, times in self._fired.items() if key[2] is not dialect}
            for rank, action in self._engine.rules.items():
                key = rank, action.rule.source.text, dialect
                if times := self._fired.get(key, 0) + action.fired - action.counted:
                    counts[key], action.counted = times, action.fired
            self._fired = self._fired if counts == self._fired else counts
        self._counted_at = self.steps
        return self._fired

    def _set_running(self, tape: Tape | None) -> None:
        self._running, self._is_started, self._has_moved = tape, False, False

    def _drop_programs(self, is_gone: Callable[[Program], bool]) -> None:
        self.waiting, self._aside = (
            None if tape and is_gone(tape.program) else tape for tape in (self.waiting, self._aside)
        )
        if self._running and is_gone(self._running.program):
            self._set_running(None)

    def _set_rule_set(self, rule_set: RuleSet) -> None:
        if not rule_set.has_rules_of(self.rule_set):
            self._drop_engine()
        self._rule_set = rule_set

    def _drop_engine(self) -> None:
        """Take back from the engine all that it knows: the tape, the rules and their counts."""
        if self._engine:
            self._set_running(self.running)
            self._count_firings()
            self._rule_set = self.rule_set
            self._engine.release()
            self._engine = None
