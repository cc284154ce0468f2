"""The interpreter: takes values off the queue, one a step."""

import sys
from collections.abc import Mapping
from dataclasses import replace

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.source import Place, Source, shorten
from morphene_kernel import hints
from morphene_kernel.commands import COMMANDS, back
from morphene_kernel.glance import glance, text_of
from morphene_kernel.limits import SLOT
from morphene_kernel.memory import Meter
from morphene_kernel.prelude import comment_end, is_from_prelude
from morphene_kernel.values import Rule, Rules
from morphene_kernel.snapshot import Snapshot
from morphene_kernel.state import LEAVE, Arrow, Entry
from morphene_kernel.transcript import Caveat
from morphene_kernel.values import Context, Structure, Value

# One step may copy megabytes. After this many bytes a run returns early, to let interrupts and limits in.
HEAVY = 16_000_000
NO_RULE = sys.maxsize


class MorpheneMachine(Machine[Snapshot]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._thaw(Snapshot())

    def _thaw(self, snapshot: Snapshot) -> None:
        self.state = snapshot.thawed(self.host)
        self.transcript = snapshot.transcript
        self._meter = Meter(snapshot.held)
        self._last = snapshot
        self._changed = False

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        state, text = self.state, source.text.removesuffix("\n")
        self._changed = True
        if state.unfinished:
            state.discard_queue()
            self.transcript = self.transcript.noting(Caveat.PAUSED)
        state.source, state.position, state.reads = replace(source, text=text), 0, False
        self.transcript = self.transcript.then(text)
        if self.runs_by_name(text):
            state.queue.append(text)
            state.position = len(text)
            self.transcript = self.transcript.noting(Caveat.NAME)
        for hint in hints.slips(state):
            self.host.notice(hint)

    def runs_by_name(self, text: str) -> bool:
        """Whether a program with this text is one value, and not its characters."""
        return len(text) > 1 and not self.state.waiting and bool(self.state.rules.named(text))

    @property
    def unfinished(self) -> bool:
        return self.state.unfinished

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
            self._meter.count(state.made)
            state.made = 0
            state.expansions.clear()
            if state.reads:
                self.transcript = self.transcript.noting(Caveat.INPUT)
        if not state.unfinished:
            self._end_comment()
        return fired

    def _take_steps(self, until: int, budget: int) -> bool:
        state = self.state
        queue, running, program = state.queue, state.running, state.source.text
        taken = 0
        try:
            while taken < budget and state.made < HEAVY:
                if queue:
                    value = queue.pop()
                elif state.position < len(program):
                    value = sys.intern(program[state.position])
                    state.position += 1
                else:
                    break
                taken += 1
                if value is LEAVE:
                    if len(running) > 1:
                        running.pop()
                        state.look_up_anew()
                elif rule := state.known.get(value) or self._find_or_run(value):
                    if command := rule.command:
                        command(state, value)  # type: ignore[arg-type]
                    elif rule.captured:
                        state.expand(rule)
                    else:
                        state.switch(rule.body)  # type: ignore[arg-type]
                    if rule.number == until:
                        return True
        except ProgramError:
            queue.append(value)  # its step changed nothing, and is still due
            taken -= 1
            raise
        finally:
            self.steps += taken
        return False

    def _find_or_run(self, value: Value | Arrow) -> Rule | None:
        """The rule for a text that is new to this context. Anything that needs no rule is run here."""
        state = self.state
        if isinstance(value, Arrow):
            assert value.captured
            self._define(value.key, state.join(state.input), value.captured)
            state.input = []
            return None
        if arrow := state.waiting:
            state.waiting = None
            state.look_up_anew()
            if not arrow.captured:
                self._define(arrow.key, value, state.rules)
                return None
            state.queue.append(arrow)
        match value:
            case str():
                state.made += 4 * SLOT  # for its place among the known
                return state.rules.find(value)
            case Structure():
                state.queue += value.values[::-1]
                state.made += SLOT * len(value.values)
            case Context():
                state.switch(value)
        return None

    def _define(self, key: Value, body: Value, captured: Rules) -> None:
        rule = Rule(self.state.rules_made + 1, key, body, origin=self.state.source.name)
        if isinstance(body, str) and body in COMMANDS:
            rule.command = COMMANDS[body].action
        elif not isinstance(body, Context):
            rule.captured = captured
        self.state.add(rule)

    def _end_comment(self) -> None:
        """A cell's last line has no newline, so a comment there would run on into the next cell."""
        if not (rule := comment_end(self.state)):
            return
        if is_from_prelude(rule):
            back(self.state, "\n")
            self.transcript = self.transcript.then("\n")
        else:
            self.host.notice(hints.OPEN_COMMENT)

    @property
    def front(self) -> Entry:
        """What the next step takes. The machine must be unfinished."""
        state = self.state
        return state.queue[-1] if state.queue else state.source.text[state.position]

    @property
    def place(self) -> Place:
        """The program's character that was read last. All that is on the queue came of it."""
        return self.state.source.place(max(0, self.state.position - 1))

    def _locate(self, error: ProgramError) -> None:
        error.place = self.place
        rule = self.state.running[-1].expands
        if rule and isinstance(rule.key, str):
            error.message += f", while `{shorten(rule.key)}` was running"

    def snapshot(self) -> Snapshot:
        if self._changed:
            self._last = self._last.followed_by(self.state, self.transcript, self._meter.held)
            self._changed = False
        return self._last

    def restore(self, snapshot: Snapshot) -> None:
        if self._changed or snapshot is not self._last:
            self._thaw(snapshot)

    def text(self, most: int) -> str:
        return text_of(glance(self.state))
