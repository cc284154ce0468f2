"""The kernel inside a web worker. It does ipykernel's part: it takes whole messages, and sends replies.

What the replies say is decided by `Answers`, exactly as on a server.
"""

import json
import logging
import signal
import sys
from collections.abc import Sequence
from functools import partial
from types import ModuleType
from typing import Any, Protocol

import comm
from comm.base_comm import BaseComm

from ipymotley.frontends.jupyter_answers import Answers, Content, Message, announces_busy, is_counted
from ipymotley.interrupts import Alarm
from ipymotley.session import registry

PROTOCOL_VERSION = "5.3"


class Worker(Protocol):
    """What JavaScript does for the kernel. `extension/src/worker/main.ts` has the other side."""

    def send(self, message: str, *buffers: memoryview) -> None:
        """Pass a message to the page. It is JSON, and the page adds the header."""

    def read_line(self) -> str | None:
        """Wait for what is typed at a prompt. The stop button gives None."""

    def can_wait(self) -> bool:
        """Whether this browser lets the worker wait for the page."""

    def set_alarm(self, seconds: float | None) -> None:
        """Raise SIGINT after this time, or never."""


class WorkerAlarm(Alarm):
    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    def set(self, seconds: float) -> None:
        self._worker.set_alarm(seconds)

    def cancel(self) -> None:
        self._worker.set_alarm(None)


class WorkerComm(BaseComm):
    """A channel between an object in the kernel, such as a widget, and one on the page."""

    def __init__(self, kernel: "BrowserKernel", **options: Any) -> None:
        self._kernel = kernel
        super().__init__(**options)

    def publish_msg(
        self,
        msg_type: str,
        data: Content | None = None,
        metadata: Content | None = None,
        buffers: Sequence[bytes] | None = None,
        **keys: Any,
    ) -> None:
        content = {"comm_id": self.comm_id, "data": data or {}, **keys}
        self._kernel.send("iopub", self._kernel.request, msg_type, content, metadata, buffers or ())


class BrowserKernel:
    """One language's kernel. The worker gives it one message at a time."""

    def __init__(self, language: str, worker: Worker) -> None:
        # Pyodide searches the working directory, where a student's `random.py` would hide Python's.
        sys.path[:] = filter(None, sys.path)
        _stand_in_for_ipython()
        logging.getLogger("ipymotley").addHandler(logging.StreamHandler())  # to the browser's console
        comm.create_comm = partial(WorkerComm, self)
        self.request: Message = {}  # the one that is being answered
        self._worker = worker
        self._count = 0
        self._answers = Answers(registry.find(language))
        self._answers.interrupts.alarm = WorkerAlarm(worker)
        signal.signal(signal.SIGINT, self._answers.interrupts.handle)

    def receive(self, message: str, *buffers: Any) -> None:
        """Handle a message, given as JSON. Its buffers are JavaScript's."""
        request = self.request = json.loads(message)
        request["buffers"] = [buffer.to_memoryview() for buffer in buffers]
        kind = request["header"]["msg_type"]
        self._answers.interrupts.clear_request()
        if announces_busy(request):
            self.send("iopub", request, "status", {"execution_state": "busy"})
        if kind in ("comm_open", "comm_msg", "comm_close"):
            getattr(comm.get_comm_manager(), kind)(None, None, request)
        else:
            self.send("shell", request, kind.replace("_request", "_reply"), self._reply(kind, request))
        self.send("iopub", request, "status", {"execution_state": "idle"})

    def send(
        self,
        channel: str,
        parent: Message,
        kind: str,
        content: Content,
        metadata: Content | None = None,
        buffers: Sequence[bytes] = (),
    ) -> None:
        """Send a message that is caused by the request `parent`."""
        parts = {"parentHeader": parent["header"], "content": content, "metadata": metadata or {}}
        message = json.dumps({"channel": channel, "msgType": kind, **parts})
        self._worker.send(message, *(memoryview(buffer) for buffer in buffers))

    def _reply(self, kind: str, request: Message) -> Content:
        answers, content = self._answers, request["content"]
        match kind:
            case "execute_request":
                return self._execute(request)
            case "complete_request":
                return answers.complete(content["code"], content["cursor_pos"])
            case "inspect_request":
                return answers.inspect(content["code"], content["cursor_pos"])
            case "is_complete_request":
                return answers.is_complete(content["code"])
            case "history_request":
                return answers.history(content["hist_access_type"], content["output"], content)
            case "kernel_info_request":
                return {"status": "ok", **answers.kernel_info(PROTOCOL_VERSION)}
            case "comm_info_request":
                return {"status": "ok", "comms": _open_comms(content.get("target_name"))}
        return {"status": "error", "ename": "Unknown request", "evalue": kind, "traceback": []}

    def _execute(self, request: Message) -> Content:
        publish = partial(self.send, "iopub", request)
        self._count += is_counted(request)
        if not request["content"].get("silent"):
            publish("execute_input", {"code": request["content"]["code"], "execution_count": self._count})
        return self._answers.execute(request, self._count, publish, partial(self._prompt, request))

    def _prompt(self, request: Message, text: str) -> str | None:
        if not (request["content"].get("allow_stdin") and self._worker.can_wait()):
            return None
        self.send("stdin", request, "input_request", {"prompt": text, "password": False})
        line = self._worker.read_line()
        if line is None:
            raise KeyboardInterrupt
        return line


def _open_comms(target: str | None) -> Content:
    comms = comm.get_comm_manager().comms.values()
    return {
        one.comm_id: {"target_name": one.target_name} for one in comms if target in (None, one.target_name)
    }


def _stand_in_for_ipython() -> None:
    """ipywidgets and comm import these names, and use none unless IPython runs. The real one is 2.6 MB."""
    names: dict[str, dict[str, object]] = {
        "IPython": {"get_ipython": lambda: None},
        "IPython.display": {"display": None, "clear_output": None},
        "IPython.core.interactiveshell": {"InteractiveShell": None},
    }
    for name, contents in names.items():
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(contents)
