"""`%trace`: a run's first steps as a table, or all of them as lines on a terminal."""

from enum import Enum, auto
from typing import Any

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Stepper, TraceRow
from ipymotley.output import Output
from ipymotley.source import counted, shorten
from ipymotley.stepping.recording import ONLY_ONE_RUN

MAX_ROWS = 200
MAX_CHARACTERS = 400_000
MAX_UNLISTED_STEPS = 5_000
MAX_STEPS_SEARCHED = 30_000  # for a word
ROWS_IN_FOCUS = 10


class Focus(Enum):
    """Which rows are in view. Above an error the others are folded, or the message would be out of sight."""

    ALL = auto()
    START = auto()
    END = auto()


class Trace:
    """Takes steps through a stepper while there is room for their rows."""

    def __init__(self, stepper: Stepper[Any], only: str | None = None) -> None:
        """With `only`, just the steps that involve this word or key get a row."""
        self._stepper = stepper
        self._machine = stepper.machine
        self._front = stepper.machine.host.front
        stepper.text_only, stepper.only = self._front.terminal, only
        self._most_unlisted = MAX_STEPS_SEARCHED if only else MAX_UNLISTED_STEPS
        self._start = self._machine.steps
        self._steps = 0
        self._rows: list[tuple[int, TraceRow]] = []
        self._characters = 0
        self._add(stepper.opening())

    @property
    def wants_more(self) -> bool:
        """Once the table is full, the run goes on at full speed."""
        return self._front.terminal or (
            len(self._rows) < MAX_ROWS
            and self._characters < MAX_CHARACTERS
            and self._steps - len(self._rows) < self._most_unlisted
        )

    def step(self) -> None:
        """Take one step, and keep its row."""
        row = self._stepper.trace()
        self._steps = self._machine.steps - self._start
        self._add(row)

    def show(self, focus: Focus) -> None:
        """Show the table. A terminal has had its rows already."""
        if self._front.terminal:
            return
        text = [row.text for _, row in self._rows]
        rows = [[markup.muted(str(step or "")), *row.cells] for step, row in self._rows]
        html = self._table(rows, focus) if rows else markup.join([])
        if summary := self._summary():
            text.append(summary)
            html += markup.caption(summary)
        self._front.show(Output("\n".join(text), html))

    def _summary(self) -> str | None:
        """What the table leaves out."""
        total, only = self._machine.steps - self._start, self._stepper.only
        seen, rest = counted(total, "step"), ""
        if total > self._steps:
            seen, rest = f"the first {self._steps:,} of {seen}", " `%watch` reaches them all."
        scope = f" {ONLY_ONE_RUN}" if self._machine.host.record.steps > total else ""
        if not total:
            return f"No step was taken.{scope}"
        if only:
            listed = sum(step > 0 for step, _ in self._rows)
            return f"`{shorten(only)}` is involved in {listed or 'none'} of {seen}.{rest}{scope}"
        return f"T{seen[1:]}.{rest}" if rest else None

    def _table(self, rows: list[list[str]], focus: Focus) -> Markup:
        columns = ["Step", *self._stepper.columns]
        if focus is Focus.ALL or len(rows) <= 2 * ROWS_IN_FOCUS:
            return markup.table(columns, rows)
        cut = ROWS_IN_FOCUS if focus is Focus.START else -ROWS_IN_FOCUS
        first, last = markup.table(columns, rows[:cut]), markup.table(columns, rows[cut:])
        if focus is Focus.START:
            return first + markup.folded(f"{len(rows) - ROWS_IN_FOCUS} more rows", last)
        return markup.folded(f"{len(rows) - ROWS_IN_FOCUS} earlier rows", first) + last

    def _add(self, row: TraceRow | None) -> None:
        if row and self._front.terminal:
            self._machine.host.flush()
            self._front.show(Output(row.text))
        elif row:
            self._rows.append((self._steps, row))
            self._characters += len(row.text) + sum(map(len, row.cells))
