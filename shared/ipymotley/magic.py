"""What a magic is, and what it may do to its cell.

To add a magic, write a function under `@magic(...)` and list it in `Language.magics`. Other code knows a
magic only by what it declares there, and never by its name.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

from ipymotley.errors import ProgramError
from ipymotley.front import Front
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.output import Output
from ipymotley.settings import OFF
from ipymotley.source import CellLabel, Place, Source, shorten

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
M_co = TypeVar("M_co", covariant=True)
Callback = Callable[[], None]


@dataclass
class Plan:
    """What a cell is going to run, and how. Its magics fill this in."""

    sources: list[Source] = field(default_factory=list)  # to run in order; the last is stepped and shown
    options: dict[str, str] = field(default_factory=dict)  # for `Machine.load`
    input: Input | None = None
    resumes: bool = False  # go on with what the machine has left to run
    max_steps: int = OFF
    traced: bool = False
    traced_word: str | None = None  # only the steps that involve it are listed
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
    def label(self) -> CellLabel: ...

    @property
    def has_program(self) -> bool: ...

    @property
    def ran(self) -> bool:
        """Whether the cell's program has run by now."""

    def show(self, output: Output) -> None: ...

    def last_attempt(self, only_if_failed: bool = False) -> M_co:
        """For `%why`: a machine as the last program left it, even if a failed check then took that back.

        Its `host.record` is that program's. If the program was another cell's, a line says which.
        With `only_if_failed`, a program that ended well gives the cell's own machine, and no such line.
        """


class Role(Enum):
    """What a magic does. This decides when it acts, and which outputs are stale when its cell is."""

    # These act at once, in the order in which they are written.
    VIEW = auto()  # shows something that does not depend on the state
    SETTING = auto()  # sets a setting, or shows it if there is no argument
    COMMAND = auto()  # may change the state
    RESET = auto()  # leaves nothing of the state before it
    OPTION = auto()  # changes how this cell's program is read or run
    PROGRAM = auto()  # supplies a program
    RESUME = auto()  # goes on with an earlier cell's program
    LIBRARY = auto()  # adds the definitions of a file to the state
    GRAMMAR = auto()  # adds to the state a set of inputs for laws
    # These make up an exercise. Under a `CASE`, the other two belong to that case.
    CASE = auto()
    INPUT = auto()
    CHECK = auto()
    # So do these, which belong to no case. A law acts after the cell's program and its cases.
    FORALL = auto()  # says which inputs the laws below it get
    LAW = auto()
    # These wait until the cell's program has run, as a `CHECK` does.
    REPORT = auto()  # shows the state
    SAVE = auto()  # writes the state to the file that it names
    # This one waits too, but acts even if the run has paused or failed.
    EXPLAIN = auto()  # describes this cell's run, or with no program, the last run above


CHECKS = (Role.CASE, Role.CHECK, Role.LAW)  # any of these makes a cell an exercise
# The lines of an exercise that are the teacher's, and no part of the answer.
EXERCISE_LINES = (*CHECKS, Role.INPUT, Role.FORALL, Role.GRAMMAR)


@dataclass(frozen=True)
class Argument(Generic[T_co]):
    """The type of a magic's argument. `arguments.py` has the common ones."""

    read: Callable[["MagicCall[Any]"], T_co]  # raises `call.wrong(...)` if the text is not of this type
    words: Sequence[str] = ()  # that Tab offers
    file_after: str | None = None  # Tab offers file names after this text
    is_optional: bool = False
    is_json: bool = False
    is_program_text: bool = False  # Tab offers what it would in a program


def _nothing(call: "MagicCall[Any]") -> Any:
    if call.text:
        raise call.wrong("nothing more on its line")


NOTHING = Argument(_nothing, is_optional=True)


@dataclass(frozen=True)
class Magic:
    """One magic. Make it with the `magic` decorator, which explains the fields."""

    usage: str
    summary: str
    role: Role
    action: Callable[[Any, "MagicCall[Any]"], None]  # the first argument is a `Cell`
    argument: Argument[Any]
    option: str | None
    reads_history: bool
    needs_program: bool

    @property
    def name(self) -> str:
        return self.usage.split()[0][1:]


def magic(
    usage: str,
    role: Role,
    argument: Argument[T] = NOTHING,
    *,
    option: str | None = None,
    reads_history: bool = False,
    needs_program: bool = False,
) -> Callable[[Callable[[Any, "MagicCall[T]"], None]], Magic]:
    """Define a magic. `%help` shows its `usage`, such as "%steps N", and the function's docstring.

    `option` is the key under which `Machine.load`, and whatever else reads the program, gets the argument.
    `reads_history` says that the output depends on cells that changed no state, as a count of firings does.
    `needs_program` makes a console wait for a program under it, as it does for an option or an exercise.
    """

    def define(action: Callable[[Any, "MagicCall[T]"], None]) -> Magic:
        summary = " ".join((action.__doc__ or "").split())
        waits = needs_program or role in (Role.OPTION, Role.INPUT, Role.FORALL, *CHECKS)
        return Magic(usage, summary, role, action, argument, option, reads_history, waits)

    return define


@dataclass(frozen=True, eq=False)
class MagicCall(Generic[T_co]):
    """One use of a magic."""

    magic: Magic
    place: Place  # of its argument, which is the rest of its line
    is_hidden: bool = False  # it stands in a block of hidden tests

    @property
    def role(self) -> Role:
        return self.magic.role

    @property
    def text(self) -> str:
        """The argument as it was typed."""
        return self.place.text

    @cached_property
    def value(self) -> T_co:
        """The argument as its type reads it. Raises `ProgramError` if it is missing or wrong."""
        argument: Argument[T_co] = self.magic.argument
        if not (self.text or argument.is_optional):
            raise self.wrong(self.magic.usage.partition(" ")[2])
        return argument.read(self)

    def wrong(self, expected: str) -> ProgramError:
        """The error to raise when the argument is not what `expected` describes."""
        found = f"`{shorten(self.text)}`" if self.text else "nothing"
        message = f"%{self.magic.name} expected {expected}, but found {found}"
        return ProgramError(message, self.place, f"Usage: {self.magic.usage}")
