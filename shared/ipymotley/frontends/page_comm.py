"""The kernel's end of the comm on which our editor extension tells the page, and asks what is stale.

Each message from the extension may hold:

    notebook   a name for it that survives a reload and a rename (in the first message)
    order      the ids of its code cells, from top to bottom
    texts      the text of each cell that is new or has changed, by id
    marks      true, to ask for an answer: {"stale": {id: reason}, "run": [id], "notes": {id: note}}
"""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import comm
from comm.base_comm import BaseComm

from ipymotley.session.notes import Marks

TARGET = "ipymotley.page"
Message = dict[str, Any]


@dataclass
class View:
    """The page as one browser tab has it. Two tabs on one notebook can differ."""

    notebook: str
    texts: dict[str, str] = field(default_factory=dict)


class PageComms:
    """Listens to every notebook that is connected to this kernel."""

    def __init__(
        self, set_page: Callable[[str, Mapping[str, str]], None], marks: Callable[[str], Marks]
    ) -> None:
        self._set_page, self._marks = set_page, marks
        self._views: dict[str, View] = {}  # by the client's id, which is in the header of all its messages
        self._told: dict[str, View] = {}  # for each notebook, the view that the session has
        comm.get_comm_manager().register_target(TARGET, self._open)

    def notebook_of(self, request: Message) -> str | None:
        """The notebook that a request comes from, if its page is known. The session then has that page."""
        if not (view := self._views.get(request.get("header", {}).get("session"))):
            return None
        if self._told.get(view.notebook) is not view:
            self._tell(view)
        return view.notebook

    def _open(self, channel: BaseComm, message: Message) -> None:
        view = self._views[message["header"]["session"]] = View(str(message["content"]["data"]["notebook"]))
        channel.on_msg(lambda later: self._receive(channel, view, later["content"]["data"]))
        self._receive(channel, view, message["content"]["data"])

    def _receive(self, channel: BaseComm, view: View, data: Message) -> None:
        if "order" in data or "texts" in data:
            texts = view.texts | data.get("texts", {})
            view.texts = {cell_id: texts.get(cell_id, "") for cell_id in data.get("order", view.texts)}
            self._tell(view)
        if data.get("marks"):
            if self._told.get(view.notebook) is not view:
                self._tell(view)
            marks = self._marks(view.notebook)
            channel.send({**asdict(marks), "run": list(marks.stale)})

    def _tell(self, view: View) -> None:
        self._told[view.notebook] = view
        self._set_page(view.notebook, view.texts)
