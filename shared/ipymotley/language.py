"""The interface between Motley and a language. Start here.

A language provides a `Machine` that runs programs, and a `Language` that describes it and shows its state.
It may add a `Stepper`, which explains single steps, and `Changes`, which describes what a cell did.
Only the abstract methods are required: each of the others makes some feature better.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from markupsafe import Markup

from ipymotley.errors import ProgramError
from ipymotley.explain.calls import CallLog
from ipymotley.host import Host
from ipymotley.magic import Cell, Magic
from ipymotley.output import Output
from ipymotley.record import Library, Record
from ipymotley.settings import FILE, MAGIC, SECONDS, Limit
from ipymotley.source import Place, Source

if TYPE_CHECKING:
    from PIL.Image import Image

Snapshot = TypeVar("Snapshot")


class Machine(ABC, Generic[Snapshot]):
    """An interpreter, with its state and what is left of its program.

    After any exception but a `Pause` from `run`, the session restores a snapshot. So an error or an
    interrupt may leave a machine half changed.
    """

    def __init__(self, host: Host) -> None:
        self.host = host
        self.steps = 0  # only ever counts up, so it belongs in no snapshot

    @abstractmethod
    def load(self, source: Source, options: Mapping[str, str]) -> None:
        """Read a program, in place of what was left to run. The language's own magics set the options."""

    def load_case(self, given: Source, program: Source | None, options: Mapping[str, str]) -> None:
        """Load a program to run from the state that a `%given` describes. See `Language.given_is_start`.

        With no program, load the last one that ran.
        """
        raise NotImplementedError

    @property
    def unfinished(self) -> bool:
        """Whether `run` has more to do."""
        return False

    @property
    def next_place(self) -> Place | None:
        """The program text of the step that is due, for the limit on steps to point at."""
        return None

    def prepare_resume(self) -> bool:
        """Get ready for `%continue`. Returns False if no program is paused."""
        return self.unfinished

    def run(self, budget: int) -> None:
        """Go on until the program ends, or until a step is due and `budget` of them have been taken.

        It may return sooner, once it has taken some. It adds to `steps`, even when it raises. A `Pause`,
        from a limit or from reading input, must leave the machine between two steps.
        """

    def update_record(self) -> None:
        """Add to `host.record` what was defined and fired since the last call.

        It is called whenever a run stops, so that each step has to update only a plain counter.
        """

    # The next three are for `%use`. See `Language.std`.

    def holds_library(self, library: Library) -> bool:
        """Whether this very version of a library is part of the state."""
        raise NotImplementedError

    def begin_library(self, library: Library) -> None:
        """Note that what is defined next belongs to a library. It is called before each of its programs."""
        raise NotImplementedError

    def keep_libraries(self, loaded: Snapshot, options: Mapping[str, str]) -> None:
        """Take what lasts from a copy of this machine that has loaded libraries. `options` are the cell's."""
        self.restore(loaded)

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """The state and what is left to run, as a value that never changes and any machine can restore.

        One is taken after every cell, so it shares what did not change with the one before. Two are
        equal when `%undo` would have nothing to take back.
        """

    @abstractmethod
    def restore(self, snapshot: Snapshot) -> None:
        """Go to this state, and forget all else about earlier runs.

        Every cell and every case starts with this, so it should be quick if the machine is there already.
        """

    @abstractmethod
    def text(self, most: int) -> str:
        """The result's text form. It may stop anywhere past `most` characters."""


M = TypeVar("M", bound=Machine[Any])


@dataclass(frozen=True)
class TraceRow:
    """One step in `%trace`."""

    text: str
    cells: Sequence[str] = ()  # one for each of `Stepper.columns`; not needed if `Stepper.text_only`


@dataclass(frozen=True)
class Scene:
    """One step in `%watch`: the rule, beside titled panels such as "Before" and "After"."""

    rule: Markup
    panels: Mapping[str, Markup]


