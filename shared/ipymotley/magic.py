"""What a magic is, and how a cell's text divides into magics and a program."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

from ipymotley.errors import ProgramError
from ipymotley.source import Place, Source, encodable, shorten

if TYPE_CHECKING:
    from ipymotley.session.cell import Cell

Action = Callable[["Cell[Any]", "Argument"], None]
_MAGIC_LINE = re.compile(r"%(\S+)[^\S\n]*(.*)\n?")


class Role(Enum):
    COMMAND = auto()  # acts at once, before any program
    OPTION = auto()  # changes how this cell's program is read or run
    PROGRAM = auto()  # supplies a program, so its cell replaces what it did when run again
    RESUME = auto()  # goes on with an earlier cell's program
    REPORT = auto()  # looks at the state, so it waits until the cell's program has run


@dataclass(frozen=True)
class Magic:
    usage: str  # such as "%steps N"; an argument in square brackets may be left out
    summary: str
    role: Role
    action: Action

    @property
    def name(self) -> str:
        return self.usage.split()[0][1:]

    @property
    def parameter(self) -> str:
        return self.usage.partition(" ")[2]


def magic(usage: str, role: Role) -> Callable[[Action], Magic]:
    """Define a magic. The function's docstring is what `%help` says of it."""
    return lambda action: Magic(usage, " ".join((action.__doc__ or "").split()), role, action)


@dataclass(frozen=True)
class MagicCall:
    """The rest of a magic's line."""

    magic: Magic
    place: Place

    @property
    def text(self) -> str:
        return self.place.text

    def wrong(self, expected: str) -> ProgramError:
        found = f"`{shorten(self.text)}`" if self.text else "nothing"
        message = f"%{self.magic.name} expected {expected}, but found {found}"
        return ProgramError(message, self.place, f"Usage: {self.magic.usage}")

    def check(self) -> None:
        parameter = self.magic.parameter
        if self.text and not parameter:
            raise self.wrong("nothing more on its line")
        if parameter and not self.text and not parameter.startswith("["):
            raise self.wrong(parameter)

    def whole_number(self, text: str | None = None) -> int:
        """The argument, or a part of it, as a number such as `5000`, `5,000` or `5_000`."""
        digits = self.text if text is None else text
        if not re.fullmatch(r"[0-9]{1,30}|[0-9]{1,3}([,_][0-9]{3}){1,9}", digits):
            raise self.wrong("a whole number")
        return int(digits.replace(",", ""))

    def json(self, expected: str) -> Any:
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            place = self.place.source.place(self.place.offset + error.pos)
            message = f"%{self.magic.name} expected {expected}, but this is not JSON ({error.msg.lower()})"
            raise ProgramError(message, place, f"Usage: {self.magic.usage}") from None
        except (RecursionError, ValueError):
            raise self.wrong(f"{expected} with less nesting and shorter numbers") from None

    def json_string(self) -> str:
        expected = "a string in double quotes"
        if not isinstance(value := self.json(expected), str):
            raise self.wrong(expected)
        return encodable(value)


def split(code: str, magics: Mapping[str, Magic]) -> tuple[list[MagicCall], Source]:
    """The leading lines that name a magic, and all the rest."""
    cell, calls, start = Source(code), [], 0
    while (line := _MAGIC_LINE.match(code, start)) and line[1] in magics:
        calls.append(MagicCall(magics[line[1]], cell.place(line.start(2), len(line[2].rstrip()))))
        start = line.end()
    return calls, Source(code[start:], first_line=len(calls) + 1)


def near_misses(program: Source, magics: Mapping[str, Magic]) -> Iterator[str]:
    """Hints for lines that look like magics, but are program text."""
    if "%" not in program.text:
        return
    for line in re.finditer(r"^[^\S\n]*%([A-Za-z]{2,20})(?!\S)", program.text, re.MULTILINE):
        word = line[1]
        if word in magics:
            place = program.place(line.start())
            yield f"`%{word}` on {place} is read as program text: magics go at the very top of a cell."
            return
        if line.start() == 0:
            from difflib import get_close_matches

            for name in get_close_matches(word.lower(), magics, n=1, cutoff=0.75):
                yield f"`%{word}` is not a magic, so it is read as program text. Did you mean `%{name}`?"
