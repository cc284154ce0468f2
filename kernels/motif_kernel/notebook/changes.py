"""What a motif cell did: the names that it defined, and the keys that it added to the lookup."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from ipymotley.errors import ProgramError
from ipymotley.language import Changes, Draft, Effect
from ipymotley.record import Record
from ipymotley.source import Source, counted, shorten
from motif_kernel.model.primitives import key_of
from motif_kernel.runtime.machine import MotifMachine, State
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.syntax.parser import TOKEN

Value = TypeVar("Value")
MAX_SEARCHED = 20_000  # characters or values in a pattern, since `would_apply` has to be quick


class MotifChanges(Changes[State]):
    """See `Changes`."""

    def describe(self, before: State, after: State) -> str:
        parts = [f"the name `{shorten(name)}`" for name in _added(before.names, after.names)]
        parts += [f"the removal of `{shorten(name)}`" for name in before.names if name not in after.names]
        if keys := _added(before.lookup, after.lookup):
            parts.append(counted(len(keys), "lookup key"))
        return " and ".join(parts) or "the work"

    def effect(self, state: State, program: Draft) -> Effect:
        # No definition is `FIXED`: a cell above could turn any of its words into a name.
        return Effect.UNKNOWN if "define" in program.options else Effect.NONE

    def carry_over(self, before: State, after: State, onto: State, same_start: bool) -> State:
        earlier = set(map(id, before.definitions))
        return State(
            {**onto.lookup, **_added(before.lookup, after.lookup)},
            {**onto.names, **_added(before.names, after.names)},
            onto.last if after.last is before.last else after.last,
            onto.definitions + tuple(each for each in after.definitions if id(each) not in earlier),
            {**onto.live, **_added(before.live, after.live)},
        )

    def without(self, state: State, old: Record, new: Record | None) -> State:
        """A deleted cell's name stays. Otherwise the machine takes it out, once it knows the new name."""
        if not new:
            return state
        own = next((each for each in reversed(state.definitions) if each.record is old), None)
        live = {cell_id: pattern for cell_id, pattern in state.live.items() if pattern.record is not old}
        return replace(state, live=live, replaced=own)

    def would_apply(
        self, machine: MotifMachine, program: Draft, below: Sequence[tuple[State, State]]
    ) -> tuple[int, str] | None:
        if "live" in program.options:
            return None  # a live loop does use the cells below
        try:
            phrase = machine.read(Source(program.text[:MAX_SEARCHED]))
            if phrase.pattern.values > MAX_SEARCHED:
                return None
            values = set(map(key_of, Rhythm(phrase, {}, machine.host.settings).by_value))
        except ProgramError:
            return None
        # A name replaces only the cell's own words. The lookup also reaches the values inside names.
        words = values & {token[0] for token in TOKEN.finditer(phrase.source.text)} - {*phrase.names}
        keys = set() if "lookup" in program.options else values - machine.state.lookup.keys()
        for index, (before, after) in enumerate(below):
            if names := words & _added(before.names, after.names).keys():
                return index, f"the name `{shorten(min(names))}`"
            if found := keys & _added(before.lookup, after.lookup).keys():
                return index, f"the lookup's key `{shorten(min(found))}`"
        return None


def _added(before: Mapping[str, Value], after: Mapping[str, Value]) -> dict[str, Value]:
    """Entries are compared by identity, so a name that was defined again as it stood still counts."""
    if after is before:
        return {}
    return {key: value for key, value in after.items() if before.get(key) is not value}
