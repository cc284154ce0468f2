"""The kernel's half of `%live`. It keeps no time: it only sends a new score whenever the page changes one.

Running a cell clears its output, but the sound has to go on. So a cell keeps one widget through all its
runs. The sound belongs to that widget's model, and each run shows a new view of it.
"""

from typing import Any

import traitlets

from ipymotley import markup
from ipymotley.display.live import script
from ipymotley.display.widgets import CONTROLS, Widget, static
from ipymotley.errors import ProgramError
from ipymotley.front import new_display_id
from ipymotley.magic import Callback, Cell
from ipymotley.output import Output
from ipymotley.settings import Settings
from ipymotley.source import shorten
from motif_kernel.explain.table import table
from motif_kernel.notebook import views
from motif_kernel.notebook.live.score import rhythm_on, score
from motif_kernel.runtime import voices
from motif_kernel.runtime.machine import MotifMachine
from motif_kernel.runtime.rhythm import Rhythm

PACKAGE = "motif_kernel.notebook.live"
MAX_OPEN = 16  # each one looks at the whole page after every cell
MAX_PLAYER_SECONDS = 10  # a longer bar would take seconds to synthesise at each change
MAX_TEXT = 2_000


def show_live(cell: Cell[MotifMachine]) -> None:
    """Show the cell's loop, which starts to play or goes on playing."""
    key = cell.plan.options["live"]
    loops: dict[str, LiveLoop] = cell.link.widgets.setdefault("loops", {})
    loops[key] = loops.pop(key) if key in loops else LiveLoop(loops, key)  # it moves to the end
    loops[key].show(cell)
    if len(loops) > MAX_OPEN:
        next(iter(loops.values())).retire()


class LiveLoop(Widget):
    """The loop of one cell."""

    _esm = views.speaker_script() + script(PACKAGE, "voices.js", "loop.js", "view.js")
    _css = CONTROLS + static("view.css", PACKAGE)
    advice = "Run this cell to play it live again."

    score: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    problem = traitlets.Unicode().tag(sync=True)  # why the score could not follow the page
    # Each run of the cell counts up `runs`. The page starts to play, and copies the count to `started`.
    # So a reload, which finds the two equal, is silent.
    runs = traitlets.Int().tag(sync=True)
    started = traitlets.Int().tag(sync=True)

    def __init__(self, siblings: dict[str, "LiveLoop"], key: str) -> None:
        super().__init__()
        self._siblings, self._key = siblings, key
        self._has_run = False  # the cell has run since the last score was sent
        self._may_be_gone = False  # the cell was replaced, and has not run well since
        self._cancels: list[Callback] = []
        self._inputs: object = None  # all that the score was last worked out from

    def show(self, cell: Cell[MotifMachine]) -> None:
        """Show a view in this run's output. The score follows in `_follow_page`, once the cell has ended."""
        self._stop_listening()
        self._link, self._front = cell.link, cell.host.front
        self._cancels = [cell.link.on_replaced(self._note_replaced), cell.link.on_change(self._follow_page)]
        self._pattern = cell.machine.state.live[self._key]
        self._has_run = self._may_be_gone = True
        self.display_id = new_display_id()
        rhythm, settings = cell.machine.rhythm(), cell.host.settings
        self._shown, self._still = score(rhythm, settings), _still(rhythm, settings)
        self._front.show(self.over(self._still), self.display_id)

    def retire(self) -> None:
        """Stop the sound, and leave a table and a player in the output."""
        del self._siblings[self._key]
        self._stop_listening()
        html = markup.join([self._still.html or "", markup.caption(self.advice)])
        self._front.update(Output(self._still.text, html), self.display_id)
        self.close()

    def _stop_listening(self) -> None:
        for cancel in self._cancels:
            cancel()

    def _note_replaced(self) -> None:
        self._may_be_gone = True

    def _follow_page(self) -> None:
        page = self._link.whole_page()
        # A cell that failed counts with its run before, so its pattern is missing only if the cell was
        # deleted, or has run without `%live`.
        pattern = page.state.live.get(self._key)
        if not pattern and self._may_be_gone:
            self.retire()
            return
        has_run = self._has_run and pattern is self._pattern
        self._pattern, self._has_run = pattern or self._pattern, False
        self._may_be_gone &= not has_run
        state, settings = page.state, page.host.settings
        inputs = (self._pattern, state.definitions, state.names, state.lookup, settings)
        if inputs == self._inputs and not has_run:
            return
        self._inputs = inputs
        try:
            rhythm = rhythm_on(page, self._pattern)
        except ProgramError as error:
            self.problem = f"The loop keeps its old pattern, since the new one {error.message}."
            return
        with self.hold_sync():
            self.score, self.problem = score(rhythm, settings), ""
            self.runs += has_run
        if self.score != self._shown:  # with no kernel, the output should have what was heard last
            self._shown, self._still = self.score, _still(rhythm, settings)
            self._front.update(self.over(self._still), self.display_id)


def _still(rhythm: Rhythm, settings: Settings) -> Output:
    """What shows with no kernel, or in an export."""
    text, html = shorten(rhythm.json(MAX_TEXT), MAX_TEXT), table(rhythm)
    if voices.bar_seconds(settings) <= MAX_PLAYER_SECONDS:
        html += views.player(rhythm, settings).html or ""
    return Output(text, html)
