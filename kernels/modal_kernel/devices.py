"""Thuesday: what `?:` sends to, and what `?~` reads from."""

import re
import sys
from collections.abc import Callable

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.source import Source, counted
from modal_kernel.arithmetic import DIGITS_PER_BIT, OPERATORS, answer, is_hexadecimal, number
from modal_kernel.items import SMALL, Item, Items, inside, text
from modal_kernel.syntax import parse
from modal_kernel.viewport import Screen, Viewport

VIEWPORT_ARGUMENTS = {
    "size": "w h",
    "pixel": "x y colour",
    "line": "x1 y1 x2 y2 colour",
    "rect": "x y w h colour",
    "fill-rect": "x y w h colour",
    "circ": "x y r colour",
    "fill-circ": "x y r colour",
    "@pixel": "x y",
}
_ESCAPE = re.compile(r"\\(.?)")
_ESCAPED = {"n": "\n", "t": "\t", "s": " "}


class Waiting(Exception):
    """A rule needs an event, and none is queued."""


class Quit(Exception):
    pass


class Devices:
    def __init__(self, host: Host) -> None:
        self.host = host
        self.viewport = viewport = Viewport()
        self.events: Items = ()
        self.handles_events = False  # the running program has asked for an event
        self.made = 0  # characters of long numbers, which the engine counts toward the tape's limit
        shapes: dict[str, Callable[..., int | None]] = {
            "size": self._resize,
            "pixel": viewport.pixel,
            "line": viewport.line,
            "rect": viewport.rect,
            "fill-rect": viewport.fill_rect,
            "circ": viewport.circ,
            "fill-circ": viewport.fill_circ,
            "@pixel": viewport.colour_at,
        }
        self._shapes = {
            name: (shapes[name], len(takes.split())) for name, takes in VIEWPORT_ARGUMENTS.items()
        }

    def send(self, message: Item, arguments: Items) -> Items:
        """Give a device the binding of `?:`, with those of `?0`, `?1` and so on. Returns its answer."""
        if message == "pixel" and len(arguments) == 3:  # a picture may be nothing but these
            x, y, colour = arguments
            if type(x) is type(y) is type(colour) is int:
                self.viewport.pixel(x, y, colour)
                self.viewport.drawn = True
                return ()
        if type(message) is str:
            if arguments and message in OPERATORS:
                return (self._calculate(message, arguments),)
            if arguments and message in self._shapes:
                return self._draw(message, arguments)
            if message == "@size":
                return ((self.viewport.width, self.viewport.height),)
            if message == "quit" and self.handles_events:
                raise Quit
        printed = message if type(message) is str else self.text(inside(message))
        self.host.print(_ESCAPE.sub(_unescaped, printed) if "\\" in printed else printed)
        return ()

    def read(self, device: Item) -> Items:
        if device == "Any":
            event, self.events = self.events[:1], self.events[1:]
            return event
        line = self.host.input.line()
        return ("EOF",) if line is None else parse(Source(line, name="the input"))

    def expect_events(self, count: int) -> None:
        self.handles_events = True
        if len(self.events) < count:
            raise Waiting

    def text(self, items: Items) -> str:
        """Shared trees can spell a text far longer than memory, so it is held to the tape's limit."""
        settings = self.host.settings
        spelling = text(items, settings.limit("tape"))
        settings.check("tape", len(spelling))
        return spelling

    def _calculate(self, sign: str, arguments: Items) -> Item:
        operate, value = OPERATORS[sign], number(arguments[0])
        try:
            for argument in arguments[1:]:
                value = operate(value, argument if type(argument) is int else number(argument))
        except ZeroDivisionError:
            raise ProgramError(
                f"division by zero in `{text(arguments, 60).replace(' ', f' {sign} ')}`"
            ) from None
        if not -SMALL < value < SMALL:
            digits = int(value.bit_length() * DIGITS_PER_BIT)
            self.host.settings.check("digits", digits)
            self.made += digits
        elif type(arguments[0]) is int:
            return value
        return answer(value, is_hexadecimal(arguments[0]))

    def _draw(self, name: str, arguments: Items) -> Items:
        draw, count = self._shapes[name]
        if len(arguments) < count:
            expected = f"{count} ({VIEWPORT_ARGUMENTS[name]}), bound to `?0` to `?{count - 1}`"
            raise ProgramError(
                f"`{name}` found {counted(len(arguments), 'argument')}, but expected {expected}"
            )
        colour = draw(*[item if type(item) is int else number(item) for item in arguments[:count]])
        if colour is not None:
            return (sys.intern(f"#{colour:06x}"),)
        self.viewport.drawn = True
        return ()

    def _resize(self, width: int, height: int) -> None:
        if width < 1 or height < 1:
            raise ProgramError("`size` found a side of 0 or less, but expected at least 1 by 1")
        self.host.settings.check("viewport", width * height)
        if width * height > sys.maxsize // 8:
            raise MemoryError
        self.viewport.restore(Screen.blank(width, height))


def _unescaped(escape: re.Match[str]) -> str:
    return _ESCAPED.get(escape[1], "")
