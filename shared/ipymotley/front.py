"""Where a cell's output goes and its input comes from: Jupyter, a terminal or Python."""

import codecs
import os
import time
from collections.abc import Callable

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import encodable

HEAD_BYTES = 800_000
TAIL_BYTES = 200_000
# The server drops output that comes too fast, and the page stalls before that.
SECONDS_BETWEEN_PRINTS = 0.05


class Front:
    """One cell's surroundings. This base shows nothing and cannot ask."""

    terminal = False  # a terminal gets text alone, and nothing is cut for it
    grading = False  # marks are being given, so an exercise that is left open has to fail

    def write(self, data: bytes) -> None:
        """Take what the program printed."""

    def tick(self) -> None:
        """Called often during a run, so that held-back text can go out."""

    def flush(self) -> None:
        """Send all held-back text now."""

    def show(self, output: Output, display_id: str | None = None) -> None:
        """Show something other than the result."""

    def update(self, output: Output, display_id: str) -> None:
        """Replace what was shown with this id, even after the cell has ended."""

    def result(self, output: Output) -> None:
        """Show the cell's one result."""

    def notice(self, text: str) -> None:
        """Show a warning."""
        self.flush()
        self.show(Output(text, markup.notice(text)))

    def frame(self, text: Callable[[], str]) -> None:
        """The program asks for its state to be shown now. Only a terminal does so during the run."""

    def progress(self, text: str) -> None:
        """Say how far a long run has come, in place of what was said last."""

    def ask(self) -> bytes:
        """More input, or nothing at its end."""
        return b""


class TextFront(Front):
    """A front for people: what is printed becomes text, in batches, and a flood loses its middle."""

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        self._room = HEAD_BYTES
        self._head = bytearray()
        self._tail = bytearray()
        self._dropped = 0
        self._printed_at = 0.0

    def print(self, text: str) -> None:
        """Show a batch of printed text."""
        raise NotImplementedError

    def write(self, data: bytes) -> None:
        head, tail = data[: self._room], data[self._room :]
        self._room -= len(head)
        self._head += head
        self._tail += tail
        if (excess := len(self._tail) - TAIL_BYTES) > 0:
            self._dropped += excess
            del self._tail[:excess]
        self.tick()

    def tick(self) -> None:
        if self._head and time.monotonic() - self._printed_at > SECONDS_BETWEEN_PRINTS:
            self._send(self._head)

    def flush(self) -> None:
        self._send(self._head)
        if self._dropped:
            text = f"{self._dropped:,} bytes of printed text are left out here."
            self._dropped = 0
            self._decoder.reset()
            self.show(Output(text, markup.notice(text)))
        self._send(self._tail)

    def close(self) -> None:
        """End the cell's text. Half a character, held back for its other half, shows as U+FFFD."""
        self.flush()
        self._send(bytearray(), final=True)

    def _send(self, data: bytearray, final: bool = False) -> None:
        text = self._decoder.decode(data, final)
        data.clear()
        if text:
            self._printed_at = time.monotonic()
            self.print(text)


class NotebookFront(TextFront):
    """A front whose outputs can be replaced after they are shown, and which can prompt."""

    def __init__(self) -> None:
        super().__init__()
        self._progress_id: str | None = None

    def prompt(self, text: str) -> str | None:
        """A typed line, or None where nobody can be asked."""
        raise NotImplementedError

    def ask(self) -> bytes:
        line = self.prompt("Input (%eof ends it): ")
        return b"" if line is None or line.strip() == "%eof" else encodable(line).encode() + b"\n"

    def progress(self, text: str) -> None:
        if self._progress_id:
            self.update(markup.remark(text), self._progress_id)
        else:
            self._progress_id = new_display_id()
            self.show(markup.remark(text), self._progress_id)


class Collector(TextFront):
    """Keeps a cell's outputs in order. It cannot ask for input."""

    def __init__(self) -> None:
        super().__init__()
        self.outputs: list[Output | str] = []  # a string is printed text
        self.text = ""  # of the result
        self.shown: list[str] = []  # the text of each other output

    def print(self, text: str) -> None:
        self.outputs.append(text)

    def show(self, output: Output, display_id: str | None = None) -> None:
        self.outputs.append(output)
        self.shown.append(output.text)

    def result(self, output: Output) -> None:
        self.outputs.append(output)
        self.text = output.text


def new_display_id() -> str:
    """Never used twice, or an update would also reach the outputs of an earlier run."""
    return os.urandom(12).hex()