class Stepper(ABC, Generic[M]):
    """Takes a machine's steps one at a time, and tells what each did."""

    columns: Sequence[str]  # of the trace's table, after the step's number
    text_only = False  # set for a trace on a terminal, which wants each row's whole text and no HTML
    only: str | None = None  # set by `%trace WORD`: a step that does not involve this word gets no row
    measures = ("the state", "part")  # what `size` counts, as in "the tape grows by 3 characters"

    def __init__(self, machine: M) -> None:
        self.machine = machine

    def opening(self) -> TraceRow | None:
        """The trace's row for how things stand before the first step."""
        return None

    @abstractmethod
    def trace(self) -> TraceRow | None:
        """Take one step, if one is left. A step with no row is counted but not listed."""

    @abstractmethod
    def still(self) -> Scene:
        """How things stand, with nothing marked."""

    @abstractmethod
    def scene(self) -> Scene:
        """Take one step, and show it with what it matched and what it wrote marked."""

    @abstractmethod
    def rules(self) -> Mapping[str, str]:
        """What `%watch` offers to run until, as key and label. The machine is at the end of its run."""

    @abstractmethod
    def run_until(self, rule: str, budget: int) -> bool:
        """Take up to `budget` steps, quickly. Stop just after this rule fires, and say if it did."""

    def follow_calls(self, log: CallLog) -> Iterator[None]:
        """Take the remaining steps, and yield after each. Needed only with a `Language.call_name`.

        Tell the log of the calls that have ended, and then of any that the step begins, before yielding.
        Once the program has ended, end all the calls that are still open. If a step fails, raise its error.
        """
        raise NotImplementedError

    # The next three find out why a run does not end. They are called for thousands of steps, on a copy.

    def fire(self) -> str:
        """Take one step, and name the rule that took it, such as "rule 01, `x o`, on line 2"."""
        self.machine.run(1)
        return ""

    def size(self) -> int:
        """How large the state is. It is asked at each step, so it has to be cheap."""
        return 0

    def fingerprint(self) -> object:
        """A value that equals an earlier one only if the whole state is as it was then."""
        return self.machine.snapshot()


@dataclass(frozen=True)
class RuleCount:
    """One row of `%profile`."""

    name: str  # such as "03", or empty if rules have no numbers
    text: str  # short program text, such as its left side
    locate: Callable[[], Place | None]
    fired: int


@dataclass(frozen=True)
class Draft:
    """A program that is being typed, or that stands on the page."""

    text: str
    cursor: int = 0
    options: Mapping[str, str] = field(default_factory=dict)  # that the cell's magics declare
    choices: Mapping[str, str] = field(default_factory=dict)  # of the settings, for `Changes.effect`


@dataclass(frozen=True)
class Completions:
    """What Tab offers."""

    start: int  # a choice replaces the text from here to the cursor
    choices: Mapping[str, str] = field(default_factory=dict)  # each with a word or two to show beside it
    inserts: Mapping[str, str] = field(default_factory=dict)  # what Notebook types, if not the choice itself


class Effect(Enum):
    """What can be said of a program without running it."""

    NONE = auto()  # it cannot change the state
    FIXED = auto()  # it makes the same change whatever the state is, and `Changes.carry_over` is exact
    UNKNOWN = auto()


class Changes(Generic[Snapshot]):
    """Describes what a cell did, from the snapshots `before` and `after` it.

    The defaults are safe for any language: a cell's work counts only on the state that it ran on.
    """

    def describe(self, before: Snapshot, after: Snapshot) -> str:
        """Name the change for `%undo`, which says "Took back 3 rules of cell [4]"."""
        return "the work"

    def effect(self, state: Snapshot, program: Draft) -> Effect:
        """What this program would do in this state. It decides which outputs are marked as stale."""
        return Effect.UNKNOWN

    def carry_over(
        self, before: Snapshot, after: Snapshot, onto: Snapshot, same_start: bool
    ) -> Snapshot | None:
        """Add a cell's work to another state, because cells above it have run again, moved or gone.

        `same_start` says that `onto` equals `before`. Returns None if the work does not fit. It is then
        left out until its cell runs again.
        """
        return after if same_start else None

    def without(self, state: Snapshot, old: Record, new: Record | None) -> Snapshot | None:
        """Take the definitions of an old run out of a state, for a front end that sends no page.

        `new` is the run that is about to take its place, or None if its cell was deleted. Returns None if
        a run's work cannot be taken out alone. The session then goes back to just before that run.
        """
        return None

    def would_apply(
        self, machine: Any, program: Draft, below: Sequence[tuple[Snapshot, Snapshot]]
    ) -> tuple[int, str] | None:
        """Find a rule or name that a cell below defined, and that this program would have used.

        `machine` is a silent copy, in the state that the program ran on. `below` has `before` and `after`
        for each cell. Returns an index into it, and words such as "the rule `<> a b`". It must be quick.
        """
        return None

    def live_state(self, own: Snapshot, whole_page: Snapshot) -> Snapshot:
        """The state in which a live program goes on: as its cell left it, with the whole page's rules."""
        return own


