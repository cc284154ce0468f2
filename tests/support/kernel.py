"""A real kernel process, spoken to over the Jupyter protocol."""

import queue
import time
from dataclasses import dataclass, field

from jupyter_client.connect import port_names
from jupyter_client.manager import KernelManager

from support.ports import free_port

PATIENCE = 120  # only against a hang: no test is timed


@dataclass
class Reply:
    status: str = ""
    messages: list = field(default_factory=list)

    def of(self, *kinds):
        return [message["content"] for message in self.messages if message["msg_type"] in kinds]

    @property
    def stdout(self):
        return "".join(body["text"] for body in self.of("stream") if body["name"] == "stdout")

    @property
    def result(self):
        return "".join(body["data"]["text/plain"] for body in self.of("execute_result"))

    @property
    def error(self):
        return "\n".join(line for body in self.of("error") for line in [body["ename"], *body["traceback"]])

    @property
    def bundles(self):
        return [body["data"] for body in self.of("execute_result", "display_data", "update_display_data")]

    @property
    def text(self):
        """All that a console would show, in order, but for an error."""
        shown = self.of("stream", "execute_result", "display_data", "update_display_data")
        return "".join(
            body["text"] if "text" in body else body["data"]["text/plain"] + "\n" for body in shown
        )


class Kernel:
    def __init__(self, name, folder, **options):
        self.folder = folder
        # Not `start_new_kernel`, which cannot be given ports.
        ports = {port_name: free_port() for port_name in port_names}
        self.manager = KernelManager(kernel_name=name, cache_ports=False, **ports)
        self.manager.start_kernel(cwd=str(folder), **options)
        self.client = self.manager.client()
        self.client.start_channels()
        try:
            self.client.wait_for_ready(PATIENCE)
        except RuntimeError:
            self.__exit__()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def run(self, code, id=None, deleted=(), answers=None, interrupt=None):
        """Run a cell. `interrupt` is a function of the reply so far that says when to send one."""
        content = {"code": code, "silent": False, "allow_stdin": answers is not None, "stop_on_error": False}
        metadata = {"cellId": id, "deletedCells": list(deleted)} if id else {}
        request = self.client.session.msg("execute_request", content, metadata=metadata)
        self.client.shell_channel.send(request)
        reply = self.collect(request, list(answers or ()), interrupt)
        answer = self.client.get_shell_msg(timeout=PATIENCE)
        while answer["parent_header"]["msg_id"] != request["msg_id"]:
            answer = self.client.get_shell_msg(timeout=PATIENCE)
        reply.status = answer["content"]["status"]
        return reply

    def collect(self, request, answers=(), interrupt=None):
        """All that the kernel publishes for a request, until it is idle again."""
        reply, deadline = Reply(), time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            if self.client.stdin_channel.msg_ready():
                reply.messages.append(self.client.get_stdin_msg())
                if answers:
                    self.client.input(answers.pop(0))
            if interrupt and interrupt(reply):
                interrupt = None
                self.manager.interrupt_kernel()
            try:
                message = self.client.get_iopub_msg(timeout=0.02)
            except queue.Empty:
                continue
            if message["parent_header"].get("msg_id") == request["msg_id"]:
                if message["content"].get("execution_state") == "idle":
                    return reply
                reply.messages.append(message)
        raise TimeoutError("the kernel hangs")


def is_running(reply):
    """For `interrupt`: the cell has begun to show its count of steps."""
    return "Running:" in reply.text
