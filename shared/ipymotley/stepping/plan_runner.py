"""Carries out a cell's plan: runs each of its programs, the last one with any trace or recording."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ipymotley.errors import LimitReached, Pause, ProgramError
from ipymotley.language import Language, Machine
from ipymotley.magic import Plan
from ipymotley.settings import OFF
from ipymotley.source import Source, counted
from ipymotley.stepping import runaway
from ipymotley.stepping.garbage import gc_paused
from ipymotley.stepping.recording import Recording, Rerun
from ipymotley.stepping.runner import Runner
from ipymotley.stepping.trace import Focus, Trace

# For the look at why a paused run did not end. The stop button has to answer at once.
SECONDS_TO_LOOK, SECONDS_TO_LOOK_IF_INTERRUPTED = 1.0, 0.08
MAX_SIZE_TO_COPY = 50_000  # for a larger state, the run's own latest sample serves, if there is one


class PlanRunner(Runner):
    """A limit or an interrupt is not raised, but kept in `pause`: the cell still has to show its state."""

    def __init__(self, language: Language[Any], machine: Machine[Any]) -> None:
        super().__init__(language, machine)
        self.pause: Pause | None = None
        self.is_over = False  # so an interrupt from now on takes nothing back
        self.is_loaded = False  # so an error from now on comes from running, not from reading
        self.rerun: Rerun[Any] | None = None  # of the last program that began to run
        self._recording: Recording[Any] | None = None  # of the same, if the plan asked for one

    def carry_out(self, plan: Plan) -> None:
        """Load and run each program of the plan."""
        found = self.machine.snapshot() if plan.instead_of_run else None
        for source in plan.sources[:-1]:
            self.load(source, plan)
            self.run_to_pause()
            if self.pause:
                self.machine.host.notice(
                    f"The cell stopped in {source.name}, so the rest of it was not loaded."
                )
                self.is_over = True
                return
        if plan.sources:
            self.load(plan.sources[-1], plan)
        if plan.instead_of_run:
            plan.instead_of_run()
            self.machine.restore(found)
        else:
            self.run_observed(plan)

    def load(self, source: Source, plan: Plan) -> None:
        """Load a program, after any hints about its text."""
        with self._loading():
            self._give_hints(source, plan)
            self.machine.load(source, plan.options)

    def load_case(self, given: Source, source: Source | None, plan: Plan) -> None:
        """The same, for a program that starts from the state that a `%given` describes."""
        with self._loading():
            if source:
                self._give_hints(source, plan)
            self.machine.load_case(given, source, plan.options)

    @contextmanager
    def _loading(self) -> Iterator[None]:
        self.is_loaded = False
        with self.timed(), gc_paused():
            yield
        self.is_loaded = True

    def _give_hints(self, source: Source, plan: Plan) -> None:
        for hint in self.language.hints(self.machine, source, plan.options):
            self.machine.host.notice(hint)

    def run_to_pause(self, most: int = OFF, trace: Trace | None = None, is_recorded: bool = False) -> None:
        """Run what is loaded, until it ends, pauses, or has taken `most` steps."""
        try:
            self.run_or_explain(most, trace, is_recorded)
        except Pause as pause:
            self.pause = pause.with_traceback(None)
            if not self.machine.host.front.terminal:
                pause.hint = "\n".join(filter(None, [pause.hint, self.paused_after()]))
        if self.pause or not self.machine.unfinished:
            for warning in self.language.warnings(self.machine):
                self.machine.host.notice(warning)

    def run_or_explain(self, most: int = OFF, trace: Trace | None = None, is_recorded: bool = False) -> None:
        """Like `run`, but a `Pause` says why the run had not ended."""
        with self.timed(), gc_paused():
            self.rerun = rerun = Rerun.of(self.language, self.machine)
        self._recording = Recording(rerun, self.machine) if is_recorded else None
        steps = self.steps
        try:
            self.run(most, trace, self._recording)
            rerun.is_paused = self.machine.unfinished
        except Pause as pause:
            if cause := self._cause_of(pause, rerun):
                pause.lead = str(cause)
                pause.hint = None if cause.repeats else pause.hint  # a higher limit would not help
            raise
        except ProgramError:
            rerun.is_paused = False
            raise
        finally:
            rerun.steps = self.steps - steps

    def _cause_of(self, pause: Pause, rerun: Rerun[Any]) -> runaway.Cause | None:
        """Why the run had not ended. Any further steps are taken by a silent copy of the machine."""
        language, machine = self.language, self.machine
        is_limit = isinstance(pause, LimitReached)
        if not (language.has_stepper and (is_limit or self.was_interrupted)):
            return None  # it was stopped while it waited for input, say
        was_sampled = self.sampled_size is not None
        if (self.cause and self.cause.repeats) or (was_sampled and not is_limit):
            return self.cause
        seconds = SECONDS_TO_LOOK if is_limit else SECONDS_TO_LOOK_IF_INTERRUPTED
        outgrew = isinstance(pause, LimitReached) and pause.limit not in ("steps", "seconds")
        cause = self.cause
        # The pause itself, and its state, matter more than its explanation.
        with suppress(KeyboardInterrupt, MemoryError, ProgramError), gc_paused():
            size = self.sampled_size or language.stepper(machine).size()
            # Until the first sample, a run has not had the time to build a state that is slow to copy.
            if size <= MAX_SIZE_TO_COPY or (is_limit and not was_sampled and not outgrew):
                copy = language.copy(machine.snapshot(), runaway.silent_host(machine.host, slack=1.25))
                cause = runaway.cause_on_copy(language.stepper(copy), seconds)
            if outgrew and not cause:  # it cannot be taken any further, so watch how it began
                cause = runaway.cause_on_copy(language.stepper(rerun.at_start(with_limits=True)), seconds)
        return cause

    def run_observed(self, plan: Plan) -> None:
        """Run what is loaded, and show its steps as the plan asks."""
        trace = Trace(self.language.stepper(self.machine), plan.traced_word) if plan.traced else None
        try:
            self.run_to_pause(plan.max_steps, trace, is_recorded=bool(plan.on_recording))
        except ProgramError:
            self._show_steps(plan, trace, Focus.END)  # those that led to an error are the most worth seeing
            raise
        self.is_over = True
        if self.was_interrupted and not self.pause:
            raise KeyboardInterrupt  # it came in the run's last moment, so it stops what would follow
        self._show_steps(plan, trace, Focus.START if self.pause else Focus.ALL)

    def _show_steps(self, plan: Plan, trace: Trace | None, focus: Focus) -> None:
        if trace:
            trace.show(focus)
        recording, self._recording = self._recording, None
        if recording:
            recording.finish()
            for use in plan.on_recording:
                use(recording)

    def paused_after(self) -> str:
        """The sentence that ends the output of a paused cell."""
        steps = counted(self.steps, "step")
        return f"Paused after {steps}. The state is kept: `%continue` in a cell below goes on."
