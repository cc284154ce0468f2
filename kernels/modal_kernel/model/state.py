"""A snapshot of all that a Modal notebook holds."""

from dataclasses import dataclass, field, replace

from ipymotley.record import Record
from ipymotley.source import Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items
from modal_kernel.model.rules import RuleSet
from modal_kernel.model.screen import Screen

DELIVERIES_OF_A_KIND = 3
MAX_DELIVERIES = 10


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
class State:
    """See `Machine.snapshot`."""

    rule_set: RuleSet
    screen: Screen
    running: Tape | None
    waiting: Tape | None  # for an event
    aside: Tape | None  # paused, while the waiting program handles an event
    final: Tape | None = field(compare=False)  # the last program to end, with what it left

    @property
    def tapes(self) -> list[Tape]:
        """The programs that it holds, the one that ran last first."""
        return [tape for tape in (self.running, self.final, self.waiting, self.aside) if tape]
