"""The past states that `%undo` and running a cell again go back to."""

from dataclasses import dataclass, replace

from ipymotley.input import Input
from ipymotley.settings import Settings

UNDO_DEPTH = 50
MAX_RUNS = 500


@dataclass(frozen=True)
class Moment:
    snapshot: object
    input: Input | None  # a paused program reads on from here
    position: int


@dataclass(frozen=True)
class Run:
    cell_id: str
    before: Moment
    after: Moment


@dataclass(frozen=True)
class Entry:
    moment: Moment
    runs: tuple[Run, ...]
    settings: Settings | None  # only a reset's, since it alone takes them away


@dataclass(frozen=True)
class History:
    """Never changes, so a failed cell is taken back by keeping the old one."""

    now: Moment
    runs: tuple[Run, ...] = ()  # the cells whose work is in the present state, oldest first
    past: tuple[Entry, ...] = ()

    def remembered(self, earlier: "History", settings: Settings | None = None) -> "History":
        """With `earlier` as what `%undo` goes back to."""
        entry = Entry(earlier.now, earlier.runs, settings)
        return replace(self, past=(*self.past, entry)[-UNDO_DEPTH:])

    def undone(self) -> "History":
        return History(self.past[-1].moment, self.past[-1].runs, self.past[:-1])

    def rewound(self, cell_id: str) -> tuple["History", bool]:
        """As before this cell's last run, and whether that sets later work aside."""
        for index, run in enumerate(self.runs):
            if run.cell_id == cell_id:
                return History(
                    run.before, self.runs[:index], self.past
                ), run.after.snapshot != self.now.snapshot
        return self, False

    def advanced(self, moment: Moment, cell_id: str | None = None) -> "History":
        runs = (*self.runs, Run(cell_id, self.now, moment))[-MAX_RUNS:] if cell_id else self.runs
        return History(moment, runs, self.past)
