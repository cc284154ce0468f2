"""The interpreter: takes values off the queue, one a step.

Most steps are one lookup and one call. Each set of rules caches the rule that it gave for a text, so after
the first `a` in a context, every other is found by `state.cache.get("a")`. All else takes `_find_or_run`.
"""

import sys
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.record import Library
from ipymotley.source import Place, Source, shorten
from morphene_kernel.model.transcript import Caveat
from morphene_kernel.model.values import Context, Rule, Rules, Structure, Value
from morphene_kernel.runtime import libraries
from morphene_kernel.runtime.commands import COMMANDS, back, comment_end
from morphene_kernel.runtime.limits import SLOT
from morphene_kernel.runtime.memory import MemoryMeter
from morphene_kernel.runtime.observer import Observer
from morphene_kernel.runtime.snapshot import Snapshot
from morphene_kernel.runtime.state import LEAVE, Arrow, Entry
from morphene_kernel.runtime.summary import summarise, text_of
from morphene_kernel.syntax.parser import program_text
from morphene_kernel.syntax.prelude import is_from_prelude
from morphene_kernel.syntax.std import is_from_std

# One step may copy megabytes. After this many bytes a run returns early, to let interrupts and limits in.
MAX_BYTES_IN_A_RUN = 16_000_000
MAX_DEFINITIONS_RECORDED = 10_000  # in one cell, since a loop can define rules without end
NO_RULE = sys.maxsize


