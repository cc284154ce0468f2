"""What a magic is, what it may do to its cell, and how a cell's text divides into magics and a program.

To add a magic, write a function under `@magic(...)` and list it in `Language.magics`.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, Protocol, TypeVar

from ipymotley.errors import ProgramError
from ipymotley.front import Front
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.output import Output
from ipymotley.settings import OFF
from ipymotley.source import Place, Source, encodable, shorten

M_co = TypeVar("M_co", covariant=True)
Action = Callable[[Any, "MagicCall"], None]  # the first argument is a `Cell`
Callback = Callable[[], None]
CURLY_QUOTES = "“”„‘’‚«»"
# nbgrader finds a teacher's solution and hidden cases by these lines. In Python they are comments, which
# some of our languages do not have, so every kernel passes over them.
MARKER = re.compile(r"^[^\S\n]*### (BEGIN|END) (SOLUTION|HIDDEN TESTS)[^\S\n]*$\n?", re.MULTILINE)
_MAGIC_LINE = re.compile(r"%(\S+)[^\S\n]*(.*)\n?")


@dataclass
class Plan:
    """What a cell is going to run, and how. Its magics fill this in."""

    sources: list[Source] = field(default_factory=list)  # to run in order; the last is stepped and shown
    options: dict[str, str] = field(default_factory=dict)  # for `Machine.load`
    input: Input | None = None
    resumes: bool = False  # go on with what the machine has left to run
    max_steps: int = OFF
    traced: bool = False
    # Each is called with a `stepping.recording.Recording` of the run, even if the run fails.
    on_recording: list[Callable[[Any], None]] = field(default_factory=list)
    # If set, this is called with the loaded machine in place of running it, as for `%live`.
    instead_of_run: Callback | None = None


class Link(Protocol[M_co]):
    """How a widget reaches the session after its cell has ended."""

    @property
    def cell_id(self) -> str | None:
        """The same for each run of a cell, where the front end sends ids."""

    @property
    def widgets(self) -> dict[str, Any]:
        """Where a session's open widgets find each other, under names of their own choosing."""

    def on_replaced(self, callback: Callback) -> Callback:
        """Call back once, when the cell is about to run again or is deleted. Returns a way to cancel."""

    def on_change(self, callback: Callback) -> Callback:
        """Call back after each later cell, and each change of the page. Returns a way to cancel."""

    def whole_page(self) -> M_co:
        """A silent copy of the machine, with the work and settings of the whole page.

        A `%reset` below the cell ends the page. A cell whose last run failed counts with the run before.
        """

    def live(self) -> AbstractContextManager[M_co]:
        """The session's own machine, in the state in which the cell's live program goes on."""

    def run(self, prepare: Callable[[], object], front: Front) -> None:
        """Inside `live`: call `prepare`, and run to the end. An error or a limit takes all of it back."""


class Cell(Protocol[M_co]):
    """All that a language's magic can see of the cell that it stands in."""

    @property
    def machine(self) -> M_co: ...

    @property
    def host(self) -> Host: ...

    @property
    def plan(self) -> Plan: ...

    @property
    def link(self) -> Link[M_co]: ...

    @property
    def has_program(self) -> bool: ...

    @property
    def ran(self) -> bool:
        """Whether the cell's program has run by now."""

    def show(self, output: Output) -> None: ...

    def last_attempt(self) -> M_co:
        """For `%why`: a machine as the last program left it, even if a failed check then took that back.

        If the program was another cell's, this shows a line that says which.
        """


class Role(Enum):
    """Decides when a magic acts."""

    VIEW = auto()  # acts at once, and changes nothing
    COMMAND = auto()  # acts at once, before any program, and may change the state or a setting
    OPTION = auto()  # changes how this cell's program is read or run
    PROGRAM = auto()  # supplies a program
    RESUME = auto()  # goes on with an earlier cell's program
    CHECK = auto()  # is part of an exercise's check
    REPORT = auto()  # looks at the state, so it waits until the cell's program has run


@dataclass(frozen=True)
class Magic:
    """One magic. Make it with the `magic` decorator."""

    usage: str  # such as "%steps N"; an argument in square brackets may be left out
    summary: str
    role: Role
    action: Action
    # It shows traces of cells that changed no state, such as how often a rule fired. So its output goes
    # stale when any cell above changes.
    reads_history: bool = False

    @property
    def name(self) -> str:
        return self.usage.split()[0][1:]

    @property
    def parameter(self) -> str:
        return self.usage.partition(" ")[2]


def magic(usage: str, role: Role, reads_history: bool = False) -> Callable[[Action], Magic]:
    """Define a magic. The function's docstring is what `%help` says of it."""
    return lambda action: Magic(usage, " ".join((action.__doc__ or "").split()), role, action, reads_history)


@dataclass(frozen=True)
class MagicCall:
    """One use of a magic. `text` is its argument: the rest of its line."""

    magic: Magic
    place: Place

    @property
    def text(self) -> str:
        return self.place.text

    def wrong(self, expected: str) -> ProgramError:
        """The error to raise when the argument is not what `expected` describes."""
        found = f"`{shorten(self.text)}`" if self.text else "nothing"
        message = f"%{self.magic.name} expected {expected}, but found {found}"
        return ProgramError(message, self.place, f"Usage: {self.magic.usage}")

    def check(self) -> None:
        """Raise unless there is an argument just where the usage asks for one."""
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
        """The argument, read as JSON."""
        try:
            return json.loads(self.text)
        except json.JSONDecodeError as error:
            place = self.place.source.place(self.place.offset + error.pos)
            message = f"%{self.magic.name} expected {expected}, but this is not JSON ({error.msg.lower()})"
            if place.text and place.text in CURLY_QUOTES:
                raise ProgramError(message, place, curly_quote(place)) from None
            raise ProgramError(message, place, f"Usage: {self.magic.usage}") from None
        except (RecursionError, ValueError):
            raise self.wrong(f"{expected} with less nesting and shorter numbers") from None

    def json_string(self) -> str:
        """The argument, read as a JSON string."""
        expected = "a string in double quotes"
        if not isinstance(value := self.json(expected), str):
            raise self.wrong(expected)
        return encodable(value)


def curly_quote(place: Place) -> str:
    """The advice for a quote that a word processor has bent."""
    return f'`{place.text}` (U+{ord(place.text):04X}) on {place} is a curly quote. Type a straight one, `"`.'


def split(code: str, magics: Mapping[str, Magic], first_line: int = 1) -> tuple[list[MagicCall], Source]:
    """The leading lines that name a magic, and all the rest."""
    cell, calls, start = Source(code, first_line), [], 0
    while line := _MAGIC_LINE.match(code, start) or MARKER.match(code, start):
        if line.re is _MAGIC_LINE:
            if line[1] not in magics:
                break
            calls.append(MagicCall(magics[line[1]], cell.place(line.start(2), len(line[2].rstrip()))))
        start, first_line = line.end(), first_line + 1
    return calls, Source(code[start:], first_line)


def without_markers(program: Source) -> Source:
    """A program as it runs, with no line of `MARKER` in it."""
    return replace(program, text=MARKER.sub("", program.text)) if "### " in program.text else program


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
