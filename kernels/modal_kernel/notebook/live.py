"""The live viewport of a program that waits for events. `static/canvas.js` is its other half.

The browser sends `{"serial": n, "events": [...]}`, and gets one answer for each: the same serial, with what
was printed, any error, and a PNG if the picture changed. It sends no more while two are unanswered.
"""

from typing import Any

import traitlets

from ipymotley import markup
from ipymotley.display.live import LiveWidget, Message, script, style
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


class Canvas(LiveWidget):
    """Sends the browser's events to the waiting program, and the picture back."""

    _esm = script("modal_kernel.notebook", "canvas.js")
    _css = style("modal_kernel.notebook", "canvas.css")

    first = traitlets.Bytes().tag(sync=True)  # a PNG to show until the first answer
    shown_side = traitlets.Int(pictures.SHOWN_SIDE).tag(sync=True)

    def __init__(self, cell: Cell[ModalMachine]) -> None:
        self._link, self._machine = cell.link, cell.machine
        assert cell.machine.waiting
        self.program = cell.machine.waiting.program
        self._screen = cell.machine.devices.viewport.snapshot()
        self._printed = ""
        super().__init__(cell.host.front, first=_frame(self._screen))
        advice = "This program waits for events. In Jupyter Notebook or JupyterLab its viewport is live."
        self.show(advice, self._screen, pictures.viewport(self._screen))

    def retire(self, why: str = "Another program has the viewport now.") -> None:
        """Leave the last picture on the page, with what was printed."""
        self._link.widgets.pop(_ONLY_ONE, None)
        html = markup.block(markup.code(self._printed)) + markup.caption(why)
        self.end(pictures.viewport(self._screen), Output(f"{self._printed}\n{why}".lstrip(), html))

    def answer(self, request: Message) -> tuple[Message, list[bytes]]:
        with self._link.live():
            return self._deliver(request)

    def _deliver(self, request: Message) -> tuple[Message, list[bytes]]:
        machine = self._machine
        answer: Message = {}
        if not machine.holds(self.program):
            self.retire("This program is no longer running. Run its cell to start it again.")
            return answer, []
        if request.get("stop"):
            self._link.run(lambda: machine.stop(self.program), Collector())
        elif request["events"] and machine.waiting and machine.waiting.program is self.program:
            answer |= self._handle(tuple(event_from(*event) for event in request["events"]))
        shown, self._screen = self._screen, machine.devices.viewport.snapshot()
        if not machine.holds(self.program):
            result = f", and left `{answer['result']}`" if answer.get("result") else ""
            self.retire(f"The program has {'been stopped' if request.get('stop') else 'ended'}{result}.")
            return answer, []
        frames = [_frame(self._screen)] if self._screen != shown or request.get("redraw") else []
        self.update_still(
            self._screen, lambda: pictures.viewport(self._screen), at_once=not request["events"]
        )
        return answer, frames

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
