"""Runs each cell on the right state, and records what the cell did. Every front end uses this."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from ipymotley.errors import ProgramError, Unexpected
from ipymotley.front import Front
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.language import Language
from ipymotley.magics.shared import magics_of
from ipymotley.session.cell import Execution, Request
from ipymotley.session.history import History, Moment, Run, digest
from ipymotley.session.links import ANY_CHANGE, Address, Callbacks, CellLink
from ipymotley.session.staleness import Marks, Staleness, out_of_date
from ipymotley.session.state import State
from ipymotley.session.timeline import Timeline
from ipymotley.source import Source, clean
from ipymotley.stepping.runner import Runner

MAX_EXPRESSION_CHARS = 100_000


@dataclass
class LiveWork:
    """What a live program has done since the last cell. It is added to the page only when that is needed."""

    address: Address  # of the cell that started the program
    credited_cell: str  # the one whose run it is added to
    before: Moment
    after: Moment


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
        self._timeline = Timeline(History(language.changes, self._state.moment, self._state.moment))
        self._serials = count(1)
        self._runner = Runner(language, self.machine)  # of the cell that is running, or ran last
        self._live: LiveWork | None = None
        self._listed_as_deleted: Sequence[str] = ()
        self._deleted: list[str] = []
        self._lock = threading.RLock()  # Python's own kernel may call a widget on another thread

    @property
    def history(self) -> History:
        """The history after the last cell of all."""
        return self._timeline.end()

    def set_page(self, notebook: str, texts: Mapping[str, str]) -> None:
        """Learn a notebook's code cells: the text for each id, from top to bottom."""
        with self._lock:
            self._settle_live_work()
            for cell_id in self._timeline.set_page(notebook, texts):
                self.callbacks.call(Address(cell_id, self._timeline.pages[notebook]))
            self.callbacks.call(ANY_CHANGE)

    def set_notebooks(self, notebooks: Sequence[str]) -> None:
        """Learn which notebooks share this kernel, in the order in which their pages follow each other."""
        with self._lock:
            self._settle_live_work()
            self._timeline.set_notebooks(notebooks)
            self.callbacks.call(ANY_CHANGE)

    def marks(self, notebook: str) -> Marks:
        """Which of a notebook's outputs are stale, and the notes to draw under its cells."""
        with self._lock:
            page = self._timeline.pages.get(notebook)
            return self._staleness(Address(None, page)).marks() if page else Marks({}, {})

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
            self.host.connect(front)
            self._settle_live_work()
            page = self._timeline.pages.get(request.notebook or "")
            address = Address(request.cell_id, page if page and request.cell_id in page.texts else None)
            self.callbacks.call(address)
            serial = next(self._serials)
            name = f"cell [{request.count or serial}]"
            cell = Execution(self._state, self.language, self.magics, request, name, CellLink(self, address))
            self._runner, cell.ask = cell.runner, self._ask
            try:
                error = self._on_page(cell, address, serial) if address.page else self._at_end(cell, serial)
            finally:
                self._deleted.clear()
            self.callbacks.call(ANY_CHANGE)
        if error:
            raise error

    def evaluate(self, code: str) -> str:
        """The text form of a program's result on the present state, which it leaves as it is."""
        with self._lock, self.interrupts.listening():
            self.host.connect(Front())
            start = self._state.moment
            with self._state.transaction():
                self.host.input = Input()
                self.machine.begin(None)
                self.machine.load(Source(clean(code)), {})
                Runner(self.language, self.machine).run()
                text = self.machine.text(MAX_EXPRESSION_CHARS)
            self._state.go_to(start, force=True)
            return text

    def _on_page(self, cell: Execution, address: Address, serial: int) -> ProgramError | None:
        page, cell_id = address.page, address.cell_id
        assert page and cell_id
        run, error = cell.execute(page.above(cell_id, self._timeline.start_of(page)), owner=None)
        page.record(cell_id, replace(run, serial=serial))
        if isinstance(error, Unexpected) and (causes := self._staleness(address).causes(cell_id)):
            them = "it" if len(causes) == 1 else "them"
            error.lead = f"{out_of_date(len(causes))}, so your answer may be right. Run {them} first."
        return error

    def _at_end(self, cell: Execution, serial: int) -> ProgramError | None:
        """Run a cell that is on no page. If it has an id, it replaces what it did when it last ran."""
        self._forget_deleted()
        cell_id, end = cell.link.cell_id, self._timeline.end()
        rewinding_id = cell_id if self.language.rewinds and cell.has_program else None
        start, sets_aside = end.rewound(rewinding_id) if rewinding_id else (end, False)
        run, error = cell.execute(start, owner=cell_id)
        run = replace(run, serial=serial)
        if run.failed:
            history = replace(end, attempt=run.attempt or end.attempt)
        else:
            history = start.followed_by(run, rewound_from=None if start is end else end)
            history = history.with_rewind_point(rewinding_id, run) if rewinding_id else history
            if sets_aside:
                self.host.notice(
                    "Went back to before this cell's last run. `%undo` brings back the later work."
                )
        self._timeline.extend(history, cell_id, run)
        self._state.go_to(history.now)
        return error

    def _forget_deleted(self) -> None:
        """This is a change of its own, which stays even if the cell whose request listed them fails."""
        if not self._deleted:
            return
        for cell_id in self._deleted:
            self.callbacks.call(Address(cell_id))
        end = self._timeline.end()
        self._state.go_to(end.now)
        with self._state.transaction():
            self.machine.forget(self._deleted)
            after = self._state.capture()
        if after.snapshot != end.now.snapshot:
            version = digest(end.now.version, self._deleted)
            run = Run("a cell", "", version, end.now, replace(after, version=version), change="the deletion")
            self._timeline.extend(end.followed_by(run))

    def _staleness(self, address: Address) -> Staleness:
        assert address.page
        return Staleness(self.language, self.magics, address.page, self._timeline.start_of(address.page))

    def _ask(self) -> bytes:
        """Input for the cell that is running now, which may be continuing an earlier cell's program."""
        return self._runner.ask()

    # The rest serves widgets, through `CellLink`.

    def whole_page(self, address: Address) -> Any:
        """See `Link.whole_page`."""
        with self._lock:
            if address.page and address.cell_id:
                now = address.page.live_view(address.cell_id, self._timeline.start_of(address.page))[2].now
            else:
                now = self._timeline.end().now
            return self.language.copy(now.snapshot, Host(now.settings))

    @contextmanager
    def live(self, address: Address) -> Iterator[Any]:
        """See `Link.live`."""
        with self._lock:
            if not (self._live and self._live.address == address):
                self._settle_live_work()
                self._live = self._start_live_work(address)
            self._state.go_to(self._live.after if self._live else self._timeline.end().now)
            yield self.machine

    def run_live(self, prepare: Callable[[], object], front: Front) -> None:
        """See `Link.run`. `%undo` passes over this work."""
        with self.interrupts.listening(), self._state.transaction():
            self.host.connect(front)
            self._runner = Runner(self.language, self.machine)
            prepare()
            self._runner.run()
            after = self._state.capture()
        if self._live:
            self._live.after = after
        else:
            self._timeline.extend(replace(self._timeline.end(), now=after))

    def _start_live_work(self, address: Address) -> LiveWork | None:
        if not (address.page and address.cell_id):
            return None
        credited, own, whole = address.page.live_view(address.cell_id, self._timeline.start_of(address.page))
        snapshot = self.language.changes.live_state(own.now.snapshot, whole.now.snapshot)
        moment = replace(own.now, snapshot=snapshot, settings=whole.now.settings)
        return LiveWork(address, credited, moment, moment)

    def _settle_live_work(self) -> None:
        live, self._live = self._live, None
        if live and live.after is not live.before and (page := live.address.page):
            start = self._timeline.start_of(page)
            page.add_live_work(live.credited_cell, start, live.before.snapshot, live.after.snapshot)
