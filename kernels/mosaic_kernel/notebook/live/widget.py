"""The kernel's half of the `%live` canvas. It keeps no time: it runs the program when the page asks.

A request may hold any of these, which are done in this order:

    restart   "over" from the cell's own start, or "again" on the board as it stands; "earlier" takes the
              board that the cell's last run left, and "declined" turns that down
    keys      text that was typed; `endsInput` says that no more will come
    paint     a list of [x, y, tile]
    frames    how many to run, with `stride` steps in each if the program has no `.`
    brush     a tile to add to the palette
    whole     send the whole board, and not only what has changed
    stones    a list of [tile, stones across] whose layouts the 3D view needs
    text      send the mosaic as source
    rest      nothing more is coming for now, so bring the still picture up to date

Each answer has the changes to the board, and how the run stands (see `_report`).
"""

from dataclasses import dataclass
from typing import Any

import traitlets

from ipymotley import markup
from ipymotley.display.live import LiveWidget, Message, script, style
from ipymotley.errors import ProgramError
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.source import encodable, shorten
from mosaic_kernel.explain.pictures.stone_layout import GROUT
from mosaic_kernel.explain.pictures.window import Style
from mosaic_kernel.model.program import Program
from mosaic_kernel.model.tiles import BLANK
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.notebook import saving, views
from mosaic_kernel.notebook.live import pictures
from mosaic_kernel.notebook.live.run import LiveRun, at_start, has_frames, reads_keys
from mosaic_kernel.runtime.machine import MosaicMachine

PACKAGE = "mosaic_kernel.notebook.live"
SCRIPTS = ("board", "driver", "camera", "flat", "mesh", "shaders", "stones", "stage", "controls")
MAX_OPEN = 8  # Each holds a machine.
MAX_STILL_TEXT = 3_000
# A game with no `.` should answer a key in one frame. Any other program is shown step by step.
GAME_STRIDE = 10_000


@dataclass(frozen=True)
class LeftBehind:
    """What a cell's canvas leaves for its next one."""

    board: Tiling
    choices: dict[str, Any]


def show_board(cell: Cell[MosaicMachine], stride: int | None) -> None:
    """Open a canvas for the cell's machine as it stands. The oldest one closes if there are too many."""
    boards: list[LiveBoard] = cell.link.widgets.setdefault("boards", [])
    boards.append(LiveBoard(cell, stride, boards))
    if len(boards) > MAX_OPEN:
        boards[0].retire(f"This canvas is closed, since at most {MAX_OPEN} stay open.")


