"""Runs each cell on the right state, and stores what the cell did. Every front end uses this.

The notebooks' pages come first, one after the other. After them come the cells that are on no page.
"""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakValueDictionary

from ipymotley.errors import OpenExercise, ProgramError, Unexpected
from ipymotley.front import Front
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.language import Language
from ipymotley.magic import Role
from ipymotley.magics.parsed_cell import ParsedCell
from ipymotley.magics.shared import magics_of
from ipymotley.record import Record
from ipymotley.session.cell import Execution, Request
from ipymotley.session.history import History, Run
from ipymotley.session.links import ANY_CHANGE, Address, Callbacks, CellLink
from ipymotley.session.notes import Marks, marks_of, out_of_date
from ipymotley.session.off_page import OffPage
from ipymotley.session.page import Page, PageCell
from ipymotley.session.staleness import Staleness
from ipymotley.session.state import State
from ipymotley.source import CellLabel, Source, clean
from ipymotley.stepping.plan_runner import PlanRunner
from ipymotley.stepping.runner import Runner

MAX_EXPRESSION_CHARS = 100_000


@dataclass
class LiveWork:
    """What a live program has done since the last cell. It is added to the page only when that is needed."""

    address: Address  # of the cell that started the program
    credited_cell: PageCell | None  # the one whose run it is added to
    run: Run


