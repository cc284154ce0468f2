"""What one run of a cell did, written down as it happens."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from ipymotley.source import Place

# How often each rule has fired. The language chooses a rule's key, which has to be the same in every case
# of an exercise, although each case defines the rule anew.
Fired = Mapping[Hashable, int]
STD = "std"  # the name, and the key, of a language's standard library


@dataclass(frozen=True)
class Definition:
    """A rule, a section or a name that a run defined."""

    value: Any  # the language's own object for it
    locate: Callable[[], Place | None]  # finds where it is written, which may take a search of the text


@dataclass(frozen=True)
class Library:
    """A file, a notebook or `std`, as `%use` has read it."""

    key: str  # the same for every way to name it
    version: bytes  # a hash of its text
    name: str = field(compare=False)  # for messages
    used_by: "Record" = field(compare=False)  # the run of the cell that loaded it


@dataclass(eq=False)
class Record:
    """Magics and the machine fill this in through `Host.record`. It covers all the cases of a cell."""

    cell_name: str = "a cell"  # such as "cell [4]"
    number: int = field(default_factory=count().__next__)  # a later record has a higher one
    steps: int = 0
    settings: dict[str, int | str] = field(default_factory=dict)  # all that it set, changed or not
    defined: dict[Hashable, Definition] = field(default_factory=dict)  # by the same keys as `fired`
    fired: Counter[Hashable] = field(default_factory=Counter)
    files: dict[Path, object] = field(default_factory=dict)  # each one read, with its `files.fingerprint`
    saved: dict[Path, object] = field(default_factory=dict)  # likewise, each one written

    def define(self, key: Hashable, value: Any, place: Place | None) -> None:
        """Add a definition whose place is already known."""
        self.defined[key] = Definition(value, lambda: place)

    def unfired(self) -> list[Definition]:
        """The definitions that did not fire in any case, oldest first."""
        return [definition for key, definition in self.defined.items() if not self.fired[key]]

    def added_to(self, totals: Fired) -> Fired:
        """The totals of earlier runs, with this run's firings added."""
        if not self.fired:
            return totals
        return {**totals, **{key: totals.get(key, 0) + times for key, times in self.fired.items()}}
