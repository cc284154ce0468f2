"""What a language provides: a `Machine` that runs, a `Stepper` that explains, and a `Language` that shows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from markupsafe import Markup

from ipymotley.host import Host
from ipymotley.output import Output
from ipymotley.settings import Limit
from ipymotley.source import Source

if TYPE_CHECKING:
    from PIL.Image import Image

    from ipymotley.session.cell import Cell
    from ipymotley.magic import Magic

Snapshot = TypeVar("Snapshot")


class Machine(ABC, Generic[Snapshot]):
    """An interpreter, with its state and what is left of its program.

    After any exception but a `Pause` from `run`, the session restores a snapshot. So an error or an
    interrupt may leave a machine half changed.
    """

    def __init__(self, host: Host) -> None:
        self.host = host
        self.steps = 0  # counts up for good, so it belongs in no snapshot

    def begin(self, cell_id: str | None) -> None:
        """A cell with a program is about to load it. Needed only where cells own what they define."""

    def forget(self, cell_ids: Sequence[str]) -> None:
        """These cells were deleted."""

    @abstractmethod
    def load(self, source: Source, options: Mapping[str, str]) -> None:
        """Read a program, in place of what was left to run. The language's own magics set the options."""

    @property
    def unfinished(self) -> bool:
        """Whether `run` has more to do."""
        return False

    def prepare_resume(self) -> bool:
        """For `%continue`: get ready to go on with the paused program, if there is one."""
        return self.unfinished

    def run(self, budget: int) -> None:
        """Go on until the program ends, or until a step is due and `budget` of them have been taken.

        It may return sooner, once it has taken some. It adds to `steps`, even when it raises. A `Pause`,
        from a limit or from reading input, must leave the machine between two steps.
        """

    @abstractmethod
    def snapshot(self) -> Snapshot:
        """The state and what is left to run, as a value that never changes and any machine can restore.

        One is taken after every cell, so it shares what did not change with the one before. Two are
        equal when `%undo` would have nothing to take back.
        """

    @abstractmethod
    def restore(self, snapshot: Snapshot) -> None: ...

    @abstractmethod
    def text(self, most: int) -> str:
        """The result's text form. It may stop anywhere past `most` characters."""


M = TypeVar("M", bound=Machine[Any])


@dataclass(frozen=True)
class TraceRow:
    text: str
    cells: Sequence[str] = ()  # one for each of `Stepper.columns`; a terminal needs none


@dataclass(frozen=True)
class Scene:
    """One step in `%watch`: the rule, beside titled panels such as "Before" and "After"."""

    rule: Markup
    panels: Mapping[str, Markup]


class Stepper(ABC, Generic[M]):
    """Takes a machine's steps one at a time, and tells what each did."""

    columns: Sequence[str]  # of the trace's table, after the step's number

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


@dataclass(frozen=True)
class Draft:
    """A program that is being typed."""

    text: str
    cursor: int
    magics: frozenset[str] = frozenset()  # the names of those above it


@dataclass(frozen=True)
class Completions:
    start: int  # a choice replaces the text from here to the cursor
    choices: Mapping[str, str] = field(default_factory=dict)  # each with a word or two to show beside it
    inserts: Mapping[str, str] = field(default_factory=dict)  # what Notebook types, if not the choice itself


class Language(ABC, Generic[M]):
    name: str  # of the kernel, the lexer, the cell magic and the entry point
    title: str
    endings: Sequence[str]  # of its files, the usual one first
    binary_endings: Sequence[str] = ()  # files that reach `load` as bytes
    guide: str  # one screen for `%help`: paragraphs with `backticks`, and indented examples
    credit: str  # the language's author
    link: str  # to the original
    limits: Sequence[Limit] = ()  # a language that takes steps includes `step_limit(...)`
    magics: Sequence["Magic"] = ()
    savers: Mapping[str, Callable[[M], bytes]] = {}  # for `%save`, by ending
    rewinds = True  # before a cell runs again, go back to the state before its last run
    reads_bytes = False  # `%input < FILE` gives the file as it is, not as text
    counts_code_points = False  # a loose accent would be a character of its own, which deserves a notice

    @abstractmethod
    def machine(self, host: Host) -> M: ...

    def stepper(self, machine: M) -> Stepper[M]:
        """Needed for `%trace` and `%watch`, by a language that has a step limit."""
        raise NotImplementedError

    def displays(self, machine: M) -> Iterable[Output]:
        """What a run shows above its result. Not called for a terminal."""
        return ()

    def result(self, machine: M, text: str) -> Output | None:
        """The result of a run, given its text form. Not called for a terminal."""
        return Output(text) if text else None

    def after_run(self, cell: "Cell[M]") -> None:
        """Called once a run has shown its result, for what outlives the cell."""

    @abstractmethod
    def state(self, machine: M) -> Iterable[Output]:
        """All that the machine holds, for `%state`."""

    def canonical(self, text: str) -> str:
        """For `%expect`: a result as someone typed it, spelled as the language would."""
        return text

    def complete(self, machine: M, draft: Draft) -> Completions:
        return Completions(draft.cursor)

    def inspect(self, machine: M, draft: Draft) -> Output | None:
        return None

    def is_complete(self, draft: Draft) -> bool:
        """Whether Enter, in a console, runs this text or adds a line to it."""
        return True

    def image(self, machine: M) -> "Image | None":
        """For `Result.image`."""
        return None

    def buckets(self, machine: M) -> list[list[Any]] | None:
        """For `Result.buckets`."""
        return None
