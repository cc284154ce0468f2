"""A live program: a silent copy of the machine that runs a frame at a time, and never for long."""

import codecs
import time
from collections.abc import Mapping

from ipymotley.errors import LimitReached, Pause
from ipymotley.front import Front
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.settings import Settings
from ipymotley.stepping.runaway import cause_on_copy
from mosaic_kernel.explain.stepper import MosaicStepper
from mosaic_kernel.model.geometry import Point
from mosaic_kernel.model.program import Debug, Program, Transfer
from mosaic_kernel.model.state import Snapshot
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.machine import MosaicMachine

SLICE_SECONDS = 0.04  # of work for one request. A key or a cell may have to wait this long.
BURST_SECONDS = 0.005  # between two looks at the clock
FIRST_BURST = 16  # steps
SECONDS_TO_FINISH_FRAME = 0.5  # A frame that takes longer is shown half done.
SECONDS_TO_LOOK = 0.04  # for the cause of a limit, or of a frame that does not end
MAX_TILES_TO_COPY = 20_000  # for the look at such a frame, which may be a slow but sound one
MAX_PRINTED = 4_000


class _NeedsKey(Pause):
    """The program reads, and all that was typed is used up."""


class _Printout(Front):
    """Keeps the end of what a program has printed."""

    def __init__(self) -> None:
        self.text = ""
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")

    def write(self, data: bytes) -> None:
        self.text = (self.text + self._decoder.decode(data))[-MAX_PRINTED:]


class LiveRun:
    """One run, from a snapshot. No limit on steps or time holds, but those on size do.

    A frame may take several calls of `advance`. Meanwhile the machine's mosaic is full of the program's
    working marks, so `board` stays at the last whole frame, and paint waits for the next.
    """

    def __init__(self, start: Snapshot, settings: Settings, typed: bytes = b"") -> None:
        self.host = Host(settings)
        self.host.input = Input(typed, ask=self._wait_for_key)
        self.host.front = self.printout = _Printout()
        self.machine = MosaicMachine(self.host)
        self.machine.restore(start)
        self.program = start.program
        self.board = start.tiling  # what is on show
        self.frames = 0
        self.is_waiting = False  # for a key
        self.is_mid_frame = False  # so `board` is behind the machine
        self.error: Pause | None = None  # that stopped the last call
        self._input_has_ended = False
        self._paint: dict[Point, str] = {}
        self._burst = FIRST_BURST
        self._frame_began = 0  # at this count of steps
        self._unshown_seconds = 0.0

    def type(self, keys: bytes, ends_input: bool = False) -> None:
        """Add to the program's input."""
        if not self._input_has_ended:
            self.host.input.data += keys
        self._input_has_ended |= ends_input

    def paint(self, tiles: Mapping[Point, str]) -> None:
        """Have `advance` put these tiles on the board, between two frames."""
        self._paint.update(tiles)

    def restart(self, program: Program) -> None:
        """Run a program's instructions from the first, on the board as it stands."""
        self.machine.restore(at_start(program, self.board))
        self.program, self.is_waiting, self.is_mid_frame = program, False, False
        self._frame_began = self.machine.steps

    def advance(self, frames: int, stride: int) -> None:
        """Run up to this many frames, for one slice of time. With no `.`, a frame is `stride` steps."""
        started, self.error = time.perf_counter(), None
        try:
            if not self.is_mid_frame:
                self._apply_paint()
            for _ in range(frames):
                if not (self.machine.unfinished and self._run_frame(stride, started + SLICE_SECONDS)):
                    break
                self.frames += 1
                self._frame_began = self.machine.steps
                self._show()
                self._apply_paint()
                if time.perf_counter() > started + SLICE_SECONDS / 2:
                    break
            self._unshown_seconds += (time.perf_counter() - started) * self.is_mid_frame
            has_stopped = self.is_waiting or not self.machine.unfinished
            if has_stopped or self._unshown_seconds > SECONDS_TO_FINISH_FRAME:
                self.error = None if has_stopped else self._endless_frame()
                self._show()
                self._apply_paint()
        except LimitReached as error:
            self.error = error.with_traceback(None)
            self._show()
        self.host.flush()

    def _run_frame(self, stride: int, deadline: float) -> bool:
        """Returns whether the frame was finished, before the time ran out or the program had to wait."""
        machine, has_dots = self.machine, has_frames(self.program)
        self.is_waiting, self.is_mid_frame = False, True
        while (now := time.perf_counter()) < deadline:
            steps = machine.steps
            left = self._burst if has_dots else max(0, self._frame_began + stride - steps)
            try:
                if machine.run_to_frame(min(self._burst, left)):
                    return True
            except _NeedsKey:
                self.is_waiting = True
                return False
            except LimitReached as error:
                error.lead = str(cause_on_copy(MosaicStepper(self._copy()), SECONDS_TO_LOOK) or "")
                raise
            if not machine.unfinished or (not has_dots and machine.steps - steps >= left):
                return True
            growth = min(4, BURST_SECONDS / max(time.perf_counter() - now, 1e-9))
            self._burst = max(1, int((machine.steps - steps) * growth))
        return False

    def _endless_frame(self) -> Pause | None:
        """An error if the run goes round in a circle in which it reads no key and shows no frame."""
        if not has_frames(self.program) or len(self.machine.grid.tiles) > MAX_TILES_TO_COPY:
            return None
        copy = self._copy()
        cause = cause_on_copy(MosaicStepper(copy), SECONDS_TO_LOOK)
        if not (cause and cause.repeats) or copy.frames.count:
            return None
        error = Pause("this frame cannot end, since the run reaches no `.` and reads no key")
        error.lead = str(cause)
        return error

    def _copy(self) -> MosaicMachine:
        """A silent machine with no limits. Like the real one, it stops when it needs a key."""
        host = Host(self.host.settings.without_limits())
        host.input = Input(bytes(self.host.input.data[self.host.input.position :]), ask=self._wait_for_key)
        copy = MosaicMachine(host)
        copy.restore(self.machine.snapshot())
        return copy

    def _show(self) -> None:
        self.board, self.is_mid_frame, self._unshown_seconds = self.machine.tiling, False, 0.0

    def _apply_paint(self) -> None:
        tiles, self._paint = self._paint, {}
        if tiles:
            self.machine.paint(tiles)
            self._show()

    def _wait_for_key(self) -> bytes:
        if self._input_has_ended:
            return b""
        raise _NeedsKey("waiting for a key")


def at_start(program: Program, board: Tiling) -> Snapshot:
    """The state in which a program is about to run on a board."""
    paused = (0, program.whole) if program.instructions else None
    return Snapshot(board, paused, program, (0,) * program.whole.end)


def has_frames(program: Program) -> bool:
    """Whether the program has a `.`."""
    return any(isinstance(each, Debug) for each in program.instructions)


def reads_keys(program: Program) -> bool:
    """Whether the program has an `i` or an `I`."""
    return any(isinstance(each, Transfer) and each.letter in "iI" for each in program.instructions)
