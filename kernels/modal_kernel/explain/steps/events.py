"""The last few events of a waiting program, and the rule that took each.

A running program keeps no such record, which would slow it down. It only keeps the state in which each of
its last few deliveries of events found it. This replays those on a silent machine.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.output import Output
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.steps.stepper import label_of
from modal_kernel.model.items import Item, Items, same, text
from modal_kernel.model.state import Delivery, State
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.engine import Until
from modal_kernel.runtime.machine import ModalMachine

MAX_EVENTS = 8
MAX_OF_A_KIND = 6
# These come so often that they would leave no room for a key.
MAX_OF_FREQUENT_KINDS = {"Tic": 1, "Move": 2}
MAX_STEPS = 20_000  # in the replay of one delivery
MAX_STEPS_FOLLOWED = 200  # after an event was read
MAX_ITEMS = 300  # of one step, among which an event is looked for
WIDTH = 80
LEFT = "no rule: it was left on the tape"


@dataclass
class Fate:
    """What became of one event."""

    event: Items
    rule: str = ""  # its number and definition
    remark: str = "not read yet"  # if there is no rule


def recent_events(machine: ModalMachine) -> Output | None:
    """The table for `%state` and `%why`, oldest first. There is none unless a program waits."""
    deliveries = machine.waiting.deliveries if machine.waiting else ()
    fates = [fate for delivery in deliveries for fate in _replay(delivery, machine)]
    kept: list[Fate] = []
    for fate in reversed(fates):
        alike = sum(same(fate.event[:1], other.event[:1]) for other in kept)
        most = MAX_OF_FREQUENT_KINDS.get(text(fate.event[:1], WIDTH), MAX_OF_A_KIND)
        if alike < most and len(kept) < MAX_EVENTS:
            kept.insert(0, fate)
    if not kept:
        return None
    events = [Notation().clipped([fate.event], WIDTH) for fate in kept]
    lines = markup.text_table([(event, f.rule or f.remark) for event, f in zip(events, kept, strict=True)])
    rows = [
        (markup.code(event), markup.code(fate.rule) if fate.rule else markup.muted(fate.remark))
        for event, fate in zip(events, kept, strict=True)
    ]
    return Output(
        f"The last events, and what took each:\n{lines}", markup.table(["Last events", "Taken by"], rows)
    )


def _replay(delivery: Delivery, original: ModalMachine) -> list[Fate]:
    """An event is taken by the first step that matches it and does not just write it again."""
    machine, tape = ModalMachine(Host(original.host.settings)), delivery.tape
    machine.restore(State(delivery.rule_set, delivery.screen, tape, None, None, None, ()))
    fates = [Fate(event) for event in tape.events]
    read, followed = 0, dict[int, int]()  # for each event that is still on the tape, the step that read it
    for until in _steps(machine):
        assert until.step
        action = until.step[0]
        matched = action.matched(until.step) if followed else ()
        for at, read_at in list(followed.items()):
            fate = fates[at]
            if _holds(matched, fate.event):
                name = Notation().rule(action.rule, WIDTH) if isinstance(action, RuleRewrite) else "a lambda"
                step = f"{label_of(until.step, machine.rule_set)} {name}"
                if not _holds(until.written, fate.event):
                    fate.rule = step
                    del followed[at]
                    continue
                fate.remark = f"{LEFT}, by {step}"
            if machine.steps > read_at + MAX_STEPS_FOLLOWED:
                del followed[at]
        while read < len(fates) - len(machine.devices.events):
            fates[read].remark = LEFT
            followed[read], read = machine.steps, read + 1
        if read == len(fates) and not followed:
            break
    if machine.unfinished:
        for fate in fates[read:]:
            fate.remark = "too many steps to follow"
    return fates[-delivery.count :]


def _steps(machine: ModalMachine) -> Iterator[Until]:
    with contextlib.suppress(ProgramError):
        while machine.unfinished and machine.steps < MAX_STEPS:
            machine.run(1, until := Until())
            if until.step:
                yield until


def _holds(items: Items, event: Item) -> bool:
    trees = [item for item in items if type(item) is tuple]
    for tree in islice(trees, MAX_ITEMS):
        if len(tree) == len(event) and same(tree, event):
            return True
        trees += [item for item in tree[:MAX_ITEMS] if type(item) is tuple]
    return False
