"""Thuesday's devices: what `?:` sends to, and what `?~` reads from."""

import re
import sys
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.source import Source, counted
from modal_kernel.model.arithmetic import (
    DIGITS_PER_BIT,
    MAX_QUICK_DIGITS,
    OPERATORS,
    answer,
    digits_written,
    is_hexadecimal,
    number,
)
from modal_kernel.model.items import SMALL, Item, Items, text
from modal_kernel.model.numerals import count_trees
from modal_kernel.runtime.limits import Growth
from modal_kernel.runtime.viewport import Viewport
from modal_kernel.syntax.parser import parse


class ViewportDevice(NamedTuple):
    """A word that `?:` sends to the viewport."""

    arguments: str  # their names, for messages. `r` is held to the limit on a radius
    method: Callable[..., int | None]
    reads: bool = False  # it answers with a colour, rather than drawing


VIEWPORT_DEVICES = {
    "size": ViewportDevice("w h", Viewport.resize),
    "pixel": ViewportDevice("x y colour", Viewport.pixel),
    "line": ViewportDevice("x1 y1 x2 y2 colour", Viewport.line),
    "rect": ViewportDevice("x y w h colour", Viewport.rect),
    "fill-rect": ViewportDevice("x y w h colour", Viewport.fill_rect),
    "circ": ViewportDevice("x y r colour", Viewport.circ),
    "fill-circ": ViewportDevice("x y r colour", Viewport.fill_circ),
    "@pixel": ViewportDevice("x y", Viewport.colour_at, reads=True),
}
VIEWPORT_ARGUMENTS = {name: device.arguments for name, device in VIEWPORT_DEVICES.items()}
READING_DEVICES = frozenset(name for name, device in VIEWPORT_DEVICES.items() if device.reads)
MAX_UNKNOWN_DEVICES = 50
SMALL_DIGITS = len(str(SMALL - 1))
_ESCAPE = re.compile(r"\\(.?)")
_ESCAPED = {"n": "\n", "t": "\t", "s": " "}


class Waiting(Exception):
    """A rule needs an event, and none is queued."""


class Quit(Exception):
    """The program has sent `quit`."""


