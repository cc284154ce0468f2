"""How much the machine holds. Limits on single texts and stacks cannot bound that: there may be many."""

import gc
from collections import deque
from collections.abc import Iterator, Sequence

from morphene_kernel.model.values import FIRST, Context, Rules, Stack, Structure
from morphene_kernel.runtime.limits import CONTEXT, OBJECT, RULE, SLOT
from morphene_kernel.runtime.state import Arrow, State


def reachable(state: State, most: int | None = None) -> Iterator[tuple[object, int]]:
    """Each thing that the state can reach, once and nearest first, with its size in bytes.

    With `most`, only that many things are followed from the top of each list.
    """
    seen: set[int] = set()
    waiting: deque[object] = deque()

    def visit(things: Sequence[object]) -> None:
        things = things[-most:] if most else things
        distinct = dict.fromkeys(things)  # far quicker, but equal texts may be copies
        has_texts = any(isinstance(thing, str) and len(thing) > 1 for thing in distinct)
        for thing in filter(None, things if has_texts else distinct):
            if id(thing) not in seen:
                seen.add(id(thing))
                waiting.append(thing)

    visit([state.root_rules, state.active, FIRST, state.waiting])
    for things in (state.running, state.open, state.chosen, state.input, state.collect, state.queue):
        visit(things)
    while waiting:
        thing = waiting.popleft()
        parts, size = _parts_and_size(thing, state)
        if parts:
            visit(parts)
        yield thing, size


def _parts_and_size(thing: object, state: State) -> tuple[Sequence[object], int]:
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
            return (rule.key, rule.body, rule.captured, thing.older), RULE + thing.cache.__sizeof__()
        case Arrow():
            return (thing.key, thing.captured), OBJECT
        case _:
            return (), thing.__sizeof__()


class MemoryMeter:
    """Counts the bytes that steps make, and measures the machine only once they could reach the limit."""

    def __init__(self, held: int = 0) -> None:
        self._measured = held
        self._allocated = 0

    @property
    def held(self) -> int:
        """At most this much, apart from the lists that `check` measures each time."""
        return self._measured + self._allocated

    def count(self, allocated: int) -> None:
        """Note the bytes that some steps have allocated."""
        self._allocated += allocated

    def check(self, state: State) -> None:
        """Raise if the machine holds more than the limit `memory`."""
        slots = len(state.input) + len(state.collect) + len(state.queue)
        slots += len(state.running) + len(state.chosen) + len(state.open)
        room = state.host.settings.limit("memory") - SLOT * slots
        # Measuring is slow, so a machine that stays near its limit is not measured again at once.
        if room < 0 or (self.held > room and self._allocated > self._measured // 4):
            with state.host.interrupts.pausing():
                gc.collect(0)  # a context may hold a reference to itself
                self._measured, self._allocated = sum(size for _, size in reachable(state)), 0
            if self._measured > room:
                raise state.host.settings.reached("memory")