class MorpheneMachine(Machine[Snapshot]):
    """See `Machine`."""

    def __init__(self, host: Host, observer: Observer | None = None) -> None:
        super().__init__(host)
        self.observer = observer or Observer()
        self.restored = Snapshot()  # the state that the cell, or the case, started from
        self._fired = defaultdict[int, int](int)  # by `Rule.fingerprint`, since the record was last updated
        self._observe_at = 0  # the position in the program at which the observer is called next
        self._load_snapshot(self.restored)
        self.observer.restart(self.state)

    def _load_snapshot(self, snapshot: Snapshot) -> None:
        self.state = snapshot.to_state(self.host)
        self.state.before_executing = self.observer.before_executing
        self.transcript = snapshot.transcript
        self._meter = MemoryMeter(snapshot.held)
        self._last = snapshot
        self._changed = False

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        state, text = self.state, program_text(source.text)
        self._changed, self._observe_at = True, 0
        if state.unfinished:
            state.discard_queue()
            self.transcript = self.transcript.then(Caveat.PAUSED)
        state.source, state.position, state.reads = replace(source, text=text), 0, False
        self.transcript = self.transcript.then(text)
        if self.runs_by_name(text):
            state.queue.append(text)
            state.position = len(text)
            self.transcript = self.transcript.then(Caveat.NAME)

    def runs_by_name(self, text: str) -> bool:
        """Whether a program with this text is one value, and not its characters."""
        return len(text) > 1 and not self.state.waiting and bool(self.state.rules.named(text))

    @property
    def unfinished(self) -> bool:
        return self.state.unfinished

    @property
    def next_place(self) -> Place | None:
        """Only in a library, whose text is not in view."""
        return self.place if self.state.loading else None

    def run(self, budget: int) -> None:
        self.run_until(NO_RULE, budget)

    def run_until(self, number: int, budget: int) -> bool:
        """Stop just after the rule with this number fires, and say if it did."""
        state = self.state
        if not budget or not state.unfinished:
            return False
        self._changed = True
        state.refresh()
        try:
            self._meter.check(state)
            fired = self._take_steps(number, budget)
        except ProgramError as error:
            self._locate(error)
            raise
        finally:
            self._meter.count(state.allocated)
            state.allocated = 0
            state.expansions.clear()
            if state.reads:
                self.transcript = self.transcript.then(
                    Caveat.LIBRARY_INPUT if state.loading else Caveat.INPUT
                )
        if not state.unfinished:
            self._end_program()
        return fired

    def _take_steps(self, until: int, budget: int) -> bool:
        state = self.state
        queue, running, program = state.queue, state.running, state.source.text
        fired, taken, stop = self._fired, 0, self._observe_at
        # Only a program's own rules are counted, so that a built-in command costs just one comparison.
        lowest_watched = min(1, until)
        try:
            while taken < budget and state.allocated < MAX_BYTES_IN_A_RUN:
                if queue:
                    value = queue.pop()
                elif state.position < stop:
                    value = sys.intern(program[state.position])
                    state.position += 1
                elif state.position < len(program):
                    stop = self._observe_at = min(self.observer.before_reading(state), len(program))
                    continue
                else:
                    break
                taken += 1
                if value is LEAVE:
                    if len(running) > 1:
                        running.pop()
                        state.select_cache()
                elif rule := state.cache.get(value) or self._find_or_run(value):
                    if command := rule.command:
                        command(state, value)  # type: ignore[arg-type]
                    elif rule.captured:
                        state.expand(rule)
                    else:
                        state.switch(rule.body)  # type: ignore[arg-type]
                    if (number := rule.number) >= lowest_watched:
                        fired[rule.fingerprint] += 1
                        if number == until:
                            return True
        except ProgramError:
            queue.append(value)  # its step changed nothing, and is still due
            taken -= 1
            raise
        finally:
            self.steps += taken
        return False

    def _find_or_run(self, value: Value | Arrow) -> Rule | None:
        """The slow path: find the rule for a text that is not cached, or run a value that needs no rule."""
        state = self.state
        if isinstance(value, Arrow):
            assert value.captured
            self._define(value.key, state.join(state.input), value.captured)
            state.input = []
            return None
        if arrow := state.waiting:
            state.waiting = None
            state.select_cache()
            if not arrow.captured:
                self._define(arrow.key, value, state.rules)
                return None
            state.queue.append(arrow)
        match value:
            case str():
                state.allocated += 4 * SLOT  # for its entry in the cache
                return state.rules.find_and_cache(value)
            case Structure():
                state.queue += value.values[::-1]
                state.allocated += SLOT * len(value.values)
            case Context():
                state.switch(value)
        return None

    def _define(self, key: Value, body: Value, captured: Rules) -> None:
        state, place = self.state, self.place
        rule = Rule(state.rules_made + 1, key, body, place=place, home=state.open[-1].number or 0)
        texts = [value for value in (key, body) if isinstance(value, str)]
        rule.fingerprint = hash((rule.number, place.source.first_line, place.offset, *texts))
        if isinstance(body, str) and body in COMMANDS:
            rule.command = COMMANDS[body].action
        elif not isinstance(body, Context):
            rule.captured = captured
        state.add(rule)
        if len(self.host.record.defined) < MAX_DEFINITIONS_RECORDED:
            self.host.record.define(rule.fingerprint, rule, place)

    def update_record(self) -> None:
        self._fired.pop(0, None)  # a built-in command that `run_until` was looking for
        self.host.record.fired.update(self._fired)
        self._fired.clear()

    def _end_program(self) -> None:
        """A cell's last line has no newline, so a comment there would run on into the next cell."""
        if (rule := comment_end(self.state)) and (is_from_prelude(rule) or is_from_std(rule)):
            self._end_comment()
        if self.state.loading:
            self.host.flush()
            if self.host.printed:
                self.transcript = self.transcript.then(Caveat.LIBRARY_OUTPUT)

    def _end_comment(self) -> None:
        if comment_end(self.state):
            back(self.state, "\n")
            self.transcript, self._changed = self.transcript.then("\n"), True

    def holds_library(self, library: Library) -> bool:
        return library in self.state.libraries

    def begin_library(self, library: Library) -> None:
        state = self.state
        if library == state.loading:
            return
        if state.loading:
            self._end_comment()  # of any kind, since a library's final newline was dropped
        libraries.check_start(state, library)
        if library not in state.libraries:
            state.libraries += (library,)
        state.loading, self._changed = library, True

    def keep_libraries(self, loaded: Snapshot, options: Mapping[str, str]) -> None:
        if not (library := loaded.loading):
            return  # the state held them all
        open_before = len(self.state.open)
        self.restore(replace(loaded, loading=None, warnings=()))
        self._end_comment()
        for text in filter(
            None, [*loaded.warnings, libraries.ending_notice(self.state, library, open_before)]
        ):
            self.host.notice(text)

    @property
    def front(self) -> Entry:
        """What the next step takes. The machine must be unfinished."""
        state = self.state
        return state.queue[-1] if state.queue else state.source.text[state.position]

    @property
    def next_rule(self) -> Rule | None:
        """The rule that the next step fires. Only a text has one, and not if a `→` takes it as its body."""
        state, value = self.state, self.front
        is_body = state.waiting and not state.waiting.captured
        return state.rules.find(value) if isinstance(value, str) and not is_body else None

    @property
    def place(self) -> Place:
        """The program's character that was read last. All that is on the queue came from running it."""
        return self.state.source.place(max(0, self.state.position - 1))

    def _locate(self, error: ProgramError) -> None:
        error.place = self.place
        # A body that switches leaves its context running after its end. Then the queue has only this step.
        rule = self.state.running[-1].expands if len(self.state.queue) > 1 else None
        if rule and rule.place and isinstance(rule.key, str):
            error.message += f", while `{shorten(rule.key)}` from {rule.place.address} was running"
        if self.state.warnings:
            error.hint = "\n".join(filter(None, [error.hint, *self.state.warnings]))

    def snapshot(self) -> Snapshot:
        if self._changed:
            self._last = self._last.followed_by(self.state, self.transcript, self._meter.held)
            self._changed = False
        return self._last

    def restore(self, snapshot: Snapshot) -> None:
        if self._changed or snapshot is not self._last:
            self._load_snapshot(snapshot)
        self.restored, self._observe_at = snapshot, 0
        self.observer.restart(self.state)

    def text(self, most: int) -> str:
        return text_of(summarise(self.state))
