"""What a Modal notebook holds: its rules, its viewport, and the programs that are paused or waiting."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import cast

from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.record import Definition, Library
from ipymotley.settings import OFF
from ipymotley.source import Place, Source
from modal_kernel.model.dialects import DIALECTS, Dialect, chosen_dialect
from modal_kernel.model.items import LINE_END, Items, text
from modal_kernel.model.rules import CellRulesBuilder, Key, RuleSet
from modal_kernel.model.state import GrammarLine, Program, State, Tape, with_events
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.devices import Devices, Quit, Waiting
from modal_kernel.runtime.engine import Engine, Until
from modal_kernel.runtime.errors import with_place
from modal_kernel.syntax.parser import parse
from modal_kernel.syntax.places import place_of

FIRST_REBUILD_STEPS = 5_000  # see `Engine.is_worth_rebuilding`; it doubles with each rebuilding
MAX_UNDEFINED_RECORDED = 100


class ModalMachine(Machine[State]):
    """Keeps the state between runs, and hands the running tape to an `Engine`."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.devices = Devices(host)
        self.waiting: Tape | None = None  # for an event
        self.final: Tape | None = None  # the last program to end, with what it left
        self.grammars: tuple[GrammarLine, ...] = ()
        self._rule_set = RuleSet()
        self._aside: Tape | None = None
        self._running: Tape | None = None
        self._is_started = False  # the engine holds the running tape
        self._has_moved = False  # and has changed it since `_running` was made
        self._engine: Engine | None = None
        self._rebuild_steps = FIRST_REBUILD_STEPS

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

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        check_size, events = partial(self.host.settings.check, "tape"), options.get("events", "")
        check_size(max(len(source.text), len(events)))
        program = Program(self.host.record, source, self.chosen_dialect)
        self._set_running(None)
        self._aside, self._rebuild_steps = None, FIRST_REBUILD_STEPS
        if self._engine and not self._engine.prepare_for_new_program():
            self._drop_engine()
        at, rule_set = self.rule_set.position(program.record), self.rule_set
        self._set_rule_set(replace(rule_set, running_at=at if at < len(rule_set.cells) - 1 else None))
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
        self._run_with_events(tape, events)
        return True

    def _run_with_events(self, tape: Tape, events: Items) -> None:
        self._set_running(with_events(tape, events, self.rule_set, self.devices.viewport.snapshot()))

    def holds(self, program: Program) -> bool:
        """Whether a program is still running, paused or waiting."""
        return any(tape and tape.program is program for tape in (self.waiting, self._running, self._aside))

    def stop(self, program: Program) -> None:
        """Discard a program that waits for events."""
        # Any other program that is paused stays paused.
        waiting, running, aside = (
            tape if tape and tape.program is not program else None
            for tape in (self.waiting, self.running, self._aside)
        )
        self.waiting, self._aside = waiting, running or aside
        self._set_running(None)

    def prepare_resume(self) -> bool:
        if self._aside and not self._running:
            self._set_running(self._aside)
            self._aside = None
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
                tape.items, CellRulesBuilder(self.rule_set, program.record, program.dialect), program.source
            )
        self._is_started = True
        return engine

    def _end(self, items: Items) -> None:
        assert self._running
        self.final = Tape(self._running.program, items, has_waited=self._running.has_waited)
        self._set_running(None)
        self._set_rule_set(replace(self.rule_set, running_at=None))

    def holds_library(self, library: Library) -> bool:
        return self.rule_set.holds(library)

    def begin_library(self, library: Library) -> None:
        self._set_rule_set(self.rule_set.with_room_for(library, self.host.record, self.chosen_dialect))
        self.grammars = tuple(
            line for line in self.grammars if not line.library or self.holds_library(line.library)
        )

    def keep_libraries(self, loaded: State, options: Mapping[str, str]) -> None:
        added = loaded.rule_set.rules_at(self.rule_set.differences(loaded.rule_set))
        dialect = DIALECTS.get(options.get("dialect", ""), self.chosen_dialect)
        if added and not any(rule.dialect is dialect for _, rule in added):
            name = added[0][1].dialect.name
            self.host.notice(
                f"The library's rules are of the {name} dialect, so they need `%dialect {name}`."
            )
        self._set_rule_set(loaded.rule_set)
        self.grammars = loaded.grammars

    def add_grammar(self, name: str, items: Place) -> None:
        """Keep one `%grammar` line."""
        record, cells = self.host.record, self.rule_set.cells
        at = self.rule_set.position(record)
        library = cells[at].library if at < len(cells) else None
        self.grammars += (GrammarLine(name, items.text, items, record, library),)

    def snapshot(self) -> State:
        screen, tapes = self.devices.viewport.snapshot(), (self.running, self.waiting, self._aside)
        return State(self.rule_set, screen, *tapes, self.final, self.grammars)

    def restore(self, snapshot: State) -> None:
        self._set_running(snapshot.running)
        self._set_rule_set(snapshot.rule_set)
        self.devices.viewport.restore(snapshot.screen)
        self.waiting, self._aside, self.final = snapshot.waiting, snapshot.aside, snapshot.final
        self.grammars = snapshot.grammars
        self.devices.viewport.drawn = False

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

    def update_record(self) -> None:
        if not (engine := self._engine):
            return
        record, at = self.host.record, engine.builder.position
        for action in filter(attrgetter("fired"), engine.rules.values()):
            record.fired[action.rule.key(action.rank)] += action.fired
            action.fired = 0
        record.fired.update(engine.fired_before_removal)
        engine.fired_before_removal.clear()
        for rule in engine.builder.take_new_rules():
            where = partial(place_of, self.rule_set, (at, rule.index), rule)
            record.defined[rule.key((at, rule.index))] = Definition(rule, where)
        # A game defines and undefines rules for hours, and its record must not grow all that time.
        if len(record.defined) > 2 * len(engine.rules) + MAX_UNDEFINED_RECORDED:
            in_force = {action.rule.key(rank) for rank, action in engine.rules.items()}
            for key in record.defined.keys() - in_force:
                del record.defined[key], record.fired[key]

    def rules_of_cell(self) -> list[tuple[RuleRewrite, Definition]]:
        """The rules in force that the last program's cell defined, with those of a cell that continued it."""
        started_by = self.program.record if self.program else self.host.record
        rules = self.engine.rules
        defined = cast(dict[Key, Definition], started_by.defined | self.host.record.defined)
        found = ((rules.get(key[0]), key, definition) for key, definition in defined.items())
        return [
            (action, each) for action, key, each in found if action and action.rule.key(action.rank) == key
        ]

    def place_of(self, action: RuleRewrite) -> Place | None:
        """Where one of the engine's rules is written."""
        return place_of(self.rule_set, action.rank, action.rule)

    def _set_running(self, tape: Tape | None) -> None:
        self._running, self._is_started, self._has_moved = tape, False, False

    def _set_rule_set(self, new: RuleSet) -> None:
        """Change the rules, and bring the engine into line or drop it."""
        old, engine = self.rule_set, self._engine
        changed = old.differences(new)
        # A `><` may act on other rules when a cell above it changes, or starts or stops running.
        moved = {old.running_at, new.running_at} if old.running_at != new.running_at else set()
        first = min((at for at in (*changed, *moved) if at is not None), default=None)
        if engine and first is not None:
            if old.undefines_from(first) or new.undefines_from(first):
                self._drop_engine()
            elif changed:
                rules = (each.rules_at(changed, engine.dialect) for each in (old, new))
                if not engine.replace_rules(*rules):
                    self._drop_engine()
        self._rule_set = new

    def _drop_engine(self) -> None:
        """Take back from the engine all that it knows: the tape, the rules and their counts."""
        if self._engine:
            self._set_running(self.running)
            self.update_record()
            self._rule_set = self.rule_set
            self._engine.release()
            self._engine = None
