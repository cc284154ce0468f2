"""One execution of a cell: its magics, its program, and what it shows."""

import sys
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic

from ipymotley import markup
from ipymotley.errors import Interrupted, Pause, ProgramError
from ipymotley.input import Input
from ipymotley.language import M
from ipymotley.magic import MagicCall, Role, near_misses, split
from ipymotley.output import Output
from ipymotley.stepping.recording import Recording
from ipymotley.stepping.runner import Runner, gc_paused
from ipymotley.settings import OFF
from ipymotley.source import Source, counted
from ipymotley.stepping.trace import Trace

if TYPE_CHECKING:
    from ipymotley.session.core import Session

BLANK = "???"
MAX_RESULT_CHARS = 500_000
MAX_WHEN_STOPPED = 3_000  # a runaway's whole state would only stall the page


class Cell(Generic[M]):
    """What a magic works on. Magics fill in the plan, and `execute` carries it out."""

    def __init__(self, session: "Session", code: str, cell_id: str | None) -> None:
        self.session = session
        self.language = session.language
        self.machine: M = session.machine
        self.host = session.host
        self.id = cell_id
        self.calls, self.program = split(code, session.magics)
        self.runner = Runner(self.machine, session.interrupts)

        self.sources: list[Source] = []  # to run in order; the last is the one that is stepped and shown
        self.options: dict[str, str] = {}  # for `Machine.load`
        self.input: Input | None = None
        self.resumes = False  # go on with what the machine has left to run
        self.max_steps = OFF
        self.traced = False
        self.on_recording: list[Callable[[Recording[M]], None]] = []  # even a run that fails is recorded

        self.pause: Pause | None = None
        self.ran = False  # the run is over, so an interrupt from now on takes nothing back

    @property
    def has_program(self) -> bool:
        supplied = any(call.magic.role is Role.PROGRAM for call in self.calls)
        return (self._has_text or supplied) and not self._is_open_exercise

    @property
    def _is_open_exercise(self) -> bool:
        """An exercise that nobody has answered yet must not stop Run All."""
        checks = [call.text for call in self.calls if call.magic.name == "expect"]
        return bool(checks) and BLANK in self.program.text and not any(BLANK in text for text in checks)

    @property
    def _has_text(self) -> bool:
        return bool(self.program.text.strip() if self.calls else self.program.text)

    def show(self, output: Output) -> None:
        self.host.front.show(output)

    def execute(self) -> None:
        for call in self.calls:
            call.check()
        if self._is_open_exercise:
            self.show(markup.remark(f"An exercise: put your answer in place of `{BLANK}`, then run it."))
            return
        for hint in near_misses(self.program, self.session.magics):
            self.host.notice(hint)
        runs = self.has_program or any(call.magic.role is Role.RESUME for call in self.calls)
        reports: list[MagicCall] = []
        for call in self.calls:
            if call.magic.role is Role.REPORT and runs:
                reports.append(call)
            else:
                call.magic.action(self, call)
        if self._has_text:
            self.sources.append(self.program)
        if self.sources or self.resumes:
            self._run()
            self._show_result()
            self.language.after_run(self)
        else:
            self._say_if_idle()
        if not self.pause:
            for call in reports:
                call.magic.action(self, call)

    def _say_if_idle(self) -> None:
        for call in self.calls:
            if call.magic.role is Role.OPTION:
                self.host.notice(
                    f"`%{call.magic.name}` works on a program in its own cell, and there is none."
                )

    def _run(self) -> None:
        if self.sources and self.resumes:
            message = "found a program in a cell that goes on with an earlier one; expected one or the other"
            raise ProgramError(message, self.sources[-1].place(0))
        if self.sources or self.input:
            self.host.input = self.input or Input(ask=self.session.ask)
        if self.sources:
            self.machine.begin(self.id)
        for source in self.sources[:-1]:
            self._load(source)
            self._drive()
            if self.pause:
                self.host.notice(f"The cell stopped in {source.name}, so the rest of it was not loaded.")
                self.ran = True
                return
        if self.sources:
            self._load(self.sources[-1])
        self._run_observed()

    def _load(self, source: Source) -> None:
        if self.language.counts_code_points and (accent := source.loose_accent()):
            self.host.notice(
                f"`{accent.text}` on {accent} is decomposed: its accent is a character of its own, "
                "so it differs from the same letter typed as one."
            )
        with self.runner.timed(), gc_paused():
            self.machine.load(source, self.options)

    def _drive(
        self, most: int = OFF, trace: Trace | None = None, recording: Recording[M] | None = None
    ) -> None:
        try:
            self.runner.run(most, trace, recording)
        except Pause as pause:
            if not self.host.front.terminal:
                pause.hint = "\n".join(filter(None, [pause.hint, self._paused_after()]))
            self.pause = pause.with_traceback(None)

    def _run_observed(self) -> None:
        trace = Trace(self.language.stepper(self.machine)) if self.traced else None
        recording = Recording(self.language, self.machine) if self.on_recording else None
        try:
            self._drive(self.max_steps, trace, recording)
        except ProgramError:
            self._show_steps(trace, recording)  # those that led to an error are the most worth seeing
            raise
        self.ran = True
        if self.runner.was_interrupted and not self.pause:
            raise KeyboardInterrupt  # it came in the run's last moment, so it stops what would follow
        self._show_steps(trace, None if isinstance(self.pause, Interrupted) else recording)

    def _show_steps(self, trace: Trace | None, recording: Recording[M] | None) -> None:
        if trace:
            trace.show()
        if recording:
            recording.finish()
            for use in self.on_recording:
                use(recording)

    def _show_result(self) -> None:
        front = self.host.front
        if front.terminal:
            if text := self._text(MAX_WHEN_STOPPED if self.pause else sys.maxsize):
                (front.show if self.pause else front.result)(Output(text))
            return
        for output in self.language.displays(self.machine):
            front.show(output)
        with gc_paused():
            text = self._text(MAX_WHEN_STOPPED if self.pause else MAX_RESULT_CHARS)
            result = self.language.result(self.machine, text)
        if result:
            (front.show if self.pause else front.result)(replace(result, text=text))
        if self.machine.unfinished and not self.pause:
            front.show(markup.remark(self._paused_after()))

    def _paused_after(self) -> str:
        return f"Paused after {counted(self.runner.steps, 'step')}. The state is kept: `%continue` goes on."

    def _text(self, most: int) -> str:
        text = self.machine.text(most)
        return text if len(text) <= most else f"{text[:most]}\n… cut after {most:,} characters"