class LiveBoard(LiveWidget):
    """The canvas of one run of a cell."""

    _esm = script(PACKAGE, *(f"{name}.js" for name in SCRIPTS))
    _css = style(PACKAGE, "board.css")

    # An answer to show until the first real one, since the kernel may be busy with the cells below.
    first: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    # The page keeps the speed and the view here, so that they outlast a reload and a new run of the cell.
    choices: "traitlets.Dict[str, Any]" = traitlets.Dict().tag(sync=True)
    starts_in_3d = traitlets.Bool().tag(sync=True)  # unless `choices` says otherwise
    stride = traitlets.Int().tag(sync=True)
    grout = traitlets.Tuple(GROUT).tag(sync=True)

    def __init__(self, cell: Cell[MosaicMachine], stride: int | None, siblings: list["LiveBoard"]) -> None:
        self._link, self._siblings = cell.link, siblings
        self._start = cell.machine.snapshot()
        self._typed = bytes(cell.plan.input.data) if cell.plan.input else b""
        self._run = LiveRun(self._start, cell.host.settings, self._typed)
        self._follows_page = not cell.has_program
        self._palette = pictures.palette(self._start.tiling, self._start.program)
        self._updates = pictures.BoardUpdates()
        self._printed = ""  # as the page last heard it
        self._left_by_cell: dict[str | None, LeftBehind] = cell.link.widgets.setdefault("left boards", {})
        left = self._left_by_cell.get(cell.link.cell_id)
        self._earlier = left.board if left and left.board.blocks != self._start.tiling.blocks else None
        if stride and has_frames(self._start.program):
            cell.host.notice(f"This program has a `.`, so its frames are there, not each {stride:,} steps.")
        super().__init__(
            cell.host.front,
            first=self._report(whole=True),
            choices=left.choices if left else {},
            starts_in_3d=Style.of(cell.host.settings) is Style.STONES,
            stride=stride or (GAME_STRIDE if reads_keys(self._start.program) else 1),
        )
        advice = "In Jupyter Notebook or JupyterLab, this mosaic runs live."
        self.show(advice, self._run.board, self._still())
        self._cancels = [cell.link.on_replaced(self.retire), cell.link.on_change(self._follow_page)]

    def retire(self, why: str = "This canvas is closed.") -> None:
        """Leave a picture on the page, and the board for the cell's next run."""
        self._siblings.remove(self)
        for cancel in self._cancels:
            cancel()
        # A run that changed nothing passes on the board that it was offered, which would else be lost.
        is_untouched = self._run.board.blocks == self._start.tiling.blocks
        board = self._earlier if self._earlier and is_untouched else self._run.board
        if cell_id := self._link.cell_id:
            self._left_by_cell.pop(cell_id, None)
            self._left_by_cell[cell_id] = LeftBehind(board, self.choices)
            if len(self._left_by_cell) > MAX_OPEN:
                del self._left_by_cell[next(iter(self._left_by_cell))]
        printed, note = self._run.printout.text, f"{why} {self.advice}"
        html = markup.block(markup.code(printed)) + markup.caption(note)
        self.end(self._still(), Output(f"{printed}\n{note}".lstrip(), html))
        del self._run  # A widget is in a cycle of references, so it would wait for the collector.

    def answer(self, request: Message) -> tuple[Message, list[bytes]]:
        self._restart(request.get("restart"))
        run = self._run
        run.type(encodable(request.get("keys", "")).encode(), request.get("endsInput", False))
        run.paint({(int(x), int(y)): tile for x, y, tile in request.get("paint", ()) if _is_tile(tile)})
        run.advance(request.get("frames", 0), request.get("stride", self.stride))
        if _is_tile(brush := request.get("brush", BLANK)) and brush not in (BLANK, *self._palette):
            self._palette = [*self._palette[-2 * pictures.MAX_IN_PALETTE :], brush]
        answer = self._report(request.get("whole", False))
        if wanted := request.get("stones"):
            answer["stones"] = [(tile, across, pictures.stones(tile, across)) for tile, across in wanted]
        if request.get("text"):
            answer |= self._as_source()
        if request.get("rest"):
            self.update_still(run.board, self._still, at_once=True)
        return answer, []

    def _restart(self, how: str | None) -> None:
        run = self._run
        if how == "again":
            run.restart(run.program)
        elif how == "over":
            self._run = LiveRun(self._start, run.host.settings, self._typed)
        elif how == "earlier" and self._earlier:
            self._run, self._earlier = LiveRun(at_start(run.program, self._earlier), run.host.settings), None
            self._add_to_palette(self._run.board, run.program)
        elif how == "declined":
            self._earlier = None

    def _report(self, whole: bool) -> Message:
        run, printed = self._run, self._run.printout.text
        state = "ended" if not run.machine.unfinished else "waiting" if run.is_waiting else "running"
        report: Message = {
            "board": self._updates.next(run.board, self._palette, whole),
            "palette": self._palette,
            "state": state if run.program.instructions else "empty",
            "isMidFrame": run.is_mid_frame,
            "frames": run.frames,
            "steps": run.machine.steps,
            "hasFrames": has_frames(run.program),
            "readsKeys": reads_keys(run.program),
            "hasEarlier": self._earlier is not None,
        }
        if whole or printed != self._printed:
            report["printed"] = self._printed = printed
        if run.error:
            report["error"] = f"{run.error.title}: {run.error}"
        return report

    def _as_source(self) -> Message:
        machine = MosaicMachine(self._run.host)
        machine.restore(at_start(self._run.program, self._run.board))
        try:
            return {"text": saving.as_source(machine).decode()}
        except ProgramError as error:
            return {"error": f"{error.title}: {error}"}

    def _follow_page(self) -> None:
        """Take the whole page's limits and order. With no program of its own, take the page's last too."""
        page, run = self._link.whole_page(), self._run
        run.host.settings = page.host.settings
        program = page.snapshot().program
        if self._follows_page and program.instructions and program is not run.program:
            self._start = at_start(program, self._start.tiling)
            run.restart(program)
            self._add_to_palette(run.board, program)
            self.send(self._report(whole=False))

    def _add_to_palette(self, board: Tiling, program: Program) -> None:
        tiles = dict.fromkeys([*pictures.palette(board, program), *self._palette])
        self._palette = list(tiles)[: 2 * pictures.MAX_IN_PALETTE]

    def _still(self) -> Output:
        board = self._run.board
        text = shorten(board.text(MAX_STILL_TEXT), MAX_STILL_TEXT)
        return views.mosaic(board, board, text, Style.of(self._run.host.settings))


def _is_tile(text: str) -> bool:
    return len(text) == 2 and text == encodable(text)
