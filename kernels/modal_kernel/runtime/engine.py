"""Runs a tape under a set of rules: the loop of steps, and what defining a rule involves."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from ipymotley.record import Record
from ipymotley.source import Source
from modal_kernel.model.cursor import Chain, Cursor, Step, linked, whole_tape
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import DEFINE, UNDEFINE, Items, Word, measure
from modal_kernel.model.patterns import Pattern, PatternCache
from modal_kernel.model.rules import CellRulesBuilder, Key, Rank, Rule, RuleSet
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.jit import Jit
from modal_kernel.optimiser.protocols import Matcher
from modal_kernel.optimiser.scanned_words import needed_features
from modal_kernel.runtime.actions import Define, End, Ended, RuleRewrite, Undefine
from modal_kernel.runtime.devices import Devices
from modal_kernel.runtime.lambdas import LiftedLambda, RunLambda
from modal_kernel.runtime.limits import SizeCheckDue
from modal_kernel.runtime.search import Search
from modal_kernel.runtime.writing import Writer

BURST = 128  # calls of `fire` between two looks at the clock
STEPS_PER_CALL = 4  # that a small budget leaves room for
MAX_SECONDS = 0.03  # of one call of `run`
# A rule defined in mid-run is often soon undefined, so it waits this many times longer to be compiled.
LATE_RULE_DELAY = 10
MAX_REMOVED_COUNTED = 1_000
RULES_PER_SWAP = 8  # `replace_rules` changes at most one rule in this many


@dataclass
class Until:
    """Asks a run to stop after the rule of this rank fires, or with no rank after any step."""

    rank: Rank | None = None
    step: Step | None = None  # the one at which it did stop
    written: Items = ()  # by that step, if no rank was given


class Engine:
    """One dialect's rules, ready to run. The machine builds a new one whenever that is simpler."""

    def __init__(self, devices: Devices, dialect: Dialect, rules: Iterable[tuple[Rank, Rule]]) -> None:
        self.devices = devices
        self.dialect = dialect
        self.writer = Writer(devices, dialect)
        keywords: dict[Word, Matcher] = {DEFINE: Define(self).due, UNDEFINE: Undefine(self).due}
        self.search: Search = Search(
            {word: keywords[word] for word in dialect.keywords}, RunLambda(self).due, End(self)
        )
        search, lift = self.search, partial(LiftedLambda, self)
        context = Context(
            dialect, search.index, search.repeated_registers, search, self.writer, devices, lift
        )
        self.jit: Jit = Jit(context)
        self._allowance = context.allowance
        self._patterns = PatternCache(dialect)
        self.written: Items = ()
        self.rules: dict[Rank, RuleRewrite] = {}
        # The firings of rules that are gone, until the machine records them. See `_remove` for the keys.
        self.fired_before_removal = Counter[Key | str]()
        self.taken = 0  # steps
        self.step: Step = self.search.restart(None, None, None)  # the one that is due
        self.builder = CellRulesBuilder(RuleSet(), Record(), dialect)
        self.source = Source("")
        self._last_late_rule: int | None = None  # the step at which a rule last joined an open family
        self._allowed_quick_answers = devices.allows_quick_answers
        for rank, rule in rules:
            self._add(rank, rule)

    def start(self, tape: Items, builder: CellRulesBuilder, source: Source) -> None:
        """Take a tape, and find its first step. The rules that it defines go to the builder."""
        self.builder, self.source = builder, source
        self.search.just_undefined.clear()
        self.devices.growth.started(len(tape))
        self.step = self.search.restart(None, linked(tape), None)

    @property
    def ended(self) -> bool:
        """Whether nothing matches anywhere."""
        return self.step[0] is self.search.end

    def cursor(self) -> Cursor:
        """The place of the step that is due."""
        cursor: Cursor = self.step[0].cursor(self.step)
        return cursor

    def tape(self) -> Items:
        """The tape as it stands."""
        return whole_tape(*self.cursor())

    def run(self, budget: int, until: Until | None = None) -> None:
        """Take up to `budget` steps. They can turn costly at any moment, so it also stops when time is up."""
        if self._allowed_quick_answers != self.devices.allows_quick_answers:
            self._allowed_quick_answers = self.devices.allows_quick_answers
            self.jit.deoptimise()  # compiled arithmetic does not count digits
        # Asking about memory takes as long as a step, so a run of single steps does it only now and then.
        is_single_step = not budget or (until is not None and until.rank is None)
        if (not is_single_step or self.taken % BURST == 0) and self.devices.growth.has_used_much_memory:
            self._measure_tape()
        start, goal, deadline = self.taken, self.taken + budget, time.monotonic() + MAX_SECONDS
        while self.taken < goal and not self.ended:
            try:
                if until is None:
                    self._burst(goal - self.taken)
                elif self._burst_until(min(BURST, goal - self.taken), until):
                    return
            except SizeCheckDue:
                self._measure_tape()
            if self.taken > start and time.monotonic() > deadline:
                return

    def _burst(self, budget: int) -> None:
        """Compiled code can take several steps in one call, so most of the budget is set aside for that."""
        calls = min(BURST, budget // STEPS_PER_CALL + 1)
        self._allowance.steps = allowed = budget - calls
        step, taken = self.step, 0
        try:
            for taken in range(calls):  # noqa: B007
                fire = step[0].fire
                step = fire(step)
            taken = calls
        except Ended:
            pass
        finally:
            self.taken += taken + allowed - self._allowance.steps
            self._allowance.steps = 0
            self.step = step

    def _burst_until(self, budget: int, until: Until) -> bool:
        for _ in range(budget):
            step = self.step
            if step[0] is self.search.end:
                break
            # Only the interpreter leaves a note of what it wrote.
            self.step = step[0].interpret(step) if until.rank is None else step[0].fire(step)
            self.taken += 1
            if until.rank in (None, step[0].rank):
                until.step, until.written = step, self.written
                return True
        return False

    def define(self, left: Items, right: Items, behind: Chain, up: Chain) -> None:
        """Add a rule, after all the others. The last two arguments are from the cursor of its `<>`."""
        search, settings = self.search, self.devices.host.settings
        settings.check("rules", len(self.rules) + 1)
        if not (pattern := self._patterns.get(left)):
            self.devices.growth.check_fits(left)
            pattern = Pattern(left, self.dialect)
        # Nothing behind the cursor matches a left side that is in force, or that was until just now.
        is_known = pattern.text in search.just_undefined or pattern.text in search.index.by_left
        rule, is_late = self.builder.add(left, right, pattern, self.source), self.jit.has_compiled
        if self._add((self.builder.position, rule.index), rule, is_late):
            self.jit.deoptimise()
        if is_late:
            self._last_late_rule = self.taken
        self.devices.growth.characters += len(pattern.text)
        if not is_known and pattern.unmatchable is None:
            search.note_new_rule(needed_features(left, pattern, self.dialect), behind, up)

    def undefine(self, left: Items) -> None:
        """Take away the oldest rule with this left side, if there is one."""
        search, pattern = self.search, self._patterns.get(left)
        left_text = pattern.text if pattern else self.devices.text(left)
        alike = search.index.by_left.get(left_text)
        # A cell that runs again leaves later cells' rules alone.
        if not alike or (oldest := alike[0]).rank[0] > self.builder.position:
            return
        self.builder.remove(oldest.rank, self._remove(oldest.rank))
        if not oldest.pattern.comparisons:
            search.just_undefined.add(left_text)

    def replace_rules(self, old: Sequence[tuple[Rank, Rule]], new: Sequence[tuple[Rank, Rule]]) -> bool:
        """Swap a few rules between two programs. Returns False if the caller should build a new engine.

        That is about as quick when many rules change. It is also needed when no rule of some shape is left,
        since the index would go on searching for that shape.
        """
        if (len(old) + len(new)) * RULES_PER_SWAP > len(self.rules) or not self.prepare_for_new_program():
            return False
        for rank, _ in old:
            self._remove(rank)
        for rank, rule in new:
            self._add(rank, rule)
        return all(family.members for family in self.search.index.families.values())

    def _remove(self, rank: Rank) -> Rule:
        action, counts = self.rules.pop(rank), self.fired_before_removal
        # A variable is a new rule at each assignment, so a run's own short-lived rules count by left side.
        if action.fired and self.builder.is_recorded(rank):
            counts[action.rule.key(rank)] += action.fired
        elif action.fired and (len(counts) < MAX_REMOVED_COUNTED or action.rule.left_text in counts):
            counts[action.rule.left_text] += action.fired
        if self.search.index.remove(action, action.rule.left_text):
            self.jit.deoptimise()
        self.jit.forget(action)
        del action.fire  # it refers back to the rule, which Python would then be slow to free
        return action.rule

    def _add(self, rank: Rank, rule: Rule, is_late: bool = False) -> bool:
        """Returns whether the rule has a shape that the index did not know."""
        action = self.rules[rank] = RuleRewrite(self, rule, rank)
        action.heat -= is_late * LATE_RULE_DELAY * self.jit.threshold
        return self.search.index.add(action, rule.left_text, is_open=is_late)

    def release(self) -> None:
        """Let go of the last tape now. An engine has reference cycles, so Python is slow to free it."""
        self.writer.forget()
        self.search.forget()
        self.step, self.written = self.search.restart(None, None, None), ()
        self.devices.growth.stopped()

    def prepare_for_new_program(self) -> bool:
        """Drop the compiled code before a new program starts.

        Returns False if rules were added after compiling. Those are matched by a slower path, so the caller
        should build a new engine.
        """
        self.jit.reset()
        self.release()
        return self._last_late_rule is None

    def is_worth_rebuilding(self, steps: int) -> bool:
        """Whether rules were added after compiling, but none for so long that a new engine would pay."""
        last = self._last_late_rule
        return last is not None and self.taken - last > steps + 20 * len(self.rules)

    def _measure_tape(self) -> None:
        """Hold the tape to its limit, and let go of dead trees. It walks the whole tape, so it is rare."""
        settings = self.devices.host.settings
        with self.devices.host.interrupts.pausing():
            tape = self.tape()
            size, items = measure(tape, settings.limit("tape"))
        settings.check("tape", size)
        self.writer.forget()
        self.search.forget()
        if self.search.repeated_registers.watched:
            self.step = self.search.restart(None, linked(tape), None)
        del tape  # or this copy would count as memory in use
        self.devices.growth.measured(size, items)
