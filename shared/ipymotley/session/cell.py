"""One execution of a cell: its magics fill in a plan, the plan is run, and the outcome is shown."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ipymotley import files, markup
from ipymotley.errors import Interrupted, ProgramError, Unexpected
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.interrupts import Mode
from ipymotley.language import Draft, Effect, Language
from ipymotley.magic import Link, Magic, MagicCall, Plan, Role, near_misses, split, without_markers
from ipymotley.magics import cases, expect
from ipymotley.output import Output
from ipymotley.session import lookalikes
from ipymotley.session.history import Attempt, History, Moment, Move, Run, digest
from ipymotley.session.state import State
from ipymotley.source import clean, counted
from ipymotley.stepping.garbage import gc_paused
from ipymotley.stepping.plan_runner import PlanRunner

BLANK = "???"
MAX_RESULT_CHARS = 500_000
MAX_PRINTED_KEPT = 100_000  # bytes, for each cell on the page
MAX_CHARS_WHEN_STOPPED = 3_000  # a runaway's whole state would only stall the page


@dataclass(frozen=True)
class Request:
    """A cell to run, with whatever its front end knows about it."""

    code: str
    cell_id: str | None = None
    notebook: str | None = None  # as given to `set_page`
    count: int | None = None  # the number in the cell's prompt
    first_line: int = 1  # under `%%modal`, the code starts on line 2
    prepare: Callable[["Execution"], None] | None = None  # acts first, as a magic would


class Execution:
    """Runs one cell. Magics see it as a `magic.Cell`, and the shared ones as a `SessionCell`."""

    def __init__(
        self,
        state: State,
        language: Language[Any],
        magics: Mapping[str, Magic],
        request: Request,
        name: str,
        link: Link[Any],
    ) -> None:
        self.language, self.magics, self.link = language, magics, link
        self.machine, self.host = state.machine, state.host
        self.calls, program = split(clean(request.code), magics, request.first_line)
        self.program = without_markers(program)
        self.plan = Plan()
        self.runner = PlanRunner(language, self.machine)
        self.ask = self.runner.ask
        self.new_files: list[files.NewFile] = []  # written at the very end, if nothing has failed
        self._state, self._request, self._name = state, request, name
        self._history: History  # these two are set by `execute`
        self._owner: str | None
        self._moves: list[Move] = []
        self._attempt: Attempt | None = None

    @property
    def has_program(self) -> bool:
        supplied = any(call.magic.role is Role.PROGRAM for call in self.calls)
        return (self._has_text or supplied) and not self._is_open_exercise

    @property
    def ran(self) -> bool:
        return self.runner.is_over

    @property
    def _is_open_exercise(self) -> bool:
        checks = [call.text for call in self.calls if call.magic.role is Role.CHECK]
        return bool(checks) and BLANK in self.program.text and not any(BLANK in text for text in checks)

    @property
    def _has_text(self) -> bool:
        return bool(self.program.text.strip() if self.calls else self.program.text)

    def show(self, output: Output) -> None:
        self.host.front.show(output)

    def last_attempt(self) -> Any:
        attempt = self._history.attempt
        if self.ran or not attempt:
            return self.machine
        if not attempt.moment:
            text = f"An error broke {attempt.cell_name} off, so this is about the state before it."
            self.show(markup.remark(text))
            return self.machine
        self.show(markup.remark(f"About {attempt.cell_name}{', which failed' * attempt.failed}."))
        if attempt.failed:
            return self.language.copy(attempt.moment.snapshot, Host(attempt.moment.settings))
        return self.machine

    def reset(self) -> None:
        self._move(Move.RESET)

    def undo(self) -> str | None:
        return self._move(Move.UNDO) if self._history.past else None

    def redo(self) -> str | None:
        return self._move(Move.REDO) if self._history.future else None

    def _move(self, move: Move) -> str:
        """Returns a description of what was undone or redone."""
        earlier, set_so_far = self._history, self.host.settings
        self._history = earlier.moved(move)
        self._moves.append(move)
        self._state.go_to(self._history.now, force=True)
        if move is Move.RESET:
            return ""
        self.host.settings = self.host.settings.with_changes(earlier.now.settings, set_so_far)
        return (earlier.past if move is Move.UNDO else earlier.future)[-1].description

    def execute(self, history: History, owner: str | None) -> tuple[Run, ProgramError | None]:
        """Run on this history. Returns the record of the run, and its error or pause if it had one.

        `owner` is for `Machine.begin`.
        """
        self._history, self._owner = history, owner
        try:
            self._state.go_to(history.now)
            with self._state.transaction():
                self._execute_interruptibly()
                return self._record(history), self.runner.pause
        except ProgramError as error:
            return self._record_failure(history, error), error

    def _execute_interruptibly(self) -> None:
        try:
            with self.host.interrupts.interrupt_mode(Mode.AT_ONCE):
                if self._request.prepare:
                    self._request.prepare(self)
                self._execute()
        except KeyboardInterrupt:
            if not self.ran:
                raise
            self.runner.pause = self.runner.pause or Interrupted(
                "interrupted after the run, whose state is kept"
            )
        except ProgramError:
            if self.ran and not self._attempt:
                self._attempt = Attempt(self._name, self._state.capture(), failed=True)
            raise
        self._write_files()

    def _execute(self) -> None:
        for call in self.calls:
            call.check()
        for hint in lookalikes.in_magics(self.calls):
            self.host.notice(hint)
        if self._is_open_exercise:
            # It must not stop Run All, unless marks are being given.
            if self.host.front.grading:
                raise Unexpected(f"the exercise has no answer yet, since it still holds `{BLANK}`")
            self.show(markup.remark(f"An exercise: put your answer in place of `{BLANK}`, then run it."))
            return
        for hint in near_misses(self.program, self.magics):
            self.host.notice(hint)
        calls, given = cases.separate(self.calls)
        runs = given or self.has_program or any(call.magic.role is Role.RESUME for call in calls)
        if not runs and self._history.attempt:
            self.host.printed += self._history.attempt.printed  # for `%expect` to check
        waiting = [call for call in calls if runs and call.magic.role in (Role.CHECK, Role.REPORT)]
        for call in calls:
            if call.magic.name != "limit":
                self.host.settings.check("magic", call.place.length, call.place)
            if call not in waiting:
                call.magic.action(self, call)
        if self._has_text:
            self.plan.sources.append(self.program)
        for source in self.plan.sources:
            for hint in lookalikes.in_program(source, self.language.counts_code_points):
                self.host.notice(hint)
        if given:
            cases.check_all(self, given, self._owner)
        elif self.plan.sources or self.plan.resumes:
            self._run([call for call in waiting if call.magic.role is Role.CHECK])
        else:
            self._say_if_idle()
        for call in waiting:
            if not self.runner.pause:
                call.magic.action(self, call)
            elif call.magic.name == "save":
                self.host.notice(f"The run did not end, so `%save` on {call.place} wrote nothing.")

    def _say_if_idle(self) -> None:
        for call in self.calls:
            if call.magic.role is Role.OPTION:
                self.host.notice(
                    f"`%{call.magic.name}` works on a program in its own cell, and there is none."
                )

    def _run(self, checks: list[MagicCall]) -> None:
        plan = self.plan
        if plan.sources and plan.resumes:
            message = "found a program in a cell that goes on with an earlier one; expected one or the other"
            raise ProgramError(message, plan.sources[-1].place(0))
        if plan.sources or plan.input:
            self.host.input = plan.input or Input(ask=self.ask)
        self.runner.carry_out(plan, self._owner, self._history.now.snapshot)
        if plan.instead_of_run:
            return
        unmet = None if self.runner.pause else next((c for c in checks if not expect.is_met(self, c)), None)
        if not self.host.front.terminal:
            for output in self.language.displays(self.machine):
                self.show(output)
        if not (unmet and expect.side_by_side(self, unmet)):  # that picture will show the result
            self._show_result(is_final=not (unmet or self.runner.pause))
        if not unmet:
            self.language.after_run(self)

    def _show_result(self, is_final: bool) -> None:
        """Only a cell that ends well has a result. A grader would read any other as the marks earned."""
        front, pause = self.host.front, self.runner.pause
        send = front.result if is_final else front.show
        if front.terminal:
            if text := self._text(MAX_CHARS_WHEN_STOPPED if pause else sys.maxsize):
                send(Output(text))
            return
        with gc_paused():
            text = self._text(MAX_CHARS_WHEN_STOPPED if pause else MAX_RESULT_CHARS)
            result = self.language.result(self.machine, text)
        if result:
            send(replace(result, text=text))
        if self.machine.unfinished and not pause:
            front.show(markup.remark(self.runner.paused_after()))

    def _text(self, most: int) -> str:
        text = self.machine.text(most)
        return text if len(text) <= most else f"{text[:most]}\n… cut after {most:,} characters"

    def _write_files(self) -> None:
        files.write_all(self.new_files, self.host)
        for new in self.new_files:
            self.show(markup.remark(f"Saved {new.path} ({counted(len(new.data), 'byte')})."))

    def _record(self, start: History) -> Run:
        before, after, changes = self._history.now, self._state.capture(), self.language.changes
        is_change = after.snapshot != before.snapshot
        run_digest = self._digest(before)
        if is_change:
            after = replace(after, version=digest(before.version, run_digest))
        elif not self.ran:
            after = replace(after, snapshot=before.snapshot)
        self._state.moment = after
        # A magic may depend on the state, whatever the program does.
        is_plain = is_change and not self.calls and not self.runner.pause
        program = Draft(self.program.text, choices=before.settings.choices)
        effect = changes.effect(start.fresh.snapshot, program) if is_plain else None
        printed = bytes(self.host.printed[:MAX_PRINTED_KEPT])
        return Run(
            self._name,
            self._request.code,
            run_digest,
            before,
            after,
            tuple(self._moves),
            change=changes.describe(before.snapshot, after.snapshot) if is_change else "",
            fits_any_state=effect is Effect.FIXED,
            resumed=self.plan.resumes,
            attempt=Attempt(self._name, after, printed=printed) if self.ran else None,
            interrupted=isinstance(self.runner.pause, Interrupted),
            trail=start.trail,
        )

    def _record_failure(self, start: History, error: ProgramError) -> Run:
        return Run(
            self._name,
            self._request.code,
            self._digest(start.now),
            start.now,
            start.now,
            attempt=self._attempt or (Attempt(self._name, None, failed=True) if self.has_program else None),
            failed=True,
            interrupted=isinstance(error, Interrupted),
            trail=start.trail,
        )

    def _digest(self, before: Moment) -> bytes:
        """Files, typed input and the moment of a pause can differ between two runs of the same text."""
        sources = [(source.text, source.data) for source in self.plan.sources if source is not self.program]
        read = self.host.input.data if self.ran and (self.plan.sources or self.plan.resumes) else None
        return digest(self._request.code, before.settings, sources, read, self.runner.steps)
