"""The live viewport of a program that waits for events. `static/canvas.js` is its other half.

The browser sends `{"serial": n, "events": [...]}`, and gets one answer for each: the same serial, with what
was printed, any error, and a PNG if the picture changed. It sends no more while two are unanswered.
"""

import time
from typing import Any

import traitlets

from ipymotley import markup
from ipymotley.display.widgets import CONTROLS, Widget, static
from ipymotley.errors import ProgramError
from ipymotley.front import Collector
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.source import encodable
from modal_kernel.explain import pictures
from modal_kernel.model.items import Item, Items, word
from modal_kernel.model.screen import Screen
from modal_kernel.runtime.machine import ModalMachine

KEY_WORDS = {" ": "\\s", "\n": "\\n", "\t": "\\t", "(": "lparen", ")": "rparen"}
SECONDS_BETWEEN_STILLS = 2.0
MAX_PRINTED = 4_000
_ONLY_ONE = "the live viewport"  # its name among the session's widgets; any program that waits replaces it


def show_canvas(cell: Cell[ModalMachine]) -> None:
    """Open a canvas for the program that has just gone to wait, unless it has one."""
    assert cell.machine.waiting
    if earlier := cell.link.widgets.get(_ONLY_ONE):
        if earlier.program is cell.machine.waiting.program:
            return
        earlier.retire()
    cell.link.widgets[_ONLY_ONE] = Canvas(cell)


def event_from(kind: str, *details: Any) -> Item:
    """An event as the browser spells it, such as `["Key", 0, "a"]`, as the tree that a program reads."""
    if kind in ("Key", "Dpad"):
        key = encodable(details[1])
        return word(kind), (int(details[0]), word(KEY_WORDS.get(key, "\\s" if key.isspace() else key)))
    numbers = tuple(map(int, details))
    return word(kind), numbers[0] if kind == "Tic" else numbers


class Canvas(Widget):
    """Sends the browser's events to the waiting program, and the picture back."""

    _esm = static("canvas.js", "modal_kernel.notebook")
    _css = CONTROLS + static("canvas.css", "modal_kernel.notebook")

    first = traitlets.Bytes().tag(sync=True)  # a PNG to show until the first answer
    shown_side = traitlets.Int(pictures.SHOWN_SIDE).tag(sync=True)

    def __init__(self, cell: Cell[ModalMachine]) -> None:
        self._link, self._machine, self._front = cell.link, cell.machine, cell.host.front
        assert cell.machine.waiting
        self.program = cell.machine.waiting.program
        self._screen = self._still = cell.machine.devices.viewport.snapshot()
        self._still_at = time.monotonic()
        self._printed = ""
        super().__init__(first=_frame(self._screen))
        # A widget is lost when the notebook is reopened, so a plain picture follows, which it hides.
        advice = "This program waits for events. In Jupyter Notebook or JupyterLab its viewport is live."
        picture = pictures.viewport(self._screen)
        self._front.show(self.over(Output(advice), picture), self.display_id)
        self._front.show(self.copy(picture), self.copy_id)
        self.on_msg(Canvas._receive)

    def retire(self, why: str = "Another program has the viewport now.") -> None:
        """Leave the last picture on the page, with what was printed."""
        self._link.widgets.pop(_ONLY_ONE, None)
        html = markup.block(markup.code(self._printed)) + markup.caption(why)
        self._front.update(pictures.viewport(self._screen), self.display_id)
        self._front.update(Output(f"{self._printed}\n{why}".lstrip(), html), self.copy_id)
        self.close()

    def _receive(self, request: dict[str, Any], buffers: object) -> None:
        with self._link.live():
            self._answer(request)

    def _answer(self, request: dict[str, Any]) -> None:
        machine, started = self._machine, time.monotonic()
        if not machine.holds(self.program):
            self.retire("This program is no longer running. Run its cell to start it again.")
            return
        answer = {"serial": request["serial"]}
        if request.get("stop"):
            self._link.run(lambda: machine.stop(self.program), Collector())
        elif request["events"] and machine.waiting and machine.waiting.program is self.program:
            answer |= self._handle(tuple(event_from(*event) for event in request["events"]))
        shown, self._screen = self._screen, machine.devices.viewport.snapshot()
        if not machine.holds(self.program):
            result = f", and left `{answer['result']}`" if answer.get("result") else ""
            self.retire(f"The program has {'been stopped' if request.get('stop') else 'ended'}{result}.")
            return
        frames = [_frame(self._screen)] if self._screen != shown or request.get("redraw") else []
        self.send({**answer, "seconds": time.monotonic() - started}, frames)
        if self._screen != self._still and (
            not request["events"] or started > self._still_at + SECONDS_BETWEEN_STILLS
        ):
            self._still, self._still_at = self._screen, started
            self._front.update(self.copy(pictures.viewport(self._screen)), self.copy_id)

    def _handle(self, events: Items) -> dict[str, Any]:
        """An error or a limit takes these events back, so the program can go on once its rule is fixed."""
        machine, front, error = self._machine, Collector(), None
        last_cell = machine.final  # `%why` is about that, not about the latest tick
        try:
            self._link.run(lambda: machine.deliver(events), front)
        except ProgramError as failure:
            error = f"{failure.title}: {failure}"
        front.close()
        result, machine.final = machine.text(200), last_cell
        printed = "".join(part if isinstance(part, str) else part.text + "\n" for part in front.outputs)
        self._printed = (self._printed + printed)[-MAX_PRINTED:]
        return {"printed": self._printed if printed else None, "error": error, "result": result}


def _frame(screen: Screen) -> bytes:
    return pictures.picture(screen, factor=1, effort=1).data
