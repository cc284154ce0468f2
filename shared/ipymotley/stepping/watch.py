"""`%watch`: the widget that steps a recorded run. `static/watch.js` is its other half.

The page sends one of these, and sends nothing more until `answer` changes:

    {"go": step}                                  show a step
    {"until": rule, "after": step}                find the next step of a rule
    {"leave": step, "levels": n, "after": step}   step over a call (0 levels), or out of one (1)

An answer that is not `done` took a whole slice of time, and the page asks again.
"""

from typing import Any

import traitlets

from ipymotley import markup
from ipymotley.display.live import script
from ipymotley.display.widgets import CONTROLS, Widget, static
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.source import counted
from ipymotley.stepping.recording import Recording
from ipymotley.stepping.replay import Replay

MAX_OPEN = 8  # each holds the checkpoints of a run


def show_watch(cell: Cell[Any], recording: Recording[Any]) -> None:
    """Open the widget for a recorded run. The oldest one closes if there are too many."""
    if cell.host.front.terminal:
        cell.host.notice("`%watch` needs a notebook. On a terminal, `--trace` lists the steps.")
        return
    watch = Watch(cell, Replay(recording))
    while len(watch.siblings) > MAX_OPEN:
        watch.siblings[0].retire()
    watch.show()


class Watch(Widget):
    """The kernel's half of the widget."""

    _esm = script("ipymotley.stepping", "watch.js")
    _css = CONTROLS + static("watch.css", "ipymotley.stepping")

    steps = traitlets.Int().tag(sync=True)
    has_calls = traitlets.Bool().tag(sync=True)
    rules: "traitlets.List[tuple[str, str]]" = traitlets.List().tag(sync=True)
    answer: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    scene: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)  # the step on show, and its HTML

    def __init__(self, cell: Cell[Any], replay: Replay) -> None:
        rules, first = replay.rules(), min(1, replay.steps)
        self._first_scene = replay.html(first)
        scene = {"step": first, "html": str(self._first_scene)}
        super().__init__(steps=replay.steps, has_calls=replay.has_calls, rules=rules, scene=scene)
        self._replay, self._label = replay, cell.label
        self.siblings: list[Watch] = cell.link.widgets.setdefault("watches", [])  # oldest first
        self.siblings.append(self)
        self._cancel_callback = cell.link.on_replaced(self.retire)
        self._front = cell.host.front
        self.on_msg(Watch._receive)

    def show(self) -> None:
        fallback = self._still("Run this cell in Jupyter Notebook or JupyterLab to step through it.")
        self._front.show(self.over(fallback, Output(fallback.text, self._first_scene)), self.display_id)

    def retire(self) -> None:
        """Let go of the run, and leave its first step on the page."""
        self.siblings.remove(self)
        self._cancel_callback()
        still = self._still("This `%watch` is closed, to free its memory. Run its cell again to step.")
        self._front.update(still, self.display_id)
        self.close()
        del self._replay  # now: a widget is in a cycle, and waits for the collector

    def _still(self, advice: str) -> Output:
        text = f"A run of {counted(self.steps, 'step')}. {advice}"
        return Output(text, self._first_scene + markup.caption(text))

    def _receive(self, request: Any, buffers: object) -> None:
        answer = {"serial": self.answer.get("serial", 0) + 1}
        with self.hold_sync(), self._label.running():
            try:
                self.answer = answer | self._reply(request)
            except Exception as error:  # the page waits for an answer, so even a bug has to end in one
                self.answer = answer | {"failure": f"Motley failed to show this step ({error})"}

    def _reply(self, request: dict[str, Any]) -> dict[str, Any]:
        if "until" in request:
            reached, fired = self._replay.search(request["until"], self._within(request["after"]))
            return {"done": fired or reached >= self.steps, "reached": reached, "found": fired}
        if "leave" in request:
            start, after = self._within(request["leave"]), self._within(request["after"])
            reached, found = self._replay.leave(start, int(request["levels"]), after)
            return {"done": found, "reached": reached, "found": found}
        step = self._within(request["go"])
        if done := self._replay.approach(step):
            self.scene = {"step": step, "html": str(self._replay.html(step))}
        return {"done": done}

    def _within(self, step: int) -> int:
        return max(0, min(int(step), self.steps))