class Language(ABC, Generic[M]):
    """What Motley finds through a language's entry point."""

    name: str  # of the kernel, the lexer, the cell magic and the entry point
    title: str
    endings: Sequence[str]  # of its files, the usual one first
    binary_endings: Sequence[str] = ()  # files that reach `load` as bytes
    guide: str  # one screen for `%help`: paragraphs with `backticks`, and indented examples
    credit: str  # the language's author
    link: str  # to the original
    takes_steps = True  # then it also needs a `stepper`, and `step_limit(...)` among its limits
    limits: Sequence[Limit] = ()
    magics: Sequence[Magic] = ()
    savers: Mapping[str, Callable[[M], bytes]] = {}  # for `%save`, by ending
    exports: Mapping[str, Callable[[M], Any]] = {}  # Python values, by the attribute of `Result` to fill
    changes: Changes[Any] = Changes()
    given_is_start = False  # `%given` has the starting state, rather than text to run after the program
    call_name: str | None = None  # what a call starts with, "WORD" or "KEY". It gives the kernel `%calls`
    std: Path | None = None  # the file of its standard library. It gives the kernel `%use`
    other_steps = ""  # for `%profile`: what the steps are that `rule_counts` does not cover
    saves_last_program = False  # `%save` writes the last program's result, even if that changed no state
    reads_bytes = False  # `%input < FILE` gives the file as it is, not as text
    counts_code_points = False  # a loose accent would be a character of its own, which deserves a notice

    @property
    def all_limits(self) -> list[Limit]:
        """Its own limits, and those that the kernels share."""
        return [*self.limits, *([SECONDS] if self.takes_steps else []), FILE, MAGIC]

    @abstractmethod
    def machine(self, host: Host) -> M:
        """A machine in its first state."""

    def stepper(self, machine: M) -> Stepper[M]:
        """Needed for `%trace` and `%watch`."""
        raise ProgramError(f"{self.title} has no stepper, so its steps cannot be shown")

    @property
    def has_stepper(self) -> bool:
        """Whether the language has a `stepper` of its own."""
        return type(self).stepper is not Language.stepper

    def comments(self, program: Draft) -> Iterable[tuple[int, int]]:
        """The start and end offset of each comment. A `???` in one is not an exercise's blank."""
        return ()

    def hints(self, machine: M, source: Source, options: Mapping[str, str]) -> Iterable[str]:
        """Notices about a program that is about to be loaded, and may not mean what it seems to."""
        return ()

    def warnings(self, machine: M) -> Iterable[str]:
        """Notices about the program that has just ended, or that a limit or an interrupt has stopped."""
        return ()

    def rule_counts(self, machine: M) -> Iterable[RuleCount]:
        """For `%profile`: each rule that is in force or has fired, with its count in `host.record`."""
        return ()

    @property
    def has_profile(self) -> bool:
        """Whether the language has `rule_counts` of its own."""
        return type(self).rule_counts is not Language.rule_counts

    def displays(self, machine: M) -> Iterable[Output]:
        """What a run shows above its result. Not called for a terminal. Showing never changes a machine."""
        return ()

    def result(self, machine: M, text: str) -> Output | None:
        """The result of a run, given its text form. Not called for a terminal."""
        return Output(text) if text else None

    def after_run(self, cell: Cell[M]) -> None:
        """Called once a run has shown its result, to open a widget that outlives the cell."""

    @abstractmethod
    def state(self, machine: M) -> Iterable[Output]:
        """All that the machine holds, for `%state`."""

    def canonical(self, text: str) -> str:
        """A result as someone typed it, spelled as the language would."""
        return text

    def is_expected(self, machine: M, expected: str) -> bool:
        """Whether the result is the one that `%expect` names."""
        return self.canonical(machine.text(2 * len(expected) + 1000)) == self.canonical(expected)

    def difference(self, machine: M, expected: str) -> Output | None:
        """For a failed `%expect`: the wanted result beside the one found, with what differs marked."""
        return None

    def diagnose(self, machine: M, expected: str) -> Iterable[str]:
        """For a failed `%expect`: sentences on likely causes, such as the cell's rules that never fired."""
        return ()

    def illustrate(self, error: ProgramError) -> Output | None:
        """What to show above an error whose place cannot be quoted as text, such as a row of a picture."""
        return None

    def complete(self, machine: M, draft: Draft) -> Completions:
        """Answer Tab."""
        return Completions(draft.cursor)

    def inspect(self, machine: M, draft: Draft) -> Output | None:
        """Answer Shift+Tab."""
        return None

    def is_complete(self, draft: Draft) -> bool:
        """Whether Enter, in a console, runs this text or adds a line to it."""
        return True

    def image(self, machine: M) -> "Image | None":
        """For `Result.image`."""
        return None

    def copy(self, snapshot: object, host: Host) -> M:
        """A new machine in a given state. With a host of its own, it can run without anyone noticing."""
        machine = self.machine(host)
        machine.restore(snapshot)
        return machine
