"""Carries out a cell's plan: runs each of its programs, the last one with any trace or recording."""

from typing import Any

from ipymotley.errors import Interrupted, Pause, ProgramError
from ipymotley.language import Language, Machine
from ipymotley.magic import Plan
from ipymotley.settings import OFF
from ipymotley.source import Source, counted
from ipymotley.stepping.garbage import gc_paused
from ipymotley.stepping.recording import Recording
from ipymotley.stepping.runner import Runner
from ipymotley.stepping.trace import Trace


class PlanRunner(Runner):
    """A limit or an interrupt is not raised, but kept in `pause`: the cell still has to show its state."""

    def __init__(self, language: Language[Any], machine: Machine[Any]) -> None:
        super().__init__(language, machine)
        self.pause: Pause | None = None
        self.is_over = False  # so an interrupt from now on takes nothing back

    def carry_out(self, plan: Plan, owner: str | None) -> None:
        """`owner` is for `Machine.begin`."""
        found = self.machine.snapshot() if plan.instead_of_run else None
        if plan.sources:
            self.machine.begin(owner)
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
        """Load a program, after any notices about its text."""
        host = self.machine.host
        if self.language.counts_code_points and (accent := source.loose_accent()):
            host.notice(
                f"`{accent.text}` on {accent} is decomposed: its accent is a character of its own, "
                "so it differs from the same letter typed as one."
            )
        for hint in self.language.hints(self.machine, source, plan.options):
            host.notice(hint)
        with self.timed(), gc_paused():
            self.machine.load(source, plan.options)

    def run_to_pause(
        self, most: int = OFF, trace: Trace | None = None, recording: Recording[Any] | None = None
    ) -> None:
        """Run what is loaded, until it ends, pauses, or has taken `most` steps."""
        try:
            self.run(most, trace, recording)
        except Pause as pause:
            if not self.machine.host.front.terminal:
                pause.hint = "\n".join(filter(None, [pause.hint, self.paused_after()]))
            self.pause = pause.with_traceback(None)
        if not self.machine.unfinished:
            for warning in self.language.warnings(self.machine):
                self.machine.host.notice(warning)

    def run_observed(self, plan: Plan) -> None:
        """Run what is loaded, and show its steps as the plan asks."""
        trace = Trace(self.language.stepper(self.machine)) if plan.traced else None
        recording = Recording(self.language, self.machine) if plan.on_recording else None
        try:
            self.run_to_pause(plan.max_steps, trace, recording)
        except ProgramError:
            _show_steps(plan, trace, recording)  # those that led to an error are the most worth seeing
            raise
        self.is_over = True
        if self.was_interrupted and not self.pause:
            raise KeyboardInterrupt  # it came in the run's last moment, so it stops what would follow
        _show_steps(plan, trace, None if isinstance(self.pause, Interrupted) else recording)

    def paused_after(self) -> str:
        """The sentence that ends the output of a paused cell."""
        steps = counted(self.steps, "step")
        return f"Paused after {steps}. The state is kept: `%continue` in a cell below goes on."


def _show_steps(plan: Plan, trace: Trace | None, recording: Recording[Any] | None) -> None:
    if trace:
        trace.show()
    if recording:
        recording.finish()
        for use in plan.on_recording:
            use(recording)
