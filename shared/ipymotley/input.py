"""A program's input, read by the byte, the character or the line."""

from collections.abc import Callable


class Input:
    """Holds all that has arrived, so that a replay can read it again from any `position`.

    A read that has to ask may raise `Interrupted`, and has then used nothing up.
    """

    def __init__(self, data: bytes = b"", ask: Callable[[], bytes] | None = None) -> None:
        self.data = bytearray(data)
        self.position = 0
        self.reads = 0  # how often the program has tried to read, even at the end of input
        self._ask = ask  # gives more, or nothing at the end of input

    @property
    def may_wait(self) -> bool:
        """Whether the next byte has to be asked for."""
        return self._ask is not None and self.position >= len(self.data)

    def byte(self) -> int | None:
        """The next byte, or None at the end of input."""
        if not self._holds(1):
            return None
        self.position += 1
        return self.data[self.position - 1]

    def character(self) -> str | None:
        """One UTF-8 character. A byte that starts none reads as U+FFFD."""
        if not self._holds(1):
            return None
        first = self.data[self.position]
        size = 1 if first < 0xC0 else 2 if first < 0xE0 else 3 if first < 0xF0 else 4
        self._holds(size)
        try:
            character = self.data[self.position : self.position + size].decode()
        except UnicodeDecodeError:
            character, size = "\ufffd", 1
        self.position += size
        return character

    def line(self, check_size: Callable[[int], None] = lambda size: None) -> str | None:
        """The next line, with its newline if it has one.

        `check_size` is given the line's bytes so far. If it raises, nothing has been used up.
        """
        self.reads += 1
        while not (end := self.data.find(b"\n", self.position) + 1):
            check_size(len(self.data) - self.position)
            if not self._more():
                end = len(self.data)
                break
        check_size(end - self.position)
        line, self.position = self.data[self.position : end], end
        return line.decode(errors="replace") or None

    def _holds(self, size: int) -> bool:
        self.reads += 1
        while len(self.data) - self.position < size:
            if not self._more():
                return False
        return True

    def _more(self) -> bool:
        more = self._ask() if self._ask else b""
        if not more:
            self._ask = None
        self.data += more
        return bool(more)
