"""One execution of a cell: its magics fill in a plan, the plan is run, and the outcome is shown."""

import sys
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ipymotley import files, markup
from ipymotley.errors import Interrupted, OpenExercise, ProgramError, Unexpected
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.interrupts import Mode
from ipymotley.language import Effect, Language
from ipymotley.magic import Link, Magic, MagicCall, Plan, Role
from ipymotley.magics.cases import check_all
from ipymotley.magics.expect import Check
from ipymotley.magics.parsed_cell import BLANK, Case, ParsedCell
from ipymotley.output import Output
from ipymotley.session import lookalikes
from ipymotley.session.history import Attempt, History, Moment, Move, Run, digest
from ipymotley.session.state import State
from ipymotley.source import CellLabel, Place, Source, clean, counted
from ipymotley.stepping.garbage import gc_paused
from ipymotley.stepping.plan_runner import PlanRunner
from ipymotley.stepping.recording import Rerun

MAX_RESULT_CHARS = 500_000
MAX_CHARS_WHEN_STOPPED = 3_000  # a runaway's whole state would only stall the page
_AFTER_THE_RUN = (Role.CHECK, Role.LAW, Role.REPORT, Role.SAVE, Role.EXPLAIN)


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
        link: Link[Any],
        label: CellLabel,
    ) -> None:
        self.language, self.magics, self.link, self.label = language, magics, link, label
        self.machine, self.host = state.machine, state.host
        self.parsed = ParsedCell(
            Source(clean(request.code), request.first_line, cell=label), language, magics
        )
        self.has_program = self.parsed.has_program and not self.parsed.is_open
        self.starts_program = self.has_program or (
            self.parsed.has(Role.CASE, Role.LAW) and not self.parsed.is_open
        )
        # Where there is no page, such a cell takes the place of its own last run.
        adds_to_state = self.parsed.has(Role.LIBRARY, Role.GRAMMAR) and not self.parsed.is_open
        self.defines = self.starts_program or adds_to_state
        self.plan = Plan(options=dict(self.parsed.options))
        self.runner = PlanRunner(language, self.machine)
        self.ask = self.runner.ask
        self.count_missing_above: Callable[[Path], int] = lambda _: 0  # only a page knows what is above
        self.new_files: list[files.NewFile] = []  # written at the very end, if nothing has failed
        self._state, self._request = state, request
        self._history: History  # set by `execute`
        self._moves: list[Move] = []
        self._ended_at: Moment | None = None  # if the program ran to its end, but then the cell failed

    @property
    def ran(self) -> bool:
        return self.runner.is_over

    def show(self, output: Output) -> None:
        self.host.front.show(output)

    def last_attempt(self, only_if_failed: bool = False) -> Any:
        attempt = self._history.attempt
        if self.ran or not attempt or (only_if_failed and not attempt.failed):
            return self.machine
        if not attempt.moment:
            name = attempt.record.cell_name
            self.show(markup.remark(f"An error stopped {name}, so this is about the state before it."))
            return self.machine
        self._say_about(attempt)
        return self._machine_after(attempt)

    def last_run(self) -> Rerun[Any] | None:
        if self.parsed.runs and (own := self.runner.rerun):
            return replace(own, end=self.machine.snapshot()) if self.ran else own
        attempt = None if self.parsed.runs else self._history.attempt
        if not (attempt and attempt.rerun):
            why = "No program has run, or the last one was undone"
            if attempt or self.parsed.runs:
                why = f"The program of {attempt.record.cell_name if attempt else 'this cell'} did not run"
            self.show(markup.remark(f"{why}, so there is nothing to show."))
            return None
        self._say_about(attempt)
        return replace(attempt.rerun, end=attempt.moment.snapshot if attempt.moment else None)

    def _say_about(self, attempt: Attempt) -> None:
        name = attempt.record.cell_name
        self.show(markup.remark(f"About {name}, which failed." if attempt.failed else f"About {name}."))

    def machine_to_check(self) -> Any:
        if self.ran or not (attempt := self._history.attempt):
            return self.machine
        if not attempt.moment:
            name = attempt.record.cell_name
            raise Unexpected(f"there is no result to check, because an error stopped {name}")
        return self.last_attempt() if attempt.failed else self._machine_after(attempt)

    def _machine_after(self, attempt: Attempt) -> Any:
        """A silent copy of the machine, with the record and the printed text of an earlier cell."""
        moment = attempt.moment if attempt.failed and attempt.moment else self._state.capture()
        host = Host(moment.settings)
        host.record, host.printed = attempt.record, bytearray(attempt.printed)
        return self.language.copy(moment.snapshot, host)

    def use(self, name: str, place: Place | None) -> None:
        from ipymotley.session.libraries import load_library

        while self.plan.sources:  # a library may need what is above it, such as morphene's `%prelude`
            self.runner.load(self.plan.sources.pop(0), self.plan)
            self.runner.run_or_explain()
        load_library(self, name, place)

    def reset(self) -> None:
        self.host.record.settings.clear()
        self._move(Move.RESET)

    def undo(self) -> str | None:
        return self._move(Move.UNDO).past[-1].description if self._history.past else None

    def redo(self) -> str | None:
        return self._move(Move.REDO).future[-1].description if self._history.future else None

    def _move(self, move: Move) -> History:
        """Go to another state, with the settings that this cell has made. Returns the history before."""
        earlier, self._history = self._history, self._history.moved(move)
        self._moves.append(move)
        self._state.go_to(self._history.now)
        self.host.settings = self.host.settings.with_changes(self.host.record.settings)
        return earlier

    def execute(self, history: History, serial: int) -> tuple[Run, ProgramError | None]:
        """Run on this history. Returns the run, and its error or pause if it had one."""
        self._history = history
        error: ProgramError | None
        try:
            self._state.go_to(history.now)
            if history.attempt and history.attempt.failed and not self.parsed.runs:
                # A report must not say "never" of a rule that has just fired in a cell that failed.
                self.host.fired_before = Counter(history.now.fired) + history.attempt.record.fired
            with self._state.transaction():
                self._execute_interruptibly()
                run, error = self._good_run(), self.runner.pause
        except ProgramError as failure:
            run, error = self._failed_run(history), failure
        return replace(
            run, interrupted=isinstance(error, Interrupted), trail=history.trail, serial=serial
        ), error

    def _execute_interruptibly(self) -> None:
        try:
            with self.host.interrupts.interrupt_mode(Mode.AT_ONCE):
                if self._request.prepare:
                    self._request.prepare(self)
                self._execute()
        except KeyboardInterrupt:
            if not self.ran:
                raise
            message = "interrupted after the run, whose state is kept"
            self.runner.pause = self.runner.pause or Interrupted(message)
        except ProgramError:
            self._ended_at = self._state.capture() if self.ran else None
            raise
        files.write_all(self.new_files, self.host)
        for new in self.new_files:
            self.host.record.saved[new.path.absolute()] = files.fingerprint(new.path)
            self.show(markup.remark(f"Saved {new.path} ({counted(len(new.data), 'byte')})."))

    def _execute(self) -> None:
        parsed = self.parsed
        for hint in lookalikes.in_magics(parsed.calls):
            self.host.notice(hint)
        if parsed.is_open:
            # It must not stop Run All, unless marks are being given.
            if self.host.front.grading:
                raise OpenExercise(f"the exercise has no answer yet, since it still holds `{BLANK}`")
            self.show(markup.remark(f"An exercise: put your answer in place of `{BLANK}`, then run it."))
            return
        for hint in lookalikes.misread_magics(parsed.program, self.magics):
            self.host.notice(hint)
        waiting = self._start_magics()
        if parsed.has_text:
            self.plan.sources.append(parsed.program)
        for source in self.plan.sources:
            for hint in lookalikes.magics_in_file(source, self.magics) if source.name else ():
                self.host.notice(hint)
            for hint in lookalikes.in_program(source, self.language.counts_code_points):
                self.host.notice(hint)
        explaining = [call for call in waiting if call.role is Role.EXPLAIN]
        try:
            if parsed.cases:
                check_all(self, self._checked_cases())
                self._check_laws()
            elif self.plan.sources or self.plan.resumes:
                self._run([Check(self.language, self.machine, c) for c in waiting if c.role is Role.CHECK])
            elif parsed.has(Role.LAW):
                self._check_laws()
            else:
                self._say_if_idle()
        except ProgramError as error:
            if not self.host.front.terminal and (picture := self.language.illustrate(error)):
                self.show(picture)
            for call in explaining if self.runner.rerun else ():
                call.magic.action(self, call)
            raise
        for call in explaining:
            call.magic.action(self, call)
        for call in waiting:
            if call.role in (Role.EXPLAIN, Role.LAW):
                continue
            if not self.runner.pause:
                call.magic.action(self, call)
            elif call.role is Role.SAVE:
                self.host.notice(
                    f"The run did not end, so `%{call.magic.name}` on {call.place} wrote nothing."
                )

    def _start_magics(self) -> list[MagicCall[Any]]:
        """Read every argument, and let the magics act. Returns those that wait until the program has run."""
        own, runs, waiting = set(self.parsed.own_calls), self.parsed.runs, []
        for call in self.parsed.calls:
            if call.role is not Role.SETTING:  # or a low limit could never be raised again
                self.host.settings.check("magic", call.place.length, call.place)
            _ = call.value  # a wrong argument raises here, before anything runs
            if call in own and runs and call.role in _AFTER_THE_RUN:
                waiting.append(call)
            elif call in own:
                call.magic.action(self, call)
        return waiting

    def _checked_cases(self) -> list[Case]:
        """The cell's cases. Raises if they are not complete, or have no program to check."""
        cases, attempt = self.parsed.cases, self._history.attempt
        if stray := next((call for call in self.parsed.own_calls if call.role is Role.CHECK), None):
            raise ProgramError("found `%expect` above the first `%given`; expected it in a case", stray.place)
        if bare := next((case for case in cases if not case.checks), None):
            raise ProgramError("found a case with no check; expected `%expect` under it", bare.given.place)
        if self.language.given_is_start and not self.plan.sources and attempt and attempt.is_program_lost:
            raise Unexpected("there is no program to check, because the last cell with a program failed")
        return cases

    def _check_laws(self) -> None:
        for call in self.parsed.calls:
            if call.role is Role.LAW:
                call.magic.action(self, call)

    def _say_if_idle(self) -> None:
        for call in self.parsed.calls:
            if call.role in (Role.OPTION, Role.INPUT):
                self.host.notice(
                    f"`%{call.magic.name}` works on a program in its own cell, and there is none."
                )

    def _run(self, checks: list[Check]) -> None:
        plan = self.plan
        if plan.sources and plan.resumes:
            message = "found a program in a cell that goes on with an earlier one; expected one or the other"
            raise ProgramError(message, plan.sources[-1].place(0))
        if plan.sources or plan.input:
            self.host.input = plan.input or Input(ask=self.ask)
        self.runner.carry_out(plan)
        if plan.instead_of_run:
            return
        unmet = None if self.runner.pause else next((check for check in checks if not check.is_met()), None)
        if not self.host.front.terminal:
            for output in self.language.displays(self.machine):
                self.show(output)
        if not (unmet or self.runner.pause):
            self._check_laws()
        if not (unmet and unmet.side_by_side()):  # that picture will show the result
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

    def _good_run(self) -> Run:
        record, changes, before = self.host.record, self.language.changes, self._history.now
        after = replace(self._state.capture(), fired=record.added_to(before.fired))
        run_digest = self._digest()
        is_change = after.snapshot != before.snapshot
        if is_change:
            after = replace(after, version=digest(before.version, run_digest))
        elif not self.ran:
            after = replace(after, snapshot=before.snapshot)
        self._state.moment = after
        # A magic may depend on the state, whatever the program does.
        is_plain = is_change and not self.parsed.calls and not self.runner.pause
        program = replace(self.parsed.draft(), choices=before.settings.choices)
        return Run(
            record,
            self._request.code,
            run_digest,
            before,
            after,
            tuple(self._moves),
            change=changes.describe(before.snapshot, after.snapshot) if is_change else "",
            fits_any_state=is_plain and changes.effect(self._history.fresh.snapshot, program) is Effect.FIXED,
            had_program=self.defines,
            resumed=self.plan.resumes,
            attempt=Attempt(record, after, bytes(self.host.printed), self.runner.rerun) if self.ran else None,
        )

    def _failed_run(self, start: History) -> Run:
        record, attempt = self.host.record, None
        if self.starts_program or self.parsed.is_open or self.plan.resumes or self.ran:
            is_lost = self.parsed.has_program or bool(start.attempt and start.attempt.is_program_lost)
            printed, rerun = bytes(self.host.printed), self.runner.rerun
            attempt = Attempt(record, self._ended_at, printed, rerun, failed=True, is_program_lost=is_lost)
        return Run(
            record, self._request.code, self._digest(), start.now, start.now, attempt=attempt, failed=True
        )

    def _digest(self) -> bytes:
        """Files, typed input and the moment of a pause can differ between two runs of the same text."""
        read = self.host.input.data if self.ran and (self.plan.sources or self.plan.resumes) else None
        settings, record = self._history.now.settings, self.host.record
        return digest(self._request.code, settings, record.files, read, self.runner.steps)
