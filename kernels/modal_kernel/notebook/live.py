"""The live viewport of a program that waits for events. `static/canvas.js` is its other half.

The browser sends `{"serial": n, "events": [...]}`, and gets one answer for each: the same serial, with what
was printed, any error or stall, and a PNG if the picture changed. It sends no more while two are unanswered.
A canvas whose program has ended sends nothing, so the kernel tells it with `{"wake": true}` that a rule may
have been fixed.
"""

from collections.abc import Callable
from typing import Any

import traitlets

from ipymotley import markup
from ipymotley.display.live import LiveWidget, Message, script, style
from ipymotley.errors import ProgramError
from ipymotley.front import Collector
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.source import encodable
from modal_kernel.explain import pictures, stalls
from modal_kernel.model.items import Item, word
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
        self._stall: stalls.Stall | None = None
        self._has_ended = False  # but it may go on, once a rule has been fixed
        self._detector: stalls.Detector | None = None  # made anew when the rules may have changed
        self._start: stalls.Checkpoint | None = stalls.start_of(cell.machine, cell.machine.waiting)
        self._cancel_callbacks = [self._link.on_change(self._page_changed)]

    def _page_changed(self) -> None:
        self._detector = None
        if self._has_ended:
            self.send({"wake": True})

    def retire(self, why: str = "Another program has the viewport now.") -> None:
        """Leave the last picture on the page, with what was printed."""
        self._link.widgets.pop(_ONLY_ONE, None)
        for cancel in self._cancel_callbacks:
            cancel()
        html = markup.block(markup.code(self._printed)) + markup.caption(why)
        self.end(pictures.viewport(self._screen), Output(f"{self._printed}\n{why}".lstrip(), html))

    def answer(self, request: Message) -> tuple[Message, list[bytes]]:
        with self._link.live():
            return self._deliver(request)

    def _deliver(self, request: Message) -> tuple[Message, list[bytes]]:
        machine = self._machine
        if not (machine.holds(self.program) or self._has_ended):
            self.retire("This program is no longer running. Run its cell to start it again.")
            return {}, []
        answer: Message = {}
        if request.get("stop"):
            self._link.run(lambda: machine.stop(self.program), Collector())
            self._has_ended = False
        elif not self._detector and (self._is_waiting or self._has_ended):
            answer = self._follow_new_rules()
        if request["events"] and self._is_waiting and not answer.get("error"):
            assert machine.waiting
            events = tuple(event_from(*event) for event in request["events"])
            before = stalls.Checkpoint(machine.waiting, machine.devices.viewport.snapshot(), events)
            answer |= self._handle(before, lambda: machine.deliver(events))
        shown, self._screen = self._screen, machine.devices.viewport.snapshot()
        if not (machine.holds(self.program) or self._has_ended):
            self.retire(f"The program has {'been stopped' if request.get('stop') else 'ended'}.")
            return answer, []
        frames = [_frame(self._screen)] if self._screen != shown or request.get("redraw") else []
        is_idle = self._has_ended or not request["events"]
        self.update_still(self._screen, lambda: pictures.viewport(self._screen), at_once=is_idle)
        stall_html = self._stall and markup.prose(self._stall.message)
        return answer | {"stall": stall_html, "ended": self._has_ended}, frames

    @property
    def _is_waiting(self) -> bool:
        return self._machine.waiting is not None and self._machine.waiting.program is self.program

    def _follow_new_rules(self) -> Message:
        """Go back to just before a stall if it has been fixed, and otherwise look for a new one."""
        machine, stall, start = self._machine, self._stall, self._start
        self._detector, self._start = stalls.Detector(machine), None
        if stall and (checkpoint := stall.checkpoint):
            if not stall.is_fixed(machine):
                return {}
            self._stall, self._has_ended = None, False
            return self._handle(checkpoint, lambda: checkpoint.resume(machine))
        self._stall = self._detector.stuck_word(machine, start) if start else None
        self._stall = self._stall or self._detector.misspelt_handler(machine)
        return {}

    def _handle(self, before: stalls.Checkpoint, deliver: Callable[[], object]) -> Message:
        """An error or a limit takes these events back, so the program can go on once its rule is fixed."""
        machine, front, error = self._machine, Collector(), None
        last_cell = machine.final  # `%why` is about that, not about the latest tick
        try:
            self._link.run(deliver, front)
        except ProgramError as failure:
            error = f"{failure.title}: {failure}"
        else:
            if not machine.holds(self.program) and machine.tape():
                self._stall, self._has_ended = stalls.ended(machine, before), True
                self._cancel_callbacks.append(self._link.on_replaced(self.retire))
            elif self._detector and not (self._stall and self._stall.checkpoint):
                self._stall = self._detector.stuck_word(machine, before) or self._stall
        front.close()
        machine.final = last_cell
        printed = "".join(part if isinstance(part, str) else part.text + "\n" for part in front.outputs)
        self._printed = (self._printed + printed)[-MAX_PRINTED:]
        return {"printed": self._printed if printed else None, "error": error}


def _frame(screen: Screen) -> bytes:
    return pictures.picture(screen, factor=1, effort=1).data
