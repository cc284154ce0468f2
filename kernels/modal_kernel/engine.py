"""Runs a tape under a set of rules: the loop of steps, definitions, and when to compile."""

import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass

from ipymotley.source import Source
from modal_kernel.actions import Ended, Rewrite, RuleRewrite, Step
from modal_kernel.compiler.firing import build_fire
from modal_kernel.compiler.sequels import Known, Sequel
from modal_kernel.cursor import Cursor, linked, whole_tape
from modal_kernel.devices import Devices
from modal_kernel.items import Items, measure
from modal_kernel.rules import CellRulesBuilder, Rank, Rule, RuleSet
from modal_kernel.search import Search
from modal_kernel.writing import Writer

HOT = 12  # slow steps of one rule before it is compiled
OPEN_DELAY = 10  # times as many more for a rule defined in mid-run, which is often soon undefined
PARTS_PER_HEAT = 40
BURST = 128  # steps between two looks at the clock
MAX_SECONDS = 0.03
FEW_BLOCKS = 100_000


class Crowded(Exception):
    """Much text has been made since the tape was last measured. The step has done nothing yet."""


@dataclass
class Until:
    """Asks a run to stop after the rule of this rank fires, or with no rank after any step."""

    rank: Rank | None = None
    step: Step | None = None  # the one at which it did stop
    written: Items = ()


