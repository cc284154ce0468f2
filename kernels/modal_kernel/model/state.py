"""A snapshot of all that a Modal notebook holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from ipymotley.source import Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items
from modal_kernel.model.rules import Owner, Rank, RuleSet
from modal_kernel.model.screen import Screen

# How often each rule has fired. A rule is known by its rank, the text of its cell and its dialect, which
# stay the same when that cell runs again unchanged.
Fired: TypeAlias = Mapping[tuple[Rank, str, Dialect], int]


@dataclass(frozen=True, eq=False)
class Program:
    """One run of a cell's text, or of a file."""

    owner: Owner
    source: Source
    dialect: Dialect


@dataclass(frozen=True, eq=False)
class Tape:
    """A program, as far as it has got."""

    program: Program
    items: Items
    events: Items = ()  # queued for it
    handles_events: bool = False  # it has asked for one
    has_waited: bool = False  # and has found the queue empty


@dataclass(frozen=True)
class State:
    """See `Machine.snapshot`."""

    rule_set: RuleSet
    screen: Screen
    running: Tape | None
    waiting: Tape | None  # for an event
    aside: Tape | None  # paused, while the waiting program handles an event
    final: Tape | None = field(compare=False)  # the last program to end, with what it left
    fired: Fired = field(compare=False)
    owner: Owner = field(compare=False)  # of the cell that last started a program
