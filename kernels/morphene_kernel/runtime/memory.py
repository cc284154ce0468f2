"""How much the machine holds. Limits on single texts and stacks cannot bound that: there may be many."""

import gc
from collections import deque
from collections.abc import Iterator, Sequence

from morphene_kernel.limits import CONTEXT, OBJECT, RULE, SLOT
from morphene_kernel.values import Rules
from morphene_kernel.state import Arrow, State
from morphene_kernel.values import FIRST, Context, Stack, Structure


def reachable(state: State, most: int | None = None) -> Iterator[tuple[object, int]]:
    """Each thing that the state can reach, once and nearest first, with its weight in bytes.

    With `most`, only that many things are followed from the top of each list.
    """
    seen: set[int] = set()
    waiting: deque[object] = deque()

    def meet(things: Sequence[object]) -> None:
        things = things[-most:] if most else things
        distinct = dict.fromkeys(things)  # far quicker, but equal texts may be copies
        has_texts = any(isinstance(thing, str) and len(thing) > 1 for thing in distinct)
        for thing in filter(None, things if has_texts else distinct):
            if id(thing) not in seen:
                seen.add(id(thing))
                waiting.append(thing)

    meet([state.root_rules, state.active, FIRST, state.waiting])
    for things in (state.running, state.open, state.chosen, state.input, state.collect, state.queue):
        meet(things)
    while waiting:
        thing = waiting.popleft()
        parts, weight = _parts_and_weight(thing, state)
        if parts:
            meet(parts)
        yield thing, weight


def _parts_and_weight(thing: object, state: State) -> tuple[Sequence[object], int]:
    match thing:
        case Context():
            return (thing.rules, thing.second, thing.expands and thing.expands.body), OBJECT
        case Stack():
            values = state.store.peek(thing)
            return values, CONTEXT - OBJECT + SLOT * len(values)
        case Structure():
            return thing.values, OBJECT + SLOT * len(thing.values)
        case Rules():
            rule = thing.newest
            return (rule.key, rule.body, rule.captured, thing.older), RULE + thing.known.__sizeof__()
        case Arrow():
            return (thing.key, thing.captured), OBJECT
        case _:
            return (), thing.__sizeof__()


class Meter:
    """Counts the bytes that steps make, and weighs the machine only once they could add up to the limit."""

    def __init__(self, held: int = 0) -> None:
        self._weighed = held
        self._made = 0

    @property
    def held(self) -> int:
        """At most this much, apart from the lists that `check` measures each time."""
        return self._weighed + self._made

    def count(self, made: int) -> None:
        self._made += made

    def check(self, state: State) -> None:
        slots = len(state.input) + len(state.collect) + len(state.queue)
        slots += len(state.running) + len(state.chosen) + len(state.open)
        room = state.host.settings.limit("memory") - SLOT * slots
        # Weighing is slow, so a machine that stays near its limit is not weighed again at once.
        if room < 0 or (self.held > room and self._made > self._weighed // 4):
            with state.host.interrupts.pausing():
                gc.collect(0)  # a context may hold a reference to itself
                self._weighed, self._made = sum(weight for _, weight in reachable(state)), 0
            if self._weighed > room:
                raise state.host.settings.reached("memory")
