"""What the live widgets share: Modal's viewport, mosaic's board and motif's loop. See also `live.js`.

A live program has no thread, since Pyodide has none. It runs only while the kernel answers a request from
the page. So cells can run between two requests, and a widget that is hidden or paused costs nothing.
"""

import logging
import time
from collections.abc import Callable
from importlib.resources import files
from typing import Any

from ipymotley.display.widgets import CONTROLS, Widget, static
from ipymotley.front import Front
from ipymotley.output import Output

SECONDS_BETWEEN_STILLS = 2.0

Message = dict[str, Any]


def script(package: str, *names: str) -> str:
    """One module for `_esm`: the shared script, then these from a package's `static` folder.

    anywidget loads a widget's script from a string, where it cannot import other files. So the files are
    joined, and each can use what those before it define.
    """
    return "\n".join([_shared("live.js"), *(static(name, package) for name in names)])


def style(package: str, name: str) -> str:
    """The `_css` of a `LiveWidget`, whose outer element needs the class `motley-has-still`."""
    return "\n".join([CONTROLS, _shared("live.css"), static(name, package)])


def _shared(name: str) -> str:
    return (files("ipymotley.display") / name).read_text("utf-8")


class LiveWidget(Widget):
    """Answers each request of the script's `Requests`, and keeps a still picture under itself.

    The still picture is a second output, which is hidden while the widget shows. It is what an export
    has, or a reopened notebook, where our editor extension is missing.
    """

    def __init__(self, front: Front, **traits: Any) -> None:
        super().__init__(**traits)
        self.front = front
        self._still_of: object = None
        self._still_at = time.monotonic()
        self.on_msg(LiveWidget._receive)

    def answer(self, request: Message) -> tuple[Message, list[bytes]]:
        """Do a short piece of work, and give the answer with its buffers. It may `end` the widget."""
        raise NotImplementedError

    def show(self, advice: str, state: object, picture: Output) -> None:
        """Appear, with a picture of this state. A front end that has no widgets shows the advice."""
        self._still_of = state
        self.front.show(self.over(Output(advice), picture), self.display_id)
        self.front.show(self.copy(picture), self.copy_id)

    def update_still(self, state: object, draw: Callable[[], Output], at_once: bool) -> None:
        """Draw the still picture again if the state has changed, but only now and then unless `at_once`."""
        is_due = at_once or time.monotonic() > self._still_at + SECONDS_BETWEEN_STILLS
        if is_due and state != self._still_of:
            self.front.update(self.copy(draw()), self.copy_id)
            self._still_of, self._still_at = state, time.monotonic()

    def end(self, picture: Output, note: Output) -> None:
        """Close, and leave a last picture on the page with a note under it."""
        self.front.update(picture, self.display_id)
        self.front.update(note, self.copy_id)
        self.close()

    def _receive(self, request: Message, buffers: object) -> None:
        started = time.monotonic()
        try:
            answer, data = self.answer(request)
        except Exception as error:  # The page waits for an answer, so even a bug has to end in one.
            logging.getLogger("ipymotley").exception("a live widget failed")
            answer, data = {"error": f"Internal error: Motley failed to go on ({error!r})."}, []
        if self.comm:
            self.send(
                {**answer, "serial": request.get("serial"), "seconds": time.monotonic() - started}, data
            )
