"""The kernel as a process on a server. ipykernel carries the messages, and `Answers` answers them."""

import _thread
import logging
import signal
import threading
from typing import Any, ClassVar

import comm
from ipykernel._version import kernel_protocol_version
from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

from ipymotley.frontends.jupyter_answers import VERSION, Answers, Content, Message, announces_busy
from ipymotley.frontends.page_comm import PageComms
from ipymotley.language import Language


class MotleyKernel(Kernel):
    """One wrapper kernel for every language."""

    implementation = "ipymotley"
    implementation_version = VERSION
    hosted: ClassVar[Language[Any]]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)  # type: ignore[no-untyped-call]
        self.answers = Answers(self.hosted)
        logger = logging.getLogger("ipymotley")
        logger.handlers, logger.propagate = list(self.log.handlers), False  # the kernel's log, not a cell
        for kind in ("comm_open", "comm_msg", "comm_close"):
            self.shell_handlers[kind] = getattr(comm.get_comm_manager(), kind)
        self.comm_manager = comm.get_comm_manager()  # the base class answers `comm_info` from it
        screen_requests(self, self.answers.pages)

    @property
    def kernel_info(self) -> Content:
        return self.answers.kernel_info(kernel_protocol_version)

    def pre_handler_hook(self) -> None:
        """The base class would raise `KeyboardInterrupt` anywhere. Here the session says where it may."""

    def post_handler_hook(self) -> None:
        """Nothing was changed, so nothing is put back."""

    def _publish_status(self, status: str, channel: str, parent: Message | None = None) -> None:
        if status == "busy" and channel == "shell":
            self._accept_interrupts()
        if status != "busy" or announces_busy(parent or self.get_parent(channel)):
            super()._publish_status(status, channel, parent)  # type: ignore[no-untyped-call]

    def _accept_interrupts(self) -> None:
        """An interrupt counts from the moment that the kernel says it is busy. An earlier one does not."""
        if threading.current_thread() is threading.main_thread():
            signal.signal(signal.SIGINT, self.answers.interrupts.handle)
            self.answers.interrupts.clear_request()

    def _send_interrupt_children(self) -> None:
        """An interrupt by message. The base class signals the process, which Windows cannot do."""
        _thread.interrupt_main()

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: Content | None = None,
        allow_stdin: bool = False,
        **_: Any,
    ) -> Content:
        self._allow_stdin = allow_stdin
        request = self.get_parent("shell")

        def publish(kind: str, content: Content) -> None:
            if self.session:
                self.session.send(self.iopub_socket, kind, content, parent=request)

        return self.answers.execute(request, self.execution_count, publish, self._prompt)

    def _prompt(self, text: str) -> str | None:
        try:
            return str(self.raw_input(text))
        except (EOFError, NotImplementedError):
            return None

    async def do_complete(self, code: str, cursor_pos: int) -> Content:
        return self.answers.complete(code, cursor_pos)

    async def do_inspect(
        self, code: str, cursor_pos: int, detail_level: int = 0, omit_sections: Any = ()
    ) -> Content:
        return self.answers.inspect(code, cursor_pos)

    async def do_is_complete(self, code: str) -> Content:
        return self.answers.is_complete(code)

    async def do_history(
        self, hist_access_type: str, output: bool, raw: bool, *_: Any, **query: Any
    ) -> Content:
        return self.answers.history(hist_access_type, output, query)


def screen_requests(kernel: Kernel, pages: PageComms) -> None:
    """Let `pages` decide which cells run after an error, in our kernel or in Python's.

    ipykernel aborts whichever requests happen to be queued just after the error. That misses the late ones
    of a Run All, and can hit a cell that was run afresh. It stays only for clients without our extension.
    """
    execute, abort_queued = kernel.shell_handlers["execute_request"], kernel._abort_queues

    async def execute_if_admitted(stream: object, ident: object, request: Message) -> None:
        if pages.admit(request):
            await execute(stream, ident, request)
        else:
            kernel._send_abort_reply(stream, request, ident)

    def stop_after_error(*subshell: Any) -> None:
        if not pages.stop_after(kernel.get_parent("shell")):
            abort_queued(*subshell)

    kernel.shell_handlers["execute_request"] = execute_if_admitted
    kernel._abort_queues = stop_after_error  # type: ignore[method-assign, assignment]


def serve(language: Language[Any]) -> None:
    """Run this process as the language's kernel."""
    MotleyKernel.hosted = language
    IPKernelApp.launch_instance(kernel_class=MotleyKernel, ignore_cwd=True)
    # The control thread still has to flush after a shutdown. If the exit began first, that would take 10 s.
    if thread := IPKernelApp.instance().control_thread:
        thread.join(1)
