"""All that an interpreter sees of the world."""

from collections.abc import Callable, Hashable
from pathlib import Path

from ipymotley.front import Front
from ipymotley.input import Input
from ipymotley.interrupts import Interrupts
from ipymotley.record import Fired, Record
from ipymotley.settings import Settings

BATCH = 1 << 16
MAX_KEPT = 2_000_000  # bytes of printed text that `%expect` can check; one more shows that it was cut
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
        self.record = Record()  # of the cell that is running
        self.fired_before: Fired = {}  # in all the cells whose work this one runs on
        self.printed = bytearray()  # the start of what this cell printed, for `%expect`
        self._unsent = bytearray()
        self._notices: set[str] = set()

    def connect(self, front: Front, record: Record) -> None:
        """Start a new cell, whose output goes to this front."""
        self.front, self.record = front, record
        self.printed = bytearray()
        self._unsent.clear()
        self._notices.clear()

    def silent_copy(self) -> "Host":
        """A host for work on the side: it has the same settings, and the stop button reaches it."""
        copy = Host(self.settings)
        copy.interrupts, copy.ceiling = self.interrupts, self.ceiling
        return copy

    def set(self, name: str, value: int | str) -> None:
        """Set a limit or a choice, for the rest of this cell and for those below it."""
        if self.ceiling and isinstance(value, int):
            value = min(value, self.ceiling.limit(name))
        self.record.settings[name] = value
        self.settings = self.settings.with_changes({name: value})

    def times_fired(self, rule: Hashable) -> int:
        """How often the rule with this key has fired, in this cell and those before it."""
        return self.fired_before.get(rule, 0) + self.record.fired[rule]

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
            self.printed += data[: MAX_KEPT + 1 - len(self.printed)]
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
