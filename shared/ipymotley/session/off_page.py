"""The cells that are on no page: those of a console, of nbclient, or of VS Code, which sends only cell ids.

They come after all the pages, in the order in which they ran. A cell with an id first takes out what it did
when it last ran. They cannot simply be a page in order of first run, since that is not the order on the
screen: a cell that runs again has to see a rule that was written later, and `%undo` goes back in time.
"""

from collections.abc import Container
from dataclasses import replace

from ipymotley.record import Record
from ipymotley.session.history import History, Move, Run, digest

MAX_RUNS = 5_000  # of cells with ids; an older one adds to the state as a new cell would
MAX_UNMERGED_RUNS = 20  # of cells with no ids; each keeps two snapshots alive


class OffPage:
    """The history at the end of everything."""

    def __init__(self, fresh: History) -> None:
        self.history = fresh
        self._start: History | None = fresh  # the end of the pages, as it was when `history` was built on it
        self._last_runs: dict[str, Run] = {}  # by cell id, in case their page is sent later
        self._set_by: dict[str, tuple[str | None, int | str]] = {}  # each setting's cell id and value
        self._left_out = self._reported = (
            0  # the serials of the latest run that did not fit, and that was told
        )

    def rebase(self, start: History) -> None:
        """Carry these cells' work over to the end of the pages, if that has changed."""
        if start is self._start:
            return
        old, old_start = self.history, self._start
        self.history = self._start = start
        for cell_id, run in old.off_page:
            self.history = _with_run(self.history.followed_by(run), cell_id, run)
            if self.history.left_out:
                self._left_out = max(self._left_out, run.serial)
        if old.off_page or self._set_by:
            now = self.history.now
            settings = now.settings.with_changes({name: value for name, (_, value) in self._set_by.items()})
            self.history = replace(self.history, now=replace(now, settings=settings))
        if old_start and old.attempt is not old_start.attempt:
            self.history = replace(self.history, attempt=old.attempt)

    def has_newly_lost_work(self) -> bool:
        """Whether more work has been left out since the last call, because it no longer fits the pages."""
        reported, self._reported = self._reported, self._left_out
        return self._left_out > reported

    def hand_over(self, cell_ids: Container[str]) -> dict[str, Run]:
        """Give up the runs of cells that have turned out to be on a page."""
        runs = {cell_id: run for cell_id, run in self._last_runs.items() if cell_id in cell_ids}
        if runs:
            kept = tuple(each for each in self.history.off_page if each[0] not in runs)
            self.history, self._start = replace(self.history, off_page=kept), None
            self._last_runs = {each: run for each, run in self._last_runs.items() if each not in runs}
            self._set_by = {name: by for name, by in self._set_by.items() if by[0] not in runs}
        return runs

    def start_for(self, cell_id: str | None, record: Record, may_go_back: bool) -> tuple[History, bool]:
        """What a cell's program runs on, and whether that sets the work of later cells aside.

        A cell of cases alone checks the state as it stands, so it may not go back to an earlier one.
        """
        history, index = self.history, self._index_of(cell_id)
        if index is None:
            return history, False
        if without := self._without(index, record):
            return without, False
        if not may_go_back:
            return history, False
        last = history.off_page[index][1]
        now = replace(last.before, settings=history.now.settings)
        earlier = replace(history, now=now, off_page=history.off_page[:index])
        return earlier, last.after.snapshot != history.now.snapshot

    def add(self, start: History, cell_id: str | None, run: Run) -> None:
        """Add a run. `start` is the history that it ran on."""
        if cell_id:
            self._last_runs.pop(cell_id, None)
            self._last_runs[cell_id] = run
            if len(self._last_runs) > MAX_RUNS:
                del self._last_runs[next(iter(self._last_runs))]
        if run.failed:
            self.history = replace(self.history, attempt=run.attempt or self.history.attempt)
            return
        if Move.RESET in run.moves:
            self._set_by = {}
        self._set_by |= {name: (cell_id, value) for name, value in run.record.settings.items()}
        self.history = start.followed_by(run, undo_to=self.history)
        was_reset = run.moves[-1:] == (Move.RESET,)
        if (cell_id and run.had_program) or run.change or was_reset:
            # `%undo` and `%redo` have already changed the list of runs, so they must not be repeated.
            kept = replace(run, moves=(Move.RESET,) if was_reset else (), attempt=None)
            self.history = _with_run(self.history, cell_id, kept)

    def add_live_work(self, live: Run) -> None:
        """Go on from where a live program has got to."""
        self.history = replace(
            self.history, now=replace(live.after, fired=live.record.added_to(live.before.fired))
        )

    def delete(self, cell_id: str) -> str | None:
        """Take out a deleted cell's definitions, if the language can. Returns what they were."""
        history, index = self.history, self._index_of(cell_id)
        if index is None or not (without := self._without(index, None)):
            return None
        if without.now.snapshot == history.now.snapshot:
            return None
        run = Run(Record(), "", without.now.version, history.now, without.now, change="the deletion")
        self.history = replace(history.followed_by(run), off_page=without.off_page)
        return history.changes.describe(without.now.snapshot, history.now.snapshot)

    def _index_of(self, cell_id: str | None) -> int | None:
        """Where the last run of this cell's program is, among the runs whose work is in the state."""
        runs = self.history.off_page if cell_id in self._last_runs else ()
        found = (at for at in reversed(range(len(runs))) if runs[at][0] == cell_id)
        return next((at for at in found if runs[at][1].had_program), None)

    def _without(self, index: int, new: Record | None) -> History | None:
        """The history without the definitions of one run. See `Changes.without`."""
        history, now = self.history, self.history.now
        old = history.off_page[index][1]
        if (snapshot := history.changes.without(now.snapshot, old.record, new)) is None:
            return None
        fired = dict(now.fired)
        for rule in old.record.defined:
            fired.pop(rule, None)
        now = replace(now, snapshot=snapshot, version=digest(now.version, "without", old.digest), fired=fired)
        return replace(history, now=now, off_page=history.off_page[:index] + history.off_page[index + 1 :])


def _with_run(history: History, cell_id: str | None, run: Run) -> History:
    """List a run. So that a console's memory stays flat, old runs that no cell can replace are merged."""
    runs = [*history.off_page, (cell_id, run)]
    at = len(runs) - MAX_UNMERGED_RUNS
    if at > 0 and not any(each and other.had_program for each, other in runs[at - 1 : at + 1]):
        runs[at - 1 : at + 1] = [(None, _merged(runs[at - 1][1], runs[at][1]))]
    if len(runs) > MAX_RUNS:
        runs[:2] = [(None, _merged(runs[0][1], runs[1][1]))]
    return replace(history, off_page=tuple(runs))


def _merged(first: Run, second: Run) -> Run:
    both = digest(first.digest, second.digest)
    run = Run(Record("earlier cells"), "", both, first.before, second.after, first.moves, change="the work")
    return replace(run, serial=second.serial)
