"""A snapshot of all that a Modal notebook holds."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from ipymotley.record import Library, Record
from ipymotley.source import Place, Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items
from modal_kernel.model.rules import RuleSet
from modal_kernel.model.screen import Screen

DELIVERIES_OF_A_KIND = 3
MAX_DELIVERIES = 10
GRAMMAR_NAME = re.compile(r"<[^\W\d][^\s<>()]*>")
NUMBER = "<number>"  # the one grammar that is built in


@dataclass(frozen=True, eq=False)
class Program:
    """One run of a cell's text, or of a file."""

    record: Record  # of the cell that started it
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
    deliveries: tuple["Delivery", ...] = ()  # the last few, oldest first


@dataclass(frozen=True, eq=False)
class Delivery:
    """A program as it stood when events were queued for it. A replay from here tells what became of them."""

    tape: Tape
    rule_set: RuleSet
    screen: Screen
    kinds: frozenset[str]  # the first words of the new events, but for `Tic`
    count: int  # of the new events, which are the last in the queue


def with_events(tape: Tape, events: Items, rule_set: RuleSet, screen: Screen) -> Tape:
    """Queue events. Deliveries are kept by kind, so that a stream of ticks does not push out a key."""
    if not events:
        return tape
    queued = replace(tape, events=tape.events + events, deliveries=())
    kinds = frozenset(event[0] for event in events if event and type(event[0]) is str) - {"Tic"}
    alike = [delivery for delivery in tape.deliveries if delivery.kinds == kinds]
    dropped = alike[:1] if len(alike) >= (DELIVERIES_OF_A_KIND if kinds else 1) else []
    kept = [delivery for delivery in tape.deliveries if delivery not in dropped][-MAX_DELIVERIES:]
    return replace(queued, deliveries=(*kept, Delivery(queued, rule_set, screen, kinds, len(events))))


@dataclass(frozen=True)
class GrammarLine:
    """One `%grammar`. Its items are read when a law uses them, in that law's dialect."""

    name: str  # such as "<nat>"
    items: str
    place: Place = field(compare=False)  # of the items
    record: Record = field(compare=False)  # of its cell's run
    library: Library | None = field(compare=False)


def grammars_in_force(lines: Iterable[GrammarLine]) -> dict[str, list[GrammarLine]]:
    """The lines of each name. Those of one cell add up, and replace an earlier cell's or a library's."""
    by_name: dict[str, list[GrammarLine]] = {}
    for line in sorted(lines, key=lambda line: not line.library):
        by_name[line.name] = [*(old for old in by_name.get(line.name, ()) if old.record is line.record), line]
    return by_name


@dataclass(frozen=True)
class State:
    """See `Machine.snapshot`."""

    rule_set: RuleSet
    screen: Screen
    running: Tape | None
    waiting: Tape | None  # for an event
    aside: Tape | None  # paused, while the waiting program handles an event
    final: Tape | None = field(compare=False)  # the last program to end, with what it left
    grammars: tuple[GrammarLine, ...]

    @property
    def tapes(self) -> list[Tape]:
        """The programs that it holds, the one that ran last first."""
        return [tape for tape in (self.running, self.final, self.waiting, self.aside) if tape]
