"""The Jupyter front: one wrapper kernel for every language."""

import _thread
import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, ClassVar

import comm
from ipykernel._version import kernel_protocol_version
from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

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

Reply = dict[str, Any]


class KernelFront(NotebookFront):
    """Sends with its own cell's header, so that it reaches that cell even after it has ended."""

    def __init__(self, kernel: "MotleyKernel", silent: bool) -> None:
        super().__init__()
        self._kernel = kernel
        self._parent = kernel.get_parent("shell")
        self._silent = silent
        self.grading = "NBGRADER_EXECUTION" in os.environ

    def send(self, kind: str, content: Reply) -> None:
        if not self._silent and self._kernel.session:
            self._kernel.session.send(self._kernel.iopub_socket, kind, content, parent=self._parent)

    def print(self, text: str) -> None:
        self.send("stream", {"name": "stdout", "text": text})

    def show(self, output: Output, display_id: str | None = None) -> None:
        transient = {"display_id": display_id} if display_id else {}
        self.send("display_data", {**output.bundle(), "transient": transient})

    def update(self, output: Output, display_id: str) -> None:
        self.send("update_display_data", {**output.bundle(), "transient": {"display_id": display_id}})

    def result(self, output: Output) -> None:
        if self.grading:  # nbgrader would read a result that is a number as the marks earned
            self.show(output)
        else:
            self.send("execute_result", {**output.bundle(), "execution_count": self._kernel.execution_count})

    def prompt(self, text: str) -> str | None:
        try:
            return str(self._kernel.raw_input(text))
        except (EOFError, NotImplementedError):
            return None


class MotleyKernel(Kernel):
    implementation = "ipymotley"
    implementation_version = version("ipymotley")
    hosted: ClassVar[Language[Any]]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)  # type: ignore[no-untyped-call]
        self.motley = SessionCore(self.hosted)
        self.pages = PageComms(self.motley.set_page, self.motley.marks)
        logger = logging.getLogger("ipymotley")
        logger.handlers, logger.propagate = list(self.log.handlers), False  # the kernel's log, not a cell
        self.console_history = ConsoleHistory()
        for kind in ("comm_open", "comm_msg", "comm_close"):
            self.shell_handlers[kind] = getattr(comm.get_comm_manager(), kind)
        self.comm_manager = comm.get_comm_manager()  # the base class answers `comm_info` from it

    @property
    def kernel_info(self) -> Reply:
        language = self.hosted
        return {
            "protocol_version": kernel_protocol_version,
            "implementation": self.implementation,
            "implementation_version": self.implementation_version,
            "language_info": {
                "name": language.name,
                "version": self.implementation_version,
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

    def pre_handler_hook(self) -> None:
        """The base class would raise `KeyboardInterrupt` anywhere. Here the session says where it lands."""

    def post_handler_hook(self) -> None:
        """Nothing was changed, so nothing is put back."""

    def _publish_status(self, status: str, channel: str, parent: Reply | None = None) -> None:
        """Not "busy" for a widget: the page swaps its icon each time, which a live viewport cannot afford."""
        request = parent or self.get_parent(channel)
        if status == "busy" and channel == "shell":
            self._listen()
        if status != "busy" or request.get("msg_type") != "comm_msg":
            super()._publish_status(status, channel, parent)  # type: ignore[no-untyped-call]

    def _listen(self) -> None:
        """An interrupt counts from the moment that the kernel says it is busy. An earlier one does not."""
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self.motley.interrupts.handle)
            self.motley.interrupts.clear_request()

    def _send_interrupt_children(self) -> None:
        """An interrupt by message. The base class signals the process, which Windows cannot do."""
        _thread.interrupt_main()

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: Reply | None = None,
        allow_stdin: bool = False,
        *,
        cell_meta: Reply | None = None,
        cell_id: str | None = None,
    ) -> Reply:
        self._allow_stdin = allow_stdin
        if store_history and not silent:
            self.console_history.add(self.execution_count, encodable(code))
        front = KernelFront(self, silent)
        count = {"execution_count": self.execution_count}
        try:
            notebook = self.pages.notebook_of(self.get_parent("shell"))
            if not notebook:
                self.motley.note_deleted((cell_meta or {}).get("deletedCells") or (), cell_id)
            self.motley.execute(Request(code, cell_id, notebook, self.execution_count), front)
        except ProgramError as error:
            front.close()
            failure = _failure(error)
            front.send("error", failure)
            return {"status": "error", **count, **failure}
        front.close()
        answers = {name: self._evaluate(text) for name, text in (user_expressions or {}).items()}
        return {"status": "ok", **count, "payload": [], "user_expressions": answers}

    def _evaluate(self, expression: object) -> Reply:
        try:
            return {"status": "ok", **Output(self.motley.evaluate(str(expression))).bundle()}
        except ProgramError as error:
            return {"status": "error", **_failure(error)}

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        found = Completions(cursor_pos)
        with _answering():
            found = editing.complete(self.motley, encodable(code), cursor_pos)
        span = {"start": found.start, "end": cursor_pos}
        kinds = [
            {**span, "text": found.inserts.get(text, text), "type": kind}
            for text, kind in found.choices.items()
        ]
        return {
            "status": "ok",
            "matches": list(found.choices),
            "cursor_start": found.start,
            "cursor_end": cursor_pos,
            "metadata": {"_jupyter_types_experimental": kinds},
        }

    async def do_inspect(
        self, code: str, cursor_pos: int, detail_level: int = 0, omit_sections: Any = ()
    ) -> Reply:
        with _answering():
            if output := editing.inspect(self.motley, encodable(code), cursor_pos):
                return {"status": "ok", "found": True, **output.bundle()}
        return {"status": "ok", "found": False, "data": {}, "metadata": {}}

    async def do_is_complete(self, code: str) -> Reply:
        with _answering():
            if not editing.is_complete(self.motley, encodable(code)):
                return {"status": "incomplete", "indent": ""}
        return {"status": "complete"}

    async def do_history(
        self, hist_access_type: str, output: bool, raw: bool, *_: Any, **query: Any
    ) -> Reply:
        entries = self.console_history.find(hist_access_type, query)
        return {"status": "ok", "history": [(1, n, (code, None) if output else code) for n, code in entries]}


def _failure(error: ProgramError) -> Reply:
    if isinstance(error, InternalError):
        logging.getLogger("ipymotley").error("internal error", exc_info=error.__cause__)
    lines = f"{error.title}: {error}".split("\n")
    return {"ename": error.title, "evalue": error.message, "traceback": lines}


@contextmanager
def _answering() -> Iterator[None]:
    """A request that gets no reply leaves the editor waiting, so even a bug has to end in one."""
    try:
        yield
    except Exception:
        logging.getLogger("ipymotley").exception("internal error")


def serve(language: Language[Any]) -> None:
    """Run this process as the language's kernel."""
    MotleyKernel.hosted = language
    IPKernelApp.launch_instance(kernel_class=MotleyKernel, ignore_cwd=True)
    # The control thread still has to flush after a shutdown. If the exit began first, that would take 10 s.
    if thread := IPKernelApp.instance().control_thread:
        thread.join(1)
