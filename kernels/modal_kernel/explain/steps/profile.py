"""How often each rule fired in one cell, for `%profile`."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import partial

from ipymotley.language import RuleCount
from ipymotley.source import shorten
from modal_kernel.explain.notation import Notation
from modal_kernel.model.rules import Rule
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.places import place_of

WIDTH = 60


def rule_counts(machine: ModalMachine) -> Iterator[RuleCount]:
    """The rules in force. Then those that fired but are gone, by left side, since a variable makes many."""
    record, rule_set, notation = machine.host.record, machine.rule_set, Notation(machine.dialect)
    counts = record.fired.copy()
    for rank, rule in rule_set.in_force(machine.dialect):
        left, locate = notation.abridged(rule.left, WIDTH), partial(place_of, rule_set, rank, rule)
        yield RuleCount(rule_set.number(rank), left, locate, counts.pop(rule.key(rank), 0))
    known: dict[Hashable, Rule] = {key: definition.value for key, definition in record.defined.items()}
    for rank, rule in rule_set.rules_at(range(len(rule_set.cells))):
        known[rule.key(rank)] = rule
    gone = Counter[str]()
    for key, times in counts.items():
        if isinstance(key, str) or key in known:
            gone[key if isinstance(key, str) else known[key].left_text] += times
    for left, times in (+gone).items():
        yield RuleCount("", f"{shorten(left, WIDTH)} [no longer in force]", lambda: None, times)
