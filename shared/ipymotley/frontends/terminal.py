"""The command line's front: standard input and output are the program's, and the rest is standard error."""

import errno
import os
import re
import sys
from collections.abc import Callable
from io import BufferedReader
from typing import TextIO, cast

from ipymotley.errors import ProgramError
from ipymotley.front import Front
from ipymotley.output import Output

CHUNK = 1 << 16
_LIMIT_MAGIC = re.compile(r"`%limit ([\w ]+)`")


class Terminal(Front):
    """Shows text alone, and cuts nothing."""

    terminal = True

    def __init__(self, result_is_output: bool) -> None:
        self._result_is_output = result_is_output  # for a language that cannot print
        self._line_is_open = False

    def write(self, data: bytes) -> None:
        _send(sys.stdout, data)
        self._line_is_open = not data.endswith(b"\n")

    def show(self, output: Output, display_id: str | None = None) -> None:
        self.end_line()
        _send(sys.stderr, _line(output.text))

    def frame(self, text: Callable[[], str]) -> None:
        self.show(Output(text()))

    def result(self, output: Output) -> None:
        if self._result_is_output:
            self.write(_line(output.text))
        else:
            self.show(output)

    def notice(self, text: str) -> None:
        self.end_line()
        say(text)

    def ask(self) -> bytes:
        # Whatever has arrived, so that a program can answer one line before the next is sent.
        return cast(BufferedReader, sys.stdin.buffer).read1(CHUNK) if sys.stdin else b""

    def end_line(self) -> None:
        """Where both streams share a screen, our words must not run on from the program's."""
        if self._line_is_open and os.isatty(1) and os.isatty(2):
            _send(sys.stderr, b"\n")
        self._line_is_open = False


def say(text: str) -> None:
    """A message on standard error, with its advice on limits spelled for the command line."""
    text = _LIMIT_MAGIC.sub(lambda advice: f"`--limit {advice[1].replace(' ', '=')}`", text)
    _send(sys.stderr, _line(text))


def _line(text: str) -> bytes:
    """UTF-8 whatever the locale, as programs print it."""
    return text.encode(errors="replace") + b"\n"


def _send(stream: TextIO | None, data: bytes) -> None:
    if not stream:
        return  # the process was started without it
    try:
        stream.buffer.write(data)
        stream.buffer.flush()
    except OSError as error:
        # Python flushes again as it exits, and would report the same failure with a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the second for a closed pipe
            raise BrokenPipeError from None
        raise ProgramError(f"cannot write the output: {str(error.strerror).lower()}") from None
