"""The kernel's end of the comm on which our editor extension tells the page, and asks what is stale.

The first message from the extension holds these, and is answered with {"above": [notebook]}:

    notebook   a name for it that survives a reload and a rename
    above      the notebooks that came before it on this kernel, which a restarted kernel has forgotten

Each message may hold:

    order      the ids of its code cells, from top to bottom
    texts      the text of each cell that is new or has changed, by id
    expect     {"id", "cell", "stop_on_error"}: the server is about to send a request for this cell.
               It is answered with {"expected": id}
    withdraw   the id of an expected request that the server will not send after all
    resume     true, once the tab has seen an error: the cells that it asks for from now on may run
    closed     the id of another client on this kernel, whose notebook has been closed
    marks      true, to resume and ask for {"stale": {id: reason}, "run": [id], "notes": {id: note}}

The extension closes the comm when its notebook is closed.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import comm
from comm.base_comm import BaseComm

from ipymotley.session.notes import Marks

TARGET = "ipymotley.page"
_SENT_FOR = "ipymotley.client"  # in a request's metadata: the tab for which the server sent it
Message = dict[str, Any]


@dataclass
class View:
    """The page as one browser tab has it. Two tabs on one notebook can differ."""

    client: str
    notebook: str
    texts: dict[str, str] = field(default_factory=dict)


@dataclass
class Expected:
    """A request that a server extension will send for a tab. It will name neither the tab nor the cell."""

    id: str
    view: View
    cell_id: str
    code: str
    stop_on_error: bool
    cancelled: bool  # a cell before it has failed, so it must not run

    def matches(self, code: str) -> bool:
        """jupyter-server-documents reads a cell when its turn comes, so it may send a later text."""
        return code in (self.code, self.view.texts.get(self.cell_id))


class PageComms:
    """Listens to every notebook that is connected to this kernel, and knows whose each request is."""

    def __init__(
        self,
        set_page: Callable[[str, Mapping[str, str]], None],
        set_notebooks: Callable[[Sequence[str]], None],
        marks: Callable[[str], Marks],
    ) -> None:
        self._set_page, self._set_notebooks, self._marks = set_page, set_notebooks, marks
        self._views: dict[str, View] = {}  # by the client's id, which is in the header of all its messages
        self._told: dict[str, View] = {}  # for each notebook, the view that the session has
        self._is_open: dict[str, bool] = {}  # for each notebook, in the order in which they joined
        self._order: list[str] = []  # of the notebooks, as the session has it
        self._stopped: set[str] = set()  # the clients that have not yet seen their last error
        self._expected: list[Expected] = []  # oldest first
        comm.get_comm_manager().register_target(TARGET, self._open)

    def admit(self, request: Message) -> bool:
        """Whether a request may run. It may not if its tab asked for it before seeing an earlier error.

        A request that the server sent for a tab is filled in, to say what the tab's own would have said.
        """
        expected = self._take_expected(request)
        if not expected:
            return _client(request) not in self._stopped
        request["metadata"][_SENT_FOR] = expected.view.client
        if request["content"].get("code", "").strip():  # the server also sends empty cells, which no page has
            request["metadata"]["cellId"] = expected.cell_id
        request["content"]["stop_on_error"] = expected.stop_on_error
        return not expected.cancelled

    def stop_after(self, failed: Message) -> bool:
        """Admit no more of a tab's requests until it resumes. Returns False if no tab sent this one.

        A tab's messages keep their order, so all the rest of a Run All comes before its `resume`.
        """
        if not (view := self._views.get(_client(failed))):
            return False
        self._stopped.add(view.client)
        for expected in self._expected:
            if expected.view.client == view.client:
                expected.cancelled = True
        return True

    def notebook_of(self, request: Message) -> str | None:
        """The notebook that a request comes from, if its page is known. The session then has that page."""
        view = self._views.get(_client(request))
        self._arrange(running=view.notebook if view else None)
        if not view:
            return None
        if self._told.get(view.notebook) is not view:
            self._tell(view)
        return view.notebook

    def _take_expected(self, request: Message) -> Expected | None:
        """The server keeps a tab's order, so a request is the oldest expected one that has its text."""
        sender, cell_id = self._views.get(_client(request)), request["metadata"].get("cellId")
        # A tab that was reloaded may have left some that never come, so those of the present tabs go first.
        by_age = enumerate(self._expected)
        for index, expected in sorted(by_age, key=lambda pair: pair[1].view not in self._told.values()):
            is_its_cell = cell_id in (None, expected.cell_id) and (not sender or sender is expected.view)
            if is_its_cell and expected.matches(request["content"].get("code", "")):
                # The notebook's older ones were skipped, and will not come any more.
                notebook = expected.view.notebook
                older = [each for each in self._expected[:index] if each.view.notebook != notebook]
                self._expected[: index + 1] = older
                return expected
        return None

    def _open(self, channel: BaseComm, message: Message) -> None:
        data = message["content"]["data"]
        view = View(_client(message), str(data["notebook"]))
        self._views[view.client] = view
        # A tab that is reloaded can no longer withdraw its requests, and they must not block the new ones.
        self._expected = [
            each for each in self._expected if not (each.cancelled and each.view.notebook == view.notebook)
        ]
        for notebook in data.get("above", ()):
            self._is_open.setdefault(notebook, False)
        channel.on_msg(lambda later: self._receive(channel, view, later["content"]["data"]))
        channel.on_close(lambda _: self._close(view))
        self._receive(channel, view, data)
        joined = list(self._is_open)
        channel.send({"above": joined[: joined.index(view.notebook)]})

    def _receive(self, channel: BaseComm, view: View, data: Message) -> None:
        if closed := self._views.get(data.get("closed", "")):
            self._close(closed)
        self._is_open[view.notebook] = True  # another tab may have closed the same notebook
        self._arrange()
        if "order" in data or "texts" in data or self._told.get(view.notebook) is not view:
            texts = view.texts | data.get("texts", {})
            view.texts = {cell_id: texts.get(cell_id, "") for cell_id in data.get("order", view.texts)}
            self._tell(view)
        # A tab that missed its error sends no `resume`. But it asks for marks once all its cells have ended.
        if data.get("resume") or data.get("marks"):
            self._stopped.discard(view.client)
        if run := data.get("expect"):
            code, cancelled = view.texts.get(run["cell"], ""), view.client in self._stopped
            self._expected.append(
                Expected(run["id"], view, run["cell"], code, run["stop_on_error"], cancelled)
            )
            channel.send({"expected": run["id"]})
        if "withdraw" in data:
            self._expected = [each for each in self._expected if each.id != data["withdraw"]]
        if data.get("marks"):
            self._send_marks(channel, view)

    def _send_marks(self, channel: BaseComm, view: View) -> None:
        marks = self._marks(view.notebook)
        # Run Stale Cells must not queue a cell that is already waiting at the server.
        queued = {each.cell_id for each in self._expected if each.view is view and not each.cancelled}
        channel.send({**asdict(marks), "run": [cell_id for cell_id in marks.stale if cell_id not in queued]})

    def _close(self, view: View) -> None:
        # If another tab has told us the page since, as after a reload, the notebook is still open there.
        if self._told.get(view.notebook) is view:
            self._is_open[view.notebook] = False
            self._arrange()

    def _arrange(self, running: str | None = None) -> None:
        """Give the session the open notebooks, in the order in which they joined.

        A closed one counts while the server runs a cell of it. So does the last to close, so that a console
        can go on with its work.
        """
        order = [each for each, is_open in self._is_open.items() if is_open or each == running]
        if order and order != self._order:
            self._order = order
            self._set_notebooks(order)

    def _tell(self, view: View) -> None:
        self._told[view.notebook] = view
        self._set_page(view.notebook, view.texts)


def _client(message: Message) -> str:
    """The id of the client that sent a message, or of the tab for which the server sent it."""
    return str((message.get("metadata") or {}).get(_SENT_FOR) or message.get("header", {}).get("session"))
