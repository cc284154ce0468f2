"""What a motif cell did: the names that it defined, and the keys that it added to the lookup."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeVar

from ipymotley.language import Changes, Draft, Effect
from ipymotley.source import counted
from motif_kernel.machine import MotifMachine, State

Value = TypeVar("Value")


class MotifChanges(Changes[State]):
    """See `Changes`."""

    def describe(self, before: State, after: State) -> str:
        parts = [f"the name `{name}`" for name in _added(before.names, after.names)]
        if keys := _added(before.lookup, after.lookup):
            parts.append(counted(len(keys), "lookup key"))
        return " and ".join(parts) or "the work"

    def effect(self, state: State, program: Draft) -> Effect:
        return Effect.UNKNOWN if "define" in program.magics else Effect.NONE

    def carry_over(self, before: State, after: State, onto: State, same_start: bool) -> State:
        return State(
            {**onto.lookup, **_added(before.lookup, after.lookup)},
            {**onto.names, **_added(before.names, after.names)},
            {**onto.by_cell, **_added(before.by_cell, after.by_cell)},
            onto.last if after.last is before.last else after.last,
        )

    def would_apply(
        self, machine: MotifMachine, program: Draft, below: Sequence[tuple[State, State]]
    ) -> tuple[int, str] | None:
        words = set(re.findall(r"[\w.]+", program.text)) - machine.state.names.keys()
        for index, (before, after) in enumerate(below):
            for name in sorted(words & _added(before.names, after.names).keys()):
                return index, f"the name `{name}`"
            for key in sorted(
                words & _added(before.lookup, after.lookup).keys() - machine.state.lookup.keys()
            ):
                return index, f"the lookup's key `{key}`"
        return None

    def live_state(self, own: State, whole_page: State) -> State:
        return whole_page


def _added(before: Mapping[str, Value], after: Mapping[str, Value]) -> dict[str, Value]:
    return {} if after is before else {key: value for key, value in after.items() if before.get(key) != value}