class SessionCore:
    """One language's lasting state. A cell changes all of it or nothing."""

    def __init__(self, language: Language[Any], ceiling: Mapping[str, int] | None = None) -> None:
        """With a `ceiling`, no cell can raise a limit. It names those that differ from the defaults."""
        self.language = language
        self.magics = magics_of(language)
        self._state = State(language, ceiling)
        self.host, self.machine = self._state.host, self._state.machine
        self.interrupts = self.host.interrupts
        self.widgets: dict[str, Any] = {}
        self.callbacks = Callbacks()
        self._fresh = History(language.changes, self._state.moment, self._state.moment)
        self._pages: dict[str, Page] = {}  # by a name for the notebook that does not change
        self._closed_pages: dict[str, Page] = {}  # their work does not count, but is kept for their return
        self._off_page = OffPage(self._fresh)
        self._labels = WeakValueDictionary[Address, CellLabel]()  # each lasts while some rule refers to it
        self._serial = 0  # of the latest run
        self._runner = Runner(language, self.machine)  # of the cell that is running, or ran last
        self._live: LiveWork | None = None
        self._listed_as_deleted: Sequence[str] = ()
        self._deleted: list[str] = []
        self._lock = threading.RLock()  # Python's own kernel may call a widget on another thread

    @property
    def history(self) -> History:
        """The history after the last cell of all."""
        self._off_page.rebase(self._start_of(None))
        return self._off_page.history

    def parse(self, code: str) -> ParsedCell:
        """Read a cell as this kernel does."""
        return ParsedCell(Source(code), self.language, self.magics)

    def set_page(self, notebook: str, texts: Mapping[str, str]) -> None:
        """Learn a notebook's code cells: the text for each id, from top to bottom."""
        with self._lock:
            self._settle_live_work()
            page = self._pages[notebook] = self._page_of(notebook)
            gone = page.rearrange(texts, self._serial)
            # In a Python notebook, the page can only be sent after `%load_ext`, when Run All is under way.
            for cell_id, run in self._off_page.hand_over(page.by_id).items():
                page.record(page.by_id[cell_id], run)
            for cell_id in gone:
                self.callbacks.call(Address(cell_id, page))
            self.callbacks.call(ANY_CHANGE)

    def set_notebooks(self, notebooks: Sequence[str]) -> None:
        """Learn which notebooks are open on this kernel, in the order of their pages."""
        with self._lock:
            self._settle_live_work()
            self._closed_pages |= self._pages
            self._pages = {notebook: self._page_of(notebook) for notebook in notebooks}
            self.callbacks.call(ANY_CHANGE)

    def marks(self, notebook: str) -> Marks:
        """Which of a notebook's outputs are stale, and the notes to draw under its cells."""
        with self._lock:
            page = self._pages.get(notebook)
            return marks_of(self._staleness(page)) if page else Marks({}, {})

    def note_deleted(self, cell_ids: Sequence[str], running: str | None) -> None:
        """Take the list of deleted cells that JupyterLab sends with a request. It matters only with no page.

        The list is repeated all through a Run All, and keeps a cell that was pasted back.
        """
        self._deleted += [each for each in cell_ids if each not in self._listed_as_deleted]
        self._deleted = [each for each in self._deleted if each != running]
        self._listed_as_deleted = cell_ids

    def execute(self, request: Request, front: Front) -> None:
        """Run one cell. Raises `ProgramError` if it fails or pauses."""
        with self._lock, self.interrupts.listening():
            self._settle_live_work()
            self._serial += 1
            page = self._pages.get(request.notebook or "")
            on_page = page.by_id.get(request.cell_id or "") if page else None
            address = Address(request.cell_id, page if on_page else None)
            name = f"cell [{request.count or self._serial}]"
            with self._recording(front, Record(name)), self._label(address, name).running() as label:
                self.callbacks.call(address)
                link = CellLink(self, address)
                cell = Execution(self._state, self.language, self.magics, request, link, label)
                self._runner, cell.ask = cell.runner, self._ask
                deleted, self._deleted = self._deleted, []
                error = (
                    self._run_on_page(cell, page, on_page)
                    if page and on_page
                    else self._run_off_page(cell, deleted)
                )
            self.callbacks.call(ANY_CHANGE)
        if error:
            raise error

    def evaluate(self, code: str) -> str:
        """The text form of a program's result on the present state, which it leaves as it is."""
        with self._lock, self.interrupts.listening(), self._recording(Front(), Record()):
            start = self._state.moment
            with self._state.transaction():
                self.host.input = Input()
                self.machine.load(Source(clean(code)), {})
                Runner(self.language, self.machine).run()
                text = self.machine.text(MAX_EXPRESSION_CHARS)
            self._state.go_to(start)
            return text

    @contextmanager
    def _recording(self, front: Front, record: Record) -> Iterator[None]:
        """Connect the host to a front and a record. Afterwards it has the totals, for Shift+Tab to show."""
        self.host.connect(front, record)
        try:
            yield
        finally:
            self.host.record, self.host.fired_before = Record(), self._state.moment.fired

    def _label(self, address: Address, name: str) -> CellLabel:
        """The label of the cell that is about to run, which has the number of its new prompt."""
        label = CellLabel(address.cell_id)
        if address.cell_id:
            label = self._labels.setdefault(address, label)
        label.name = name
        return label

    def _run_on_page(self, cell: Execution, page: Page, on_page: PageCell) -> ProgramError | None:
        cell.count_missing_above = lambda path: len(self._staleness(page).missing_from(path, on_page))
        run, error = cell.execute(page.above(on_page.index, self._start_of(page)), self._serial)
        page.record(on_page, run)
        is_wrong_answer = isinstance(error, Unexpected) and not isinstance(error, OpenExercise)
        if error and is_wrong_answer and (causes := self._staleness(page).verdict_on(on_page).causes):
            them = "it" if len(causes) == 1 else "them"
            error.lead = f"{out_of_date(len(causes))}, so your answer may be right. Run {them} first."
        return error

    def _run_off_page(self, cell: Execution, deleted: Sequence[str]) -> ProgramError | None:
        off_page, cell_id = self._off_page, cell.link.cell_id
        off_page.rebase(self._start_of(None))
        if off_page.has_newly_lost_work():
            self.host.notice(
                "The notebook on this kernel has changed the state, so earlier work done here no longer "
                "counts. Run those entries again."
            )
        for each in deleted:  # each is a change of its own, which stays even if this cell fails
            self.callbacks.call(Address(each))
            if removed := off_page.delete(each):
                self.host.notice(f"Removed {removed} of a deleted cell. `%undo` takes that back.")
        replaced_id = cell_id if cell.defines else None
        may_go_back = cell.has_program or cell.parsed.has(Role.LIBRARY)
        start, sets_aside = off_page.start_for(replaced_id, self.host.record, may_go_back)
        run, error = cell.execute(start, self._serial)
        off_page.add(start, cell_id, run)
        if sets_aside and not run.failed:
            self.host.notice("Went back to before this cell's last run. `%undo` brings back the later work.")
        if self._state.moment is not off_page.history.now:
            self._state.go_to(off_page.history.now)
        return error

    def _page_of(self, notebook: str) -> Page:
        known = self._closed_pages.pop(notebook, None) or self._pages.get(notebook)
        return known or Page(lambda text: self.parse(clean(text)))

    def _start_of(self, page: Page | None) -> History:
        """The history above a page's first cell, or with None, below the last page."""
        history = self._fresh
        for earlier in self._pages.values():
            if earlier is page:
                break
            history = earlier.end(history)
        return history

    def _staleness(self, page: Page) -> Staleness:
        return Staleness(self.language, page, self._start_of(page))

    def _ask(self) -> bytes:
        """Input for the cell that is running now, which may be continuing an earlier cell's program."""
        return self._runner.ask()

    # The rest serves widgets, through `CellLink`.

    def whole_page(self, address: Address) -> Any:
        """See `Link.whole_page`."""
        with self._lock:
            now = self._live_view(address)[2].now
            return self.language.copy(now.snapshot, Host(now.settings))

    @contextmanager
    def live(self, address: Address) -> Iterator[Any]:
        """See `Link.live`."""
        with self._lock:
            if not (self._live and self._live.address == address):
                self._settle_live_work()
                credited, own, whole = self._live_view(address)
                snapshot = self.language.changes.live_state(own.now.snapshot, whole.now.snapshot)
                start = replace(own.now, snapshot=snapshot, settings=whole.now.settings)
                self._live = LiveWork(address, credited, Run(Record(), "", b"", start, start))
            live = self._live
            with self._recording(Front(), live.run.record):
                self._state.go_to(live.run.after)
                yield self.machine
                live.run = replace(live.run, after=self._state.capture())

    def run_live(self, prepare: Callable[[], object], front: Front) -> None:
        """See `Link.run`. `%undo` does not count this work as a change."""
        with self.interrupts.listening(), self._state.transaction():
            self.host.connect(front, self.host.record)
            self._runner = runner = PlanRunner(self.language, self.machine)
            prepare()
            runner.run_or_explain()

    def _live_view(self, address: Address) -> tuple[PageCell | None, History, History]:
        """See `Page.live_view`."""
        if address.page and address.cell_id:
            return address.page.live_view(address.cell_id, self._start_of(address.page))
        return None, self.history, self.history

    def _settle_live_work(self) -> None:
        live, self._live = self._live, None
        if not live:
            return
        if not (page := live.address.page):
            self._off_page.add_live_work(live.run)
        elif live.credited_cell:
            page.add_live_work(live.credited_cell, self._start_of(page), live.run)
