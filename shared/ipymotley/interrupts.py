"""Turns Ctrl+C and Jupyter's stop button into something that a cell can survive.

Python would raise `KeyboardInterrupt` at any line, and could leave a machine half way through a step.
Here the running code chooses a `Mode`, which says what the signal (SIGINT) may do at that moment.
"""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from ipymotley.errors import Interrupted

GRACE_SECONDS = 0.25  # how long a step may go on after an interrupt


class Mode(Enum):
    """When an interrupt takes effect."""

    NEVER = auto()  # while the session updates its records: the interrupt waits for the next `AT_ONCE`
    BETWEEN_STEPS = auto()  # the run polls `requested`; only a step that outlasts the grace is cut short
    AT_ONCE = auto()  # while parsing, rendering or waiting: raise KeyboardInterrupt


class Alarm:
    """Repeats the interrupt after a delay. A browser has no threads, so its kernel replaces this class."""

    _timer: threading.Timer | None = None

    def set(self, seconds: float) -> None:
        """Send SIGINT to the main thread after this time."""
        self._timer = threading.Timer(seconds, _thread.interrupt_main)
        self._timer.daemon = True
        self._timer.start()

    def cancel(self) -> None:
        """Send nothing, unless the signal is already on its way."""
        if self._timer:
            self._timer.cancel()

    def close(self) -> None:
        """Cancel, and wait until no signal can come any more."""
        self.cancel()
        if self._timer:
            self._timer.join()
            self._timer = None


class Interrupts:
    """The handler of SIGINT for one session."""

    def __init__(self) -> None:
        self.requested = False  # the run should pause after this step
        self.is_waiting = False  # an interrupt came in the mode `NEVER`, and has had no effect yet
        self.alarm = Alarm()
        self._mode = Mode.NEVER
        self._deadline = 0.0

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Handle SIGINT inside this block, and put the previous handler back after it."""
        self.requested = False
        if threading.current_thread() is not threading.main_thread():
            yield  # only the main thread gets signals
            return
        previous = signal.signal(signal.SIGINT, self.handle)
        try:
            yield
        finally:
            self._mode = Mode.NEVER
            self.alarm.close()
            signal.signal(signal.SIGINT, previous)
            self.is_waiting = False

    @contextmanager
    def interrupt_mode(self, mode: Mode) -> Iterator[None]:
        """Use this mode inside the block."""
        outer, self._mode = self._mode, mode
        try:
            if mode is Mode.AT_ONCE and (self.is_waiting or self.requested):
                self.clear_request()
                raise KeyboardInterrupt
            yield
        finally:
            self._mode = outer

    @contextmanager
    def pausing(self, message: str = "interrupted") -> Iterator[None]:
        """For long work between two steps that changes nothing, so that an interrupt is a pause at once."""
        try:
            with self.interrupt_mode(Mode.AT_ONCE):
                yield
        except KeyboardInterrupt:
            raise Interrupted(message) from None

    def clear_request(self) -> None:
        """Forget the interrupt, because it has had its effect or came too early to count."""
        self.requested = self.is_waiting = False
        self.alarm.cancel()

    def handle(self, *_: object) -> None:
        """The signal handler."""
        self.is_waiting |= self._mode is Mode.NEVER
        if self._mode is Mode.AT_ONCE or (
            self._mode is Mode.BETWEEN_STEPS and self.requested and time.monotonic() >= self._deadline
        ):
            self.clear_request()
            raise KeyboardInterrupt
        if self._mode is Mode.BETWEEN_STEPS and not self.requested:
            self.requested = True
            self._deadline = time.monotonic() + GRACE_SECONDS
            self.alarm.set(GRACE_SECONDS + 0.02)
