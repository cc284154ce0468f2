"""`%trace`: a run's first steps as a table, or all of them as lines on a terminal."""

from enum import Enum, auto
from typing import Any

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Stepper, TraceRow
from ipymotley.output import Output
from ipymotley.source import counted

MAX_ROWS = 200
MAX_CHARACTERS = 400_000
MAX_UNLISTED_STEPS = 5_000
ROWS_IN_FOCUS = 10


class Focus(Enum):
    """Which rows are in view. Above an error the others are folded, or the message would be out of sight."""

    ALL = auto()
    START = auto()
    END = auto()


class Trace:
    """Takes steps through a stepper while there is room for their rows."""

    def __init__(self, stepper: Stepper[Any]) -> None:
        self._stepper = stepper
        self._machine = stepper.machine
        self._front = stepper.machine.host.front
        stepper.text_only = self._front.terminal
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
            and self._steps - len(self._rows) < MAX_UNLISTED_STEPS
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
        total = self._machine.steps - self._start
        if total > self._steps or not total:
            part = f"The first {self._steps:,} of {counted(total, 'step')}. `%watch` reaches them all."
            text.append(part if total else "No step was taken.")
            html += markup.caption(text[-1])
        self._front.show(Output("\n".join(text), html))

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
