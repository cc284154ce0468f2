"""All that an interpreter sees of the world."""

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
        self.printed = bytearray()  # the start of what this cell printed, for `%expect`
        self._unsent = bytearray()
        self._notices: set[str] = set()

    def connect(self, front: Front) -> None:
        self.front = front
        self.printed = bytearray()
        self._unsent.clear()
        self._notices.clear()

    def print(self, text: str) -> None:
        self.write(text.encode())

    def write(self, data: bytes) -> None:
        self._unsent += data
        if len(self._unsent) > BATCH:
            self.flush()

    def flush(self) -> None:
        if self._unsent:
            data = bytes(self._unsent)
            self._unsent.clear()
            self.printed += data[: MAX_KEPT - len(self.printed)]
            self.front.write(data)

    def notice(self, text: str) -> None:
        """Tell the writer something that is no error. A loop cannot flood the cell with these."""
        if text in self._notices or len(self._notices) > MAX_NOTICES:
            return
        self._notices.add(text)
        self.flush()
        self.front.notice(text if len(self._notices) <= MAX_NOTICES else "Further notices are left out.")
