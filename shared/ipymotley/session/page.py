"""A notebook's code cells in the order of the page, each with what its last run did.

The state that a cell starts from is a fold: begin with a fresh history, and add the run of each cell above.
No program runs for that. Each step of the fold is cached, so Run All does no work twice.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from ipymotley.session.history import History, Move, Run

MAX_REMOVED = 50  # runs of deleted cells are kept for a while, since a cut cell is often pasted back


@dataclass(frozen=True)
class Note:
    """A sentence that the editor draws under a cell. It is no output, since Run All would not give it."""

    text: str
    cell: str | None = None  # the one that it speaks of
    run: list[str] = field(default_factory=list)  # the cells that its button runs


class Page:
    """One notebook. A cell that has been edited contributes its last run, until it runs again."""

    def __init__(self) -> None:
        self.texts: Mapping[str, str] = {}  # by cell id, from top to bottom, with no empty cell
        self.runs: dict[str, Run] = {}
        self.notes: dict[str, tuple[object, Note | None]] = {}  # cached, with the runs that each is about
        self._good_runs: dict[str, Run] = {}  # each cell's last run that did not fail
        self._removed: dict[str, Run] = {}
        self._folded: dict[str, tuple[History, Run, History]] = {}

    def rearrange(self, texts: Mapping[str, str]) -> list[str]:
        """Take the page as it now stands. Returns the ids of the cells that have left it."""
        texts = {cell_id: text for cell_id, text in texts.items() if text.strip()}
        gone = [cell_id for cell_id in self.texts if cell_id not in texts]
        for cell_id in gone:
            self._folded.pop(cell_id, None)
            self.notes.pop(cell_id, None)
            self._good_runs.pop(cell_id, None)
            if run := self.runs.pop(cell_id, None):
                self._removed[cell_id] = run
        for cell_id, text in texts.items():
            if cell_id not in self.texts:
                self._bring_back(cell_id, text)
        self._removed = dict(list(self._removed.items())[-MAX_REMOVED:])
        self.texts = texts
        return gone

    def _bring_back(self, cell_id: str, text: str) -> None:
        """A pasted cell may have a new id, and so has each cell of a reloaded notebook in an old format."""
        same_text = (old_id for old_id, run in self._removed.items() if run.code == text)
        if old_id := cell_id if cell_id in self._removed else next(same_text, None):
            self.record(cell_id, self._removed.pop(old_id))

    def record(self, cell_id: str, run: Run) -> None:
        """Put a run in place of the cell's last one."""
        self.runs[cell_id] = run
        if not run.failed:
            self._good_runs[cell_id] = run

    def fold(self, start: History) -> Iterator[tuple[str, History, History]]:
        """Each cell's id, with the history above it and the history after it."""
        above = start
        for cell_id in self.texts:
            after = above
            if run := self.runs.get(cell_id):
                cached = self._folded.get(cell_id)
                if not (cached and cached[0] is above and cached[1] is run):
                    cached = self._folded[cell_id] = above, run, above.followed_by(run)
                after = cached[2]
            yield cell_id, above, after
            above = after

    def above(self, cell_id: str, start: History) -> History:
        """The history that this cell runs on."""
        return next(above for each, above, _ in self.fold(start) if each == cell_id)

    def end(self, start: History) -> History:
        """The history after the last cell."""
        return [start, *(after for _, _, after in self.fold(start))][-1]

    def live_view(self, cell_id: str, start: History) -> tuple[str, History, History]:
        """For the live program of a cell: the cell that last moved it on, the history there, and at the end.

        A typing mistake must not break a running game, so a cell that failed contributes its run before.
        A `%reset` further down starts another part of the notebook, which does not count.
        """
        credited, history, own, own_run = cell_id, start, start, None
        for each in self.texts:
            if not (run := self._good_runs.get(each)):
                continue
            if own_run and Move.RESET in run.moves:
                break
            history = history.followed_by(run)
            if each == cell_id:
                own, own_run = history, run
            elif own_run and run.resumed and run.serial > own_run.serial and not history.left_out:
                credited, own = each, history
        return credited, own, history

    def add_live_work(self, cell_id: str, start: History, before: object, after: object) -> None:
        """Count what a live program has done as part of a cell's run, so that the cells below see it."""
        if not (run := self._good_runs.get(cell_id)):
            return
        snapshot = start.changes.carry_over(before, after, run.after.snapshot, False)
        if snapshot is not None:
            self._good_runs[cell_id] = replace(run, after=replace(run.after, snapshot=snapshot))
            if self.runs[cell_id] is run:
                self.runs[cell_id] = self._good_runs[cell_id]
