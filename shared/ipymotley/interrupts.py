"""Turns Ctrl+C and Jupyter's stop button into something that a cell can survive."""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from ipymotley.errors import Interrupted

GRACE_SECONDS = 0.25


class Mode(Enum):
    NEVER = auto()  # while the session keeps its books: an interrupt waits for the next `AT_ONCE`
    BETWEEN_STEPS = auto()  # the run polls `requested`; only a step that outlasts the grace is broken into
    AT_ONCE = auto()  # while parsing, rendering or waiting: raise KeyboardInterrupt


class Interrupts:
    def __init__(self) -> None:
        self.requested = False
        self.is_waiting = False
        self._mode = Mode.NEVER
        self._deadline = 0.0
        self._timer: threading.Timer | None = None

    @contextmanager
    def listening(self) -> Iterator[None]:
        self.requested = False
        if threading.current_thread() is not threading.main_thread():
            yield  # only the main thread gets signals
            return
        previous = signal.signal(signal.SIGINT, self.handle)
        try:
            yield
        finally:
            self._mode = Mode.NEVER
            if self._timer:
                self._timer.cancel()
                self._timer.join()
                self._timer = None
            signal.signal(signal.SIGINT, previous)
            self.is_waiting = False

    @contextmanager
    def interrupt_mode(self, mode: Mode) -> Iterator[None]:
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
        """The run has paused, so the request needs no forcing."""
        self.requested = self.is_waiting = False
        if self._timer:
            self._timer.cancel()

    def handle(self, *_: object) -> None:
        self.is_waiting |= self._mode is Mode.NEVER
        if self._mode is Mode.AT_ONCE or (
            self._mode is Mode.BETWEEN_STEPS and self.requested and time.monotonic() >= self._deadline
        ):
            self.clear_request()
            raise KeyboardInterrupt
        if self._mode is Mode.BETWEEN_STEPS and not self.requested:
            self.requested = True
            self._deadline = time.monotonic() + GRACE_SECONDS
            self._timer = threading.Timer(GRACE_SECONDS + 0.02, _thread.interrupt_main)
            self._timer.daemon = True
            self._timer.start()
