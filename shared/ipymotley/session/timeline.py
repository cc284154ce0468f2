"""Puts all the cells that a kernel knows in one order, and so decides what each of them runs on.

The notebooks' pages come first, in the order in which they were opened. After them come the cells that are
on no page, such as a console's, in the order in which they ran. With no page, those are all there is.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ipymotley.session.history import MAX_RUNS, History, Run, digest
from ipymotley.session.page import Page


class Timeline:
    """The pages, and the history at the end of everything."""

    def __init__(self, fresh: History) -> None:
        self.pages: dict[str, Page] = {}  # by a name for the notebook that does not change
        self._fresh = fresh
        self._end = fresh
        self._end_of_pages = fresh  # as it was when `_end` was built on it
        self._unplaced: dict[str, Run] = {}  # by cell id, in case their page is sent later

    def set_page(self, notebook: str, texts: Mapping[str, str]) -> list[str]:
        """Take a notebook's page as it now stands. Returns the ids of the cells that have left it."""
        page = self.pages.setdefault(notebook, Page())
        gone = page.rearrange(texts)
        # In a Python notebook, the page can only be sent after `%load_ext`, when Run All is under way.
        if placed := [cell_id for cell_id in self._unplaced if cell_id in page.texts]:
            for cell_id in placed:
                page.record(cell_id, self._unplaced.pop(cell_id))
            self._end = self._end_of_pages = self.start_of(None)
            for run in self._unplaced.values():
                self._end = self._end.followed_by(run)
        return gone

    def set_notebooks(self, notebooks: Sequence[str]) -> None:
        """Put the pages in this order, and drop those of all other notebooks."""
        self.pages = {name: self.pages.get(name) or Page() for name in notebooks}

    def start_of(self, page: Page | None) -> History:
        """The history above a page's first cell, or with None, below the last page."""
        history = self._fresh
        for earlier in self.pages.values():
            if earlier is page:
                break
            history = earlier.end(history)
        return history

    def end(self) -> History:
        """What a cell that is on no page runs on."""
        old, new = self._end_of_pages, self.start_of(None)
        if new is not old:
            self._end = new if self._end is old else new.followed_by(_as_one_run(old, self._end))
            self._end_of_pages = new
        return self._end

    def extend(self, history: History, cell_id: str | None = None, run: Run | None = None) -> None:
        """Make this the end, after a cell that is on no page."""
        self._end = history
        if cell_id and run and len(self._unplaced) < MAX_RUNS:
            self._unplaced[cell_id] = run


def _as_one_run(before: History, after: History) -> Run:
    """All that a console has added, so that it can be carried over to a page that has changed."""
    change = "the work" if after.now.snapshot != before.now.snapshot else ""
    run = Run("the console", "", digest(after.now.version), before.now, after.now, change=change)
    return replace(run, attempt=after.attempt) if after.attempt is not before.attempt else run
