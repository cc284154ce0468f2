"""`%given`: an exercise with several cases, each of which runs from the state that the cell found."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from ipymotley import markup
from ipymotley.errors import Interrupted, Pause, ProgramError, Unexpected
from ipymotley.front import Front
from ipymotley.input import Input
from ipymotley.magics.context import SessionCell
from ipymotley.magics.expect import Check
from ipymotley.magics.parsed_cell import Case
from ipymotley.output import Output
from ipymotley.source import Source, counted, shorten

WIDTH = 120  # of a text in the table


@dataclass(frozen=True)
class Outcome:
    """How one case went."""

    case: Case
    expected: str
    found: str
    fault: Check | ProgramError | None  # the first check that it failed, or the error that stopped its run

    @property
    def passed(self) -> bool:
        return self.fault is None


def check_all(cell: SessionCell, cases: Sequence[Case]) -> None:
    """Run every case and show their table. Raises for the first that fails."""
    if cell.plan.resumes or cell.plan.instead_of_run:
        raise ProgramError("found cases in a cell that starts no run of its own", cases[0].given.place)
    start, outcomes = cell.machine.snapshot(), []
    for case in cases:
        with _quietly(cell):
            outcomes.append(_try(cell, case, start, observed=False))
        if isinstance(outcomes[-1].fault, Pause):
            break  # the others would probably take as long
    cell.show(_table(outcomes, len(cases)))
    failed = next((outcome for outcome in outcomes if not outcome.passed), None)
    is_observed = cell.plan.traced or cell.plan.on_recording
    if is_observed or (failed and failed is not outcomes[-1]):
        # Once more, for `%trace`, and so that the message and `%why` are about the case that failed.
        with _quietly(cell), _uncounted(cell):
            _try(cell, (failed or outcomes[-1]).case, start, observed=True)
    if failed:
        raise _failure(cell, failed)


def run_again(cell: SessionCell, source: Source, max_steps: int) -> None:
    """Repeat a law's trial as the cell's own run, so that `%trace`, `%why` and `%calls` are about it."""
    runner = cell.runner
    runner.pause, runner.is_over = None, False
    cell.host.input = Input()
    with _quietly(cell), _uncounted(cell), suppress(ProgramError):  # the trial has met any error already
        cell.machine.load(source, {})
        runner.run_observed(replace(cell.plan, max_steps=max_steps))
    runner.pause = None


def _try(cell: SessionCell, case: Case, start: object, observed: bool) -> Outcome:
    runner = cell.runner
    cell.machine.restore(start)
    runner.pause, runner.is_over = None, False
    try:
        _run(cell, case, observed)
        if runner.pause:
            raise runner.pause
    except ProgramError as error:
        # A mistake in the text is pointed at like any other, and needs no table.
        if isinstance(error, Interrupted) or not runner.is_loaded:
            runner.is_over = False
            raise
        return Outcome(case, case.checks[0].value, error.message, error)
    checks = [Check(cell.language, cell.machine, call) for call in case.checks]
    unmet = next((check for check in checks if not check.is_met()), None)
    return Outcome(case, *(unmet or checks[0]).compared()[1:], unmet)


def _run(cell: SessionCell, case: Case, observed: bool) -> None:
    host, runner, plan = cell.host, cell.runner, cell.plan
    shared_input = plan.input
    for call in case.inputs:
        call.magic.action(cell, call)
    host.input, plan.input = Input(bytes(plan.input.data) if plan.input else b""), shared_input
    host.printed.clear()
    line, sources = case.given.place, list(plan.sources)
    given = Source(case.given.value, line.line, cell=line.source.cell)
    if cell.language.given_is_start:
        runner.load_case(given, sources.pop(0) if sources else None, plan)
    else:
        sources.append(given)
        runner.load(sources.pop(0), plan)
    for source in sources:
        runner.run_to_pause()
        if runner.pause:
            return
        if source is given:
            host.printed.clear()
        # An option such as motif's `%define` is about the cell's program, not about the case.
        runner.load(source, replace(plan, options={}) if source is given else plan)
    runner.run_observed(plan if observed else replace(plan, traced=False, on_recording=[]))


class _Unprinted(Front):
    """Passes on notices and traces, but not printed text, which the table shows."""

    def __init__(self, front: Front) -> None:
        self._front = front

    def show(self, output: Output, display_id: str | None = None) -> None:
        self._front.show(output, display_id)

    def update(self, output: Output, display_id: str) -> None:
        self._front.update(output, display_id)

    def progress(self, text: str) -> None:
        self._front.progress(text)


@contextmanager
def _quietly(cell: SessionCell) -> Iterator[None]:
    front = cell.host.front
    cell.host.front = _Unprinted(front)
    try:
        yield
    finally:
        cell.host.flush()
        cell.host.front = front


@contextmanager
def _uncounted(cell: SessionCell) -> Iterator[None]:
    """For a run that repeats one whose steps are in the cell's record."""
    record = cell.host.record
    counted_once = record.fired.copy(), record.steps
    yield
    record.fired, record.steps = counted_once


def _failure(cell: SessionCell, outcome: Outcome) -> ProgramError:
    given, fault = outcome.case.given, outcome.fault
    name = f"`{shorten(' '.join(given.value.split()), WIDTH)}`"
    assert fault
    if not isinstance(fault, Check):
        if not cell.host.front.terminal and (picture := cell.language.illustrate(fault)):
            cell.show(picture)
        hint = str(fault).removesuffix("\n" + cell.runner.paused_after())
        hint = hint if fault.place else hint[0].upper() + hint[1:]
        return Unexpected(f"the case {name} on {given.place} did not run to its end", hint=hint)
    error = fault.failure(cell.host)
    error.message = f"for the case {name}, {error.message}"
    return error


def _table(outcomes: Sequence[Outcome], total: int) -> Output:
    heading = f"{sum(outcome.passed for outcome in outcomes)} of {counted(total, 'case')}"
    texts, rows = [], []
    for outcome in outcomes:
        given = "\n".join([outcome.case.given.value, *(f"input {i.text}" for i in outcome.case.inputs)])
        parts = [shorten(text, WIDTH) for text in (given, outcome.expected, outcome.found)]
        sign, tone = ("✓", markup.Tone.WRITTEN) if outcome.passed else ("✗", markup.Tone.DIFFERS)
        texts.append([sign, *(part.replace("\n", "\\n") for part in parts)])
        cells = [markup.code(part) if part else markup.muted("nothing") for part in parts]
        rows.append([markup.mark(f"\u00a0{sign}\u00a0", tone), *cells])
    columns = ["", "Given", "Expected", "Found"]
    html = markup.block(markup.strong(heading)) + markup.table(columns, rows)
    return Output(f"{heading}\n{markup.text_table([columns, *texts])}", html)