class Engine:
    def __init__(self, devices: Devices, rules: Iterable[tuple[Rank, Rule]]) -> None:
        self.devices = devices
        self.writer = Writer(devices)
        self.search = Search(self)
        self.rules: dict[Rank, RuleRewrite] = {}
        self.compiled: dict[Rewrite, None] = {}
        self.sequels: dict[tuple[Rewrite, Known], Sequel] = {}
        self.hot = HOT
        self.taken = 0  # steps
        self.step: Step = self.search.restart(None, None, None)
        self.draft = CellRulesBuilder(RuleSet(), None)
        self.source = Source("")
        self._has_compiled = False  # anything, since the program began
        self._last_opened: int | None = None  # the step at which a rule last joined an open family
        self._blocks_allowed = self._text_allowed = sys.maxsize
        for rank, rule in rules:
            self._add(rank, rule)

    def start(self, tape: Items, draft: CellRulesBuilder, source: Source) -> None:
        self.draft, self.source = draft, source
        # A live program starts anew at each event, which must not put off tidying for ever.
        earlier = self._blocks_allowed
        self._allow(len(tape), len(tape))
        self._blocks_allowed = min(self._blocks_allowed, earlier)
        self.step = self.search.restart(None, linked(tape), None)

    @property
    def ended(self) -> bool:
        return self.step[0] is self.search.end

    def cursor(self) -> Cursor:
        cursor: Cursor = self.step[0].cursor(self.step)
        return cursor

    def tape(self) -> Items:
        return whole_tape(*self.cursor())

    def run(self, budget: int, until: Until | None = None) -> None:
        """Steps can turn costly at any moment, so this also returns when its time is up."""
        if sys.getallocatedblocks() > self._blocks_allowed:
            self._tidy()
        goal, deadline = self.taken + budget, time.monotonic() + MAX_SECONDS
        while self.taken < goal and not self.ended:
            try:
                if until is None:
                    self._burst(min(BURST, goal - self.taken))
                elif self._burst_until(min(BURST, goal - self.taken), until):
                    return
            except Crowded:
                self._tidy()
                continue
            if time.monotonic() > deadline:
                return

    def _burst(self, budget: int) -> None:
        step, taken = self.step, 0
        try:
            for taken in range(budget):  # noqa: B007
                fire = step[0].fire
                step = fire(step)
            taken = budget
        except Ended:
            pass
        finally:
            self._make_due(step)
            self.taken += taken

    def _make_due(self, step: Step) -> None:
        earlier = self.search.overtaking(step) if self.search.awaited else None
        self.step = earlier or step[0].plain(step)

    def _burst_until(self, budget: int, until: Until) -> bool:
        for _ in range(budget):
            step = self.step
            if step[0] is self.search.end:
                break
            # Only the interpreter leaves a note of what it wrote.
            following = step[0].interpret(step) if until.rank is None else step[0].fire(step)
            self._make_due(following)
            self.taken += 1
            if until.rank in (None, step[0].rank):
                until.step, until.written = step, self.search.written
                return True
        return False

    def define(self, left: Items, right: Items) -> Rule:
        settings = self.devices.host.settings
        settings.check("rules", len(self.rules) + 1)
        settings.check("tape", measure(left, settings.limit("tape"))[0])
        rule = self.draft.add(left, right, self.source)
        # Once code is compiled, new rules join open families, so that the next one need not undo it again.
        is_open = self._has_compiled
        if self._add((self.draft.position, rule.index), rule, is_open):
            self.forget_code()
        if is_open:
            self._last_opened = self.taken
        self.devices.made += len(rule.left_text)
        return rule

    def undefine(self, left: Items) -> None:
        left_text = self.devices.text(left)
        for oldest in self.search.index.by_left.get(left_text, [])[:1]:
            # A cell that runs again leaves later cells' rules alone.
            if oldest.rank[0] <= self.draft.position:
                self.draft.remove(oldest.rank, self.rules.pop(oldest.rank).rule)
                if self.search.index.remove(oldest, left_text):
                    self.forget_code()
                self.compiled.pop(oldest, None)
                del oldest.fire  # a cycle, which would keep the rule until the collector wakes
                self.search.stale |= bool(self.search.awaited)  # a sign may name the rule

    def _add(self, rank: Rank, rule: Rule, is_open: bool = False) -> bool:
        action = self.rules[rank] = RuleRewrite(self, rule, rank)
        action.heat -= is_open * OPEN_DELAY * self.hot
        return self.search.index.add(action, rule.left_text, is_open)

    def is_hot(self, action: Rewrite) -> bool:
        """Compiling costs more, the more shapes there are to look ahead for."""
        return action.heat > self.hot * (1 + self.search.index.parts // PARTS_PER_HEAT)

    def compile(self, action: Rewrite) -> None:
        action.fire, action.heat = build_fire(action) or action.interpret, 0
        self.compiled[action] = None
        self._has_compiled = True

    def forget_code(self) -> None:
        """Compiled code knows which rules there are. Each loss of it makes it slower to come back."""
        if self.compiled:
            self.hot = min(2 * self.hot, 100 * HOT)
        for action in self.compiled:
            action.fire, action.heat = action.warm_up, 0
        self.compiled.clear()
        self.sequels.clear()

    def release(self) -> None:
        """Let go of the last tape now. An engine is full of cycles, so it waits for the collector."""
        self.writer.forget()
        self.search.forget()
        self.step, self.search.written = self.search.restart(None, None, None), ()
        self._blocks_allowed = sys.maxsize

    def cool_down(self) -> bool:
        """Before a new program, whose rules should join no open family. Says if there is none."""
        self.forget_code()
        self.release()
        self.hot, self._has_compiled = HOT, False
        return self._last_opened is None

    def has_been_steady(self, steps: int) -> bool:
        """Whether the open families have stopped growing, so that a new engine would run them faster."""
        return self._last_opened is not None and self.taken - self._last_opened > steps + 20 * len(self.rules)

    def mind_the_size(self) -> None:
        if self.devices.made > self._text_allowed:
            raise Crowded

    def _tidy(self) -> None:
        """Hold the tape to its limit, and let go of dead trees. It walks the tape, so it is rare."""
        settings = self.devices.host.settings
        with self.devices.host.interrupts.pausing():
            tape = self.tape()
            size, held = measure(tape, settings.limit("tape"))
        settings.check("tape", size)
        self.writer.forget()
        self.search.forget()
        if self.search.suspects.trees:
            self.step = self.search.restart(None, linked(tape), None)
        del tape  # or this copy would count as in use
        self._allow(held, size)

    def _allow(self, held: int, size: int) -> None:
        """Memory may grow with what is held, which pays for the next walk, but less so near the limit."""
        limit = self.devices.host.settings.limit("tape")
        most = max(limit // 12, (limit - size) // 5)
        self._blocks_allowed = sys.getallocatedblocks() + min(max(FEW_BLOCKS, 3 * held), most)
        self._text_allowed = min(limit, 100 * (FEW_BLOCKS + held))
        self.devices.made = 0
