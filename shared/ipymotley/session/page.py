"""A notebook's code cells in the order of the page, each with what its last run did.

The state that a cell starts from is a fold: begin with a fresh history, and add the run of each cell above.
No program runs for that. The fold is kept as far as it is still right, so in a Run All each cell adds one
step, however long the page is.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ipymotley.magics.parsed_cell import ParsedCell
from ipymotley.session.history import History, Move, Run

MAX_REMOVED = 50  # deleted cells are kept for a while, since a cut cell is often pasted back


@dataclass(eq=False)
class PageCell:
    """One code cell. If it has been edited, it contributes its last run until it runs again."""

    id: str
    text: str
    edited_at: int  # when it came to need a run, as a `Run.serial`: any higher one ran after the edit
    index: int = 0
    run: Run | None = None
    good_run: Run | None = None  # its last run that did not fail
    # Caches, each with what it was worked out from.
    parsed: tuple[str, ParsedCell] | None = None
    folded: tuple[History, Run, History] | None = None
    note: tuple[object, Any] | None = None

    @property
    def has_run(self) -> bool:
        """Whether its present text has run, to its end, an error or a pause."""
        return self.run is not None and self.run.code == self.text


class Page:
    """One notebook."""

    def __init__(self, parse: Callable[[str], ParsedCell]) -> None:
        self.parse = parse
        self.cells: list[PageCell] = []  # from top to bottom, with no empty cell
        self.by_id: dict[str, PageCell] = {}
        self._removed: dict[str, Run] = {}
        self._histories: list[History] = []  # above each of the first few cells

    def rearrange(self, texts: Mapping[str, str], serial: int) -> list[str]:
        """Take the page as it now stands. Returns the ids of the cells that have left it."""
        old, gone = self.by_id, []
        for cell in self.cells:
            if cell.text != (text := texts.get(cell.id, "")):
                if cell.has_run:
                    cell.edited_at = serial
                cell.text = text
                if not text.strip():
                    gone.append(old.pop(cell.id))
        self._removed |= {cell.id: cell.run for cell in gone if cell.run}
        earlier, self.cells = self.cells, []
        for cell_id, text in texts.items():
            if cell_id not in old and text.strip():
                old[cell_id] = self._new_cell(cell_id, text, serial if earlier else 0)
            if cell_id in old:
                old[cell_id].index = len(self.cells)
                self.cells.append(old[cell_id])
        self._removed = dict(list(self._removed.items())[-MAX_REMOVED:])
        moved = (cell.index for cell, was in zip(self.cells, earlier, strict=False) if cell is not was)
        del self._histories[next(moved, min(len(earlier), len(self.cells))) + 1 :]
        return [cell.id for cell in gone]

    def _new_cell(self, cell_id: str, text: str, serial: int) -> PageCell:
        """A cell with the run of the removed cell that has the same id, or else the same text.

        A pasted cell may have a new id, and so has each cell of a reloaded notebook in an old format.
        """
        same_text = (old_id for old_id, run in self._removed.items() if run.code == text)
        run = self._removed.pop(cell_id if cell_id in self._removed else next(same_text, ""), None)
        return PageCell(cell_id, text, serial, run=run, good_run=None if run and run.failed else run)

    def parsed(self, cell: PageCell) -> ParsedCell:
        """A cell's present text, read."""
        if not cell.parsed or cell.parsed[0] != cell.text:
            cell.parsed = cell.text, self.parse(cell.text)
        return cell.parsed[1]

    def record(self, cell: PageCell, run: Run) -> None:
        """Put a run in place of the cell's last one."""
        cell.run, cell.good_run = run, cell.good_run if run.failed else run
        del self._histories[cell.index + 1 :]

    def above(self, index: int, start: History) -> History:
        """The history that the cell at this index runs on. One index past the last cell gives the end."""
        histories = self._histories
        if not histories or histories[0] is not start:
            histories[:] = [start]
        for cell in self.cells[len(histories) - 1 : index]:
            history, run = histories[-1], cell.run
            if run and not (cell.folded and cell.folded[0] is history and cell.folded[1] is run):
                cell.folded = history, run, history.followed_by(run)
            histories.append(cell.folded[2] if cell.folded else history)
        return histories[index]

    def end(self, start: History) -> History:
        """The history after the last cell."""
        return self.above(len(self.cells), start)

    def fold(self, start: History) -> Iterator[tuple[PageCell, History, History]]:
        """Each cell, with the history above it and the history after it."""
        for cell in self.cells:
            yield cell, self.above(cell.index, start), self.above(cell.index + 1, start)

    def live_view(self, cell_id: str, start: History) -> tuple[PageCell | None, History, History]:
        """For the live program of a cell: the cell that last moved it on, the history there, and at the end.

        A typing mistake must not break a running game, so a cell that failed contributes its run before.
        A `%reset` further down starts another part of the notebook, which does not count.
        """
        credited, history, own, own_run = None, start, start, None
        for cell in self.cells:
            if not (run := cell.good_run):
                continue
            if own_run and Move.RESET in run.moves:
                break
            history = history.followed_by(run)
            if cell.id == cell_id:
                credited, own, own_run = cell, history, run
            elif own_run and run.resumed and run.serial > own_run.serial and not history.left_out:
                credited, own = cell, history
        return credited, own, history

    def add_live_work(self, cell: PageCell, start: History, live: Run) -> None:
        """Count what a live program has done as part of a cell's run, so that the cells below see it."""
        if not (run := cell.good_run):
            return
        snapshot = start.changes.carry_over(
            live.before.snapshot, live.after.snapshot, run.after.snapshot, False
        )
        if snapshot is not None:
            run.record.fired.update(live.record.fired)
            after = replace(run.after, snapshot=snapshot, fired=live.record.added_to(run.after.fired))
            cell.good_run = replace(run, after=after)
            if cell.run is run:
                self.record(cell, cell.good_run)