class Devices:
    """Printing, input, arithmetic, the viewport and the queue of events."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self.viewport = Viewport()
        self.events: Items = ()
        self.handles_events = False  # the running program has asked for an event
        self.unknown_devices: set[str] = set()  # words that were printed although they came with arguments
        self.growth = Growth(host)

    @property
    def allows_quick_answers(self) -> bool:
        """Whether every answer that compiled code works out itself is within the limit on digits."""
        return self.host.settings.limit("digits") >= MAX_QUICK_DIGITS

    def send(self, message: Item, arguments: Items) -> Items:
        """Give a device the binding of `?:`, with those of `?0`, `?1` and so on. Returns its answer."""
        if message == "pixel" and len(arguments) == 3:  # a short cut, since pictures send thousands
            x, y, colour = arguments
            if type(x) is type(y) is int:
                self.viewport.pixel(x, y, colour if type(colour) is int else self.number(colour))
                self.viewport.drawn = True
                return ()
        if type(message) is str:
            if arguments and message in OPERATORS:
                return (self._calculate(message, arguments),)
            if arguments and message in VIEWPORT_DEVICES:
                return self._draw(message, arguments)
            if message == "@size":
                return ((self.viewport.width, self.viewport.height),)
            if message == "quit" and self.handles_events:
                raise Quit
            if len(arguments) > 1 and len(self.unknown_devices) < MAX_UNKNOWN_DEVICES:
                self.unknown_devices.add(message)
        if type(message) is tuple:
            printed = self.text(message)
        else:
            printed = str(message)
            self.growth.characters += len(printed)
        self.host.print(_without_escapes(printed) if "\\" in printed else printed)
        return ()

    def print_binding(self, item: Item) -> None:
        """Print as the 2026 dialect does: a word as its text, and a tree as the number of its `(`."""
        if type(item) is tuple:
            self.host.print(str(answer(count_trees(item), hexadecimal=False)))
        else:
            self.host.print(_ESCAPE.sub(lambda escape: _ESCAPED.get(escape[1], " "), str(item)))

    def read(self, device: Item) -> Items:
        """What `?~` writes: the next event, or a line of input."""
        if device == "Any":
            event, self.events = self.events[:1], self.events[1:]
            return event
        line = self.host.input.line(partial(self.host.settings.check, "tape"))
        self.growth.characters += len(line or "")
        return ("EOF",) if line is None else parse(Source(line, name="the input"))

    def expect_events(self, count: int) -> None:
        """Raise `Waiting` unless this many events are queued."""
        self.handles_events = True
        if len(self.events) < count:
            raise Waiting

    def text(self, items: Items) -> str:
        """The text of items. Shared trees can make it far longer than memory, so the tape's limit applies."""
        spelling = text(items, self.host.settings.limit("tape"))
        self.growth.add(len(spelling))
        return spelling

    def number(self, item: Item) -> int:
        """The value of an argument, which is held to the limit on digits before it is worked out."""
        if type(item) is str and len(item) > SMALL_DIGITS:
            self.host.settings.check("digits", digits_written(item))
        return number(item)

    def _calculate(self, sign: str, arguments: Items) -> Item:
        operate, first = OPERATORS[sign], arguments[0]
        hexadecimal = type(first) is str and is_hexadecimal(first)
        value = int(first[1:], 16) if hexadecimal and len(first) <= SMALL_DIGITS else self.number(first)
        try:
            for item in arguments[1:]:
                value = operate(value, item if type(item) is int else self.number(item))
        except ZeroDivisionError:
            sum_text = text(arguments, 60)[:200].replace(" ", f" {sign} ")
            raise ProgramError(f"division by zero in `{sum_text}`") from None
        if -SMALL < value < SMALL and self.allows_quick_answers:
            return answer(value, hexadecimal)
        # This estimate is never too high. It refuses a vast answer before time is spent on spelling it.
        self.host.settings.check("digits", int(value.bit_length() * DIGITS_PER_BIT * 0.8))
        word = answer(value, hexadecimal)
        digits = len(str(word).lstrip("-#"))
        self.host.settings.check("digits", digits)
        if not self.allows_quick_answers:
            self.host.settings.check("digits", max(map(digits_written, arguments)))
        self.growth.characters += digits
        return word

    def _draw(self, name: str, arguments: Items) -> Items:
        device = VIEWPORT_DEVICES[name]
        takes = device.arguments.split()
        if len(arguments) < len(takes):
            expected = f"{len(takes)} ({device.arguments}), bound to `?0` to `?{len(takes) - 1}`"
            raise ProgramError(
                f"`{name}` found {counted(len(arguments), 'argument')}, but expected {expected}"
            )
        if "r" in takes:  # each row of a circle takes a square root, which is slow for a long number
            self.host.settings.check("radius", digits_written(arguments[takes.index("r")]))
        numbers = [item if type(item) is int else self.number(item) for item in arguments[: len(takes)]]
        if name == "size":
            self._check_viewport(*numbers)
        colour = device.method(self.viewport, *numbers)
        if device.reads:
            return (sys.intern(f"#{colour:06x}"),)
        self.viewport.drawn = True
        return ()

    def _check_viewport(self, width: int, height: int) -> None:
        if width < 1 or height < 1:
            raise ProgramError("`size` found a side of 0 or less, but expected at least 1 by 1")
        self.host.settings.check("viewport", width * height)
        if width * height > sys.maxsize // 8:
            raise MemoryError


def _without_escapes(printed: str) -> str:
    if printed.count("\\") == 1:  # as in most words that are printed
        before, _, after = printed.partition("\\")
        return before + _ESCAPED.get(after[:1], "") + after[1:]
    return _ESCAPE.sub(lambda escape: _ESCAPED.get(escape[1], ""), printed)
