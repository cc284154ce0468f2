"""What a kernel answers to each of Jupyter's requests, however the messages travel.

On a server, `jupyter.py` carries them with ipykernel. On the static site, a web worker carries them. So
this module must import neither.
"""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from ipymotley.editor import editing
from ipymotley.errors import InternalError, ProgramError
from ipymotley.front import NotebookFront
from ipymotley.frontends.console_history import ConsoleHistory
from ipymotley.frontends.page_comm import PageComms
from ipymotley.language import Completions, Language
from ipymotley.output import Output
from ipymotley.session.cell import Request
from ipymotley.session.core import SessionCore
from ipymotley.source import encodable

VERSION = version("ipymotley")

Message = dict[str, Any]  # a whole message, with its header
Content = dict[str, Any]  # the part of a message that depends on its kind
Publish = Callable[[str, Content], None]  # sends output of some kind to one cell, even after it has ended
Prompt = Callable[[str], str | None]  # asks for a line, and gives None where nobody can be asked


class KernelFront(NotebookFront):
    """Turns one cell's outputs into Jupyter's messages."""

    def __init__(self, publish: Publish, prompt: Prompt, count: int) -> None:
        super().__init__()
        self._publish, self._prompt, self._count = publish, prompt, count
        self.grading = "NBGRADER_EXECUTION" in os.environ

    def print(self, text: str) -> None:
        self._publish("stream", {"name": "stdout", "text": text})

    def show(self, output: Output, display_id: str | None = None) -> None:
        transient = {"display_id": display_id} if display_id else {}
        self._publish("display_data", {**output.bundle(), "transient": transient})

    def update(self, output: Output, display_id: str) -> None:
        self._publish("update_display_data", {**output.bundle(), "transient": {"display_id": display_id}})

    def result(self, output: Output) -> None:
        if self.grading:  # nbgrader would read a result that is a number as the marks earned
            self.show(output)
        else:
            self._publish("execute_result", {**output.bundle(), "execution_count": self._count})

    def prompt(self, text: str) -> str | None:
        return self._prompt(text)


class Answers:
    """One language's session. Each method gives the content of the reply to one kind of request."""

    def __init__(self, language: Language[Any]) -> None:
        self._language = language
        self._session = SessionCore(language)
        self.pages = PageComms(self._session.set_page, self._session.set_notebooks, self._session.marks)
        self._history = ConsoleHistory()
        self.interrupts = self._session.interrupts

    def kernel_info(self, protocol_version: str) -> Content:
        """Describe the kernel and its language."""
        language = self._language
        return {
            "protocol_version": protocol_version,
            "implementation": "ipymotley",
            "implementation_version": VERSION,
            "language_info": {
                "name": language.name,
                "version": VERSION,
                "mimetype": f"text/x-{language.name}",
                "file_extension": language.endings[0],
                "codemirror_mode": language.name,
                "pygments_lexer": language.name,
            },
            "banner": f"{language.title}, by {language.credit}, in Motley. Type %help for a guide.",
            "help_links": [{"text": language.title, "url": language.link}],
            # With subshells on offer, JupyterLab would call widgets on another thread.
            "supported_features": [],
        }

    def execute(self, request: Message, count: int, publish: Publish, prompt: Prompt) -> Content:
        """Run a cell. `count` is the number that the page shows beside it."""
        content, metadata = request["content"], request.get("metadata") or {}
        code, cell_id = content["code"], metadata.get("cellId")
        if content.get("silent"):
            publish = _discard
        if is_counted(request):
            self._history.add(count, encodable(code))
        front = KernelFront(publish, prompt, count)
        try:
            notebook = self.pages.notebook_of(request)
            if not notebook:
                self._session.note_deleted(metadata.get("deletedCells") or (), cell_id)
            self._session.execute(Request(code, cell_id, notebook, count), front)
        except ProgramError as error:
            front.close()
            failure = _failure(error)
            publish("error", failure)
            return {"status": "error", "execution_count": count, **failure}
        front.close()
        expressions = content.get("user_expressions") or {}
        values = {name: self._evaluate(text) for name, text in expressions.items()}
        return {"status": "ok", "execution_count": count, "payload": [], "user_expressions": values}

    def _evaluate(self, expression: object) -> Content:
        try:
            return {"status": "ok", **Output(self._session.evaluate(str(expression))).bundle()}
        except ProgramError as error:
            return {"status": "error", **_failure(error)}

    def complete(self, code: str, cursor: int) -> Content:
        """Offer what Tab could insert."""
        found = Completions(cursor)
        with _bugs_logged():
            found = editing.complete(self._session, encodable(code), cursor)
        span = {"start": found.start, "end": cursor}
        kinds = [
            {**span, "text": found.inserts.get(text, text), "type": kind}
            for text, kind in found.choices.items()
        ]
        return {
            "status": "ok",
            "matches": list(found.choices),
            "cursor_start": found.start,
            "cursor_end": cursor,
            "metadata": {"_jupyter_types_experimental": kinds},
        }

    def inspect(self, code: str, cursor: int) -> Content:
        """Explain what is at the cursor, for Shift+Tab."""
        with _bugs_logged():
            if output := editing.inspect(self._session, encodable(code), cursor):
                return {"status": "ok", "found": True, **output.bundle()}
        return {"status": "ok", "found": False, "data": {}, "metadata": {}}

    def is_complete(self, code: str) -> Content:
        """Tell a console whether Enter should run the text or start another line."""
        with _bugs_logged():
            if not editing.is_complete(self._session, encodable(code)):
                return {"status": "incomplete", "indent": ""}
        return {"status": "complete"}

    def history(self, kind: str, with_output: bool, query: Mapping[str, Any]) -> Content:
        """Find earlier cells, for a console's up arrow."""
        entries = self._history.find(kind, query)
        history = [(1, number, (code, None) if with_output else code) for number, code in entries]
        return {"status": "ok", "history": history}


def is_counted(request: Message) -> bool:
    """Whether a request to run a cell belongs in the history."""
    content = request["content"]
    return bool(content.get("store_history", True)) and not content.get("silent")


def announces_busy(request: Message) -> bool:
    """A widget's messages do not: the page swaps its icon each time, which a live viewport cannot afford."""
    return bool(request.get("header", {}).get("msg_type") != "comm_msg")


def _discard(kind: str, content: Content) -> None:
    """A silent request shows nothing."""


def _failure(error: ProgramError) -> Content:
    if isinstance(error, InternalError):
        logging.getLogger("ipymotley").error("internal error", exc_info=error.__cause__)
    lines = f"{error.title}: {error}".split("\n")
    return {"ename": error.title, "evalue": error.message, "traceback": lines}


@contextmanager
def _bugs_logged() -> Iterator[None]:
    """A request that gets no reply leaves the editor waiting, so even a bug has to end in one."""
    try:
        yield
    except Exception:
        logging.getLogger("ipymotley").exception("internal error")
