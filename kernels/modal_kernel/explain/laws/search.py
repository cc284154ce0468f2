"""Runs a law's trials until one fails.

A trial gets a small budget of steps, since a search for the smallest failure cannot wait for each runaway.
The first input that needs more is shrunk, and then run up to the usual limits. If it ends, the rules are only
slow: the budget grows, and inputs that need still more are skipped, unless they are seen to repeat.
While marks are given nothing is skipped, since an answer that never ends must not pass.
"""

import time
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

from ipymotley.errors import Interrupted, Pause, ProgramError
from ipymotley.magics.context import SessionCell
from ipymotley.settings import OFF
from ipymotley.source import counted
from ipymotley.stepping import runaway
from ipymotley.stepping.plan_runner import SECONDS_TO_LOOK, PlanRunner
from ipymotley.stepping.runner import PROGRESS_SECONDS, QUIET_SECONDS
from modal_kernel.explain.laws.inputs import Inputs
from modal_kernel.explain.laws.law import Law
from modal_kernel.explain.laws.shrinking import shrunk
from modal_kernel.explain.laws.templates import source_of
from modal_kernel.explain.laws.terms import Term
from modal_kernel.explain.trials import Outcome, Trials
from modal_kernel.model.items import Items
from modal_kernel.runtime.limits import TRIALS

FIRST_BUDGET, SECOND_BUDGET, MAX_BUDGET = 10_000, 100_000, 500_000  # steps for one tape
MAX_SKIPPED = 10
EXAMPLE_NUMBER = 8
STEPS_PER_TRIAL = 5_000  # on average, over at least the usual number of trials; past that a law stops early
MAX_STEPS_OF_SHRINKING = 1_000_000
# The 1,000th input of `z (s <nat>)` is 1,000 levels deep. A right answer could run out of time before that,
# so marking ends at the first input that is this much larger than the smallest. No random input is as large.
MAX_GROWTH_FOR_MARKS = 200


@dataclass(frozen=True)
class Trial:
    """One input, with the outcome of each side up to the first that has no result."""

    term: Term
    outcomes: list[Outcome]
    holds: bool

    @property
    def is_unfinished(self) -> bool:
        return self.outcomes[-1].result is None and not self.outcomes[-1].error


