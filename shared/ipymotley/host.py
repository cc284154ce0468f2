"""All that an interpreter sees of the world."""

from collections.abc import Callable
from pathlib import Path

from ipymotley.front import Front
from ipymotley.input import Input
from ipymotley.interrupts import Interrupts
from ipymotley.settings import Settings

BATCH = 1 << 16
MAX_KEPT = 2_000_000
MAX_NOTICES = 12


class Host:
    """Settings, input and output for one machine. With no front, as in a replay, it is silent."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.input = Input()
        self.front = Front()
        self.interrupts = Interrupts()
        # For a notebook that is not trusted: the only folder that it may use, and the highest limits.
        self.confined_to: Path | None = None
        self.ceiling: Settings | None = None
        self.printed = bytearray()  # the start of what this cell printed, for `%expect`
        self._unsent = bytearray()
        self._notices: set[str] = set()

    def connect(self, front: Front) -> None:
        """Start a new cell, whose output goes to this front."""
        self.front = front
        self.printed = bytearray()
        self._unsent.clear()
        self._notices.clear()

    def print(self, text: str) -> None:
        """Print for the program."""
        self.write(text.encode())

    def write(self, data: bytes) -> None:
        """Print bytes, which need not be whole characters."""
        self._unsent += data
        if len(self._unsent) > BATCH:
            self.flush()

    def flush(self) -> None:
        """Hand what was printed to the front."""
        if self._unsent:
            data = bytes(self._unsent)
            self._unsent.clear()
            self.printed += data[: MAX_KEPT - len(self.printed)]
            self.front.write(data)

    def frame(self, text: Callable[[], str]) -> None:
        """Offer the state's text in the middle of a run. It is worked out only if the front wants it."""
        self.flush()
        self.front.frame(text)

    def notice(self, text: str) -> None:
        """Tell the writer something that is no error. A loop cannot flood the cell with these."""
        if text in self._notices or len(self._notices) > MAX_NOTICES:
            return
        self._notices.add(text)
        self.flush()
        self.front.notice(text if len(self._notices) <= MAX_NOTICES else "Further notices are left out.")