class Search:
    """The trials of one law. After `run`, its attributes say what was covered."""

    def __init__(self, cell: SessionCell, law: Law) -> None:
        self._cell, self._law = cell, law
        self.wanted = _number_of_trials(cell)
        self._trials = Trials(cell.machine, source_of(law.text, law.place))
        self.inputs = Inputs(law.grammars, law.row, self.wanted)
        self.budget = min(FIRST_BUDGET, cell.host.settings.limit("steps"))
        self.passed = 0
        self.example: Trial | None = None  # one that passed, and is small enough to read
        self.skipped: list[Term] = []
        self.fired = Counter[Hashable]()
        self.is_cut_short = False
        self._may_skip = False
        self._started = time.perf_counter()
        self._report_at = QUIET_SECONDS

    @property
    def steps(self) -> int:
        return self._trials.machine.steps

    def run(self) -> Trial | None:
        """The smallest trial that failed, if any did."""
        try:
            return self._first_failure()
        except (KeyboardInterrupt, Interrupted):
            raise Interrupted(f"interrupted {self._so_far()}", hint="The cell changed nothing.") from None
        finally:
            cell, seconds = self._cell, time.perf_counter() - self._started
            cell.host.record.fired.update(self.fired)
            cell.host.record.steps += self.steps
            cell.runner.trial_steps += self.steps
            cell.runner.trial_seconds += seconds
            if self._report_at > QUIET_SECONDS:
                cell.host.front.progress(cell.runner.summary())

    def _first_failure(self) -> Trial | None:
        least_size = sum(self._law.grammars.least_size[name] for name in self._law.row.holes)
        for term in self.inputs:
            if term.size > least_size + MAX_GROWTH_FOR_MARKS and _gives_marks(self._cell):
                break
            trial = self._try(term, is_noted=True)
            if trial.is_unfinished and not self._may_skip:  # shrinking costs more than a second chance
                steps = min(SECOND_BUDGET, self._cell.host.settings.limit("steps"))
                trial = self._try(term, run=partial(self._trials.run, max_steps=steps))
            if trial.is_unfinished and not self._may_skip:
                smallest = self._to_the_end(self._shrunk(trial, lambda each: each.is_unfinished))
                if not smallest.holds:
                    return smallest
                trial = smallest if smallest.term is term else self._try(term)
            if trial.is_unfinished and not (self._may_skip and len(self.skipped) < self.passed):
                trial = self._to_the_end(trial)
                if not trial.holds:
                    return trial
            if trial.is_unfinished:
                trial = self._if_it_repeats(trial)
            if trial.is_unfinished:
                self.skipped.append(term)
            elif trial.holds:
                self.passed += 1
                self.example = trial if self.passed <= EXAMPLE_NUMBER else self.example
            else:
                return self._shrunk(trial, lambda each: not (each.holds or each.is_unfinished))
            most_steps = STEPS_PER_TRIAL * max(self.wanted, TRIALS.value)
            is_too_long = self.steps > most_steps and not _gives_marks(self._cell)
            if len(self.skipped) == MAX_SKIPPED or is_too_long:
                self.is_cut_short = True
                break
        return None

    def _try(
        self, term: Term, is_noted: bool = False, run: Callable[[Items], Outcome] | None = None
    ) -> Trial:
        self._keep_time()
        outcomes = []
        for tape in self._law.tapes(term):
            outcomes.append(run(tape) if run else self._trials.run(tape, self.budget))
            if outcomes[-1].result is None:
                break
        fired = self._trials.take_firings()
        self.fired.update(fired)
        if is_noted:
            self.inputs.fuzzer.note(term, fired)
        results = [outcome.result for outcome in outcomes if outcome.result is not None]
        return Trial(term, outcomes, len(results) == len(outcomes) and self._law.holds_for(results))

    def _shrunk(self, trial: Trial, is_as_bad: Callable[[Trial], bool]) -> Trial:
        smallest, last_step = trial, self.steps + MAX_STEPS_OF_SHRINKING

        def fails(term: Term) -> bool:
            nonlocal smallest
            if self.steps < last_step and is_as_bad(smaller := self._try(term)):
                smallest = smaller
            return smallest.term is term

        if not self.inputs.is_smallest:
            shrunk(trial.term, fails, self._law.grammars, self.inputs.enumeration)
        return smallest

    def _if_it_repeats(self, trial: Trial) -> Trial:
        """The trial with an error, if its unfinished side can be seen to go round in a circle."""
        tape = trial.outcomes[-1].tape
        self._trials.run(tape, self.budget)
        cause = runaway.cause_on_copy(self._cell.language.stepper(self._trials.machine), SECONDS_TO_LOOK)
        self._trials.take_firings()
        if not (cause and cause.repeats):
            return trial
        return Trial(trial.term, [*trial.outcomes[:-1], Outcome(tape, None, Pause(str(cause)))], False)

    def _to_the_end(self, trial: Trial) -> Trial:
        """Try an unfinished input again, with the usual limits in place of the budget."""
        if not (trial := self._if_it_repeats(trial)).is_unfinished:
            return trial
        steps = self.steps
        trial = self._try(trial.term, run=self._run_to_a_limit)
        self._may_skip = not _gives_marks(self._cell)
        self.budget = max(self.budget, min(4 * (self.steps - steps), MAX_BUDGET))
        self.budget = min(self.budget, self._cell.host.settings.limit("steps"))
        return trial

    def _run_to_a_limit(self, tape: Items) -> Outcome:
        self._say(f"Running the law on {self._law.place}: one input is taking many steps")
        self._trials.load(tape)
        try:
            PlanRunner(self._cell.language, self._trials.machine).run_or_explain()
        except Interrupted:
            raise
        except ProgramError as error:
            return Outcome(tape, None, error)
        return Outcome(tape, self._trials.machine.tape())

    def _keep_time(self) -> None:
        seconds, settings = time.perf_counter() - self._started, self._cell.host.settings
        if seconds > settings.limit("seconds"):
            error = settings.reached("seconds")
            error.message += f", {self._so_far()}"
            if not _gives_marks(self._cell):
                fewer = max(1, self.passed // 2)
                error.hint = f"{error.hint}\nOr try fewer inputs, with `%limit trials {fewer}`."
            raise error
        if seconds > self._report_at:
            self._say(
                f"Running the law on {self._law.place}: {self.passed:,} of {counted(self.wanted, 'input')}"
            )

    def _say(self, progress: str) -> None:
        self._report_at = max(QUIET_SECONDS, time.perf_counter() - self._started) + PROGRESS_SECONDS
        self._cell.host.front.progress(progress)

    def _so_far(self) -> str:
        return f"after the law on {self._law.place} had held for {counted(self.passed, 'input')}"


def _gives_marks(cell: SessionCell) -> bool:
    """Whether the cell runs under `motley check` or nbgrader."""
    return cell.host.ceiling is not None or cell.host.front.grading


def _number_of_trials(cell: SessionCell) -> int:
    """While marks are given, an answer must not be able to make its own check weaker."""
    host = cell.host
    trials = (host.ceiling or host.settings).limit(TRIALS.name)
    if trials == OFF:  # a law has to end, even with all limits lifted
        return TRIALS.value
    return max(trials, TRIALS.value if host.front.grading else 1)
