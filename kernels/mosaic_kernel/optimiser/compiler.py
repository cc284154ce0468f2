"""Compiles hot patterns and hot loops to Python functions, while the program runs (a JIT compiler).

`pattern_code` writes the code of one pattern, and `loop_code` that of a loop.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from mosaic_kernel.model.program import Loop, Pattern
from mosaic_kernel.optimiser.loop_code import LoopCode
from mosaic_kernel.optimiser.pattern_code import Namespace, PatternCode, indented, when
from mosaic_kernel.optimiser.planner import Planner
from mosaic_kernel.optimiser.search import Search

Step = Callable[[], bool]  # replaces the first match, and says if there was one
# Runs a loop on a budget of steps. Gives what is left of that, and the engine's `at` and `matched`.
Passes = Callable[[int], tuple[int, int, Loop]]

MAX_FORMS = 100  # in one pattern
MAX_INLINED = 64  # patterns in one function: past that, skipping those asleep beats trying each
MAX_LOOPS = 64  # in one function
MAX_DEPTH = 12  # Python allows 20 nested blocks
ALL_INLINED = 8  # a loop with no more patterns has all of them inlined, even those that have been idle


def can_compile(search: Search) -> bool:
    """Whether this search's instruction is a pattern that can be compiled."""
    pattern = search.instruction
    is_small = isinstance(pattern, Pattern) and len(pattern.matcher | pattern.replacement) <= MAX_FORMS
    return is_small and not search.is_polled


class Callbacks(NamedTuple):
    """What compiled code asks of the engine."""

    interpret: Callable[[int, int], int]  # gives each instruction in a range its turn, and counts the steps
    read_at_once: Callable[[int], bool]  # carries out an `i` or `I`, unless it would have to wait
    skip_frame: Callable[[], bool]  # counts a frame, unless someone wants to see it


class Compiler:
    """Makes functions that are valid for as long as the searches and their index stay the same."""

    def __init__(self, scope: Namespace, planner: Planner, callbacks: Callbacks) -> None:
        self._scope, self._searches = scope, scope.searches
        scope.names |= {
            **callbacks._asdict(),
            "find_awake": scope.index.awake.find,
            "repeats": planner.repeats,
            "alarm": planner.meter.alarm,
        }

    def step(self, number: int) -> Step:
        """The function for one pattern."""
        asleep = [] if self._searches[number].instruction.matches_blanks else [f"awake[{number}] = 0"]
        ending = [*when(f"not heap{number}", asleep), "return True"]
        body = [*PatternCode(self._scope, number, ()).lines(ending), *asleep, "return False"]
        step: Step = self._function("", body)
        return step

    def passes(self, loop: Loop, turns: Sequence[int]) -> Passes | None:
        """The function for a loop, or None if its work is spread too widely.

        `turns` says how often each pattern has been awake at its turn.
        """
        inlined = self._busy(loop, turns)
        loops = self._loops_in(loop, range(loop.start, loop.end))
        if _are_too_many(loops):  # so the idle ones are left to the engine
            inlined = [number for number in inlined if turns[number] > 1]
            loops = self._loops_in(loop, inlined)
        if not inlined or _are_too_many(loops):
            return None
        passes: Passes = self._function("left", LoopCode(self._scope, loop, loops, inlined).lines())
        return passes

    def _loops_in(self, outermost: Loop, numbers: Iterable[int]) -> set[Loop]:
        """A loop, and those in it that hold any of these instructions."""
        loops = {outermost}
        for number in numbers:
            loop: Loop | None = self._searches[number].instruction.loop
            while loop and loop not in loops:
                loops.add(loop)
                loop = loop.outer
        return loops

    def _busy(self, loop: Loop, turns: Sequence[int]) -> list[int]:
        """The patterns to inline. There are none if the loop's work is spread over too many."""
        fired, numbers = self._scope.names["fired"], range(loop.start, loop.end)
        patterns = [number for number in numbers if can_compile(self._searches[number])]
        total = sum(fired[number] for number in patterns)
        busy = [number for number in patterns if turns[number] > 1 or len(patterns) <= ALL_INLINED]
        busy = sorted(busy, key=lambda number: -fired[number])[:MAX_INLINED]
        return busy if 4 * sum(fired[number] for number in busy) >= 3 * total else []

    def _function(self, parameters: str, body: list[str]) -> Any:
        defined: dict[str, Any] = {}
        exec("\n".join([f"def run({parameters}):", *indented(body)]), self._scope.names, defined)
        return defined["run"]


def _are_too_many(loops: set[Loop]) -> bool:
    depths = [loop.depth for loop in loops]
    return len(loops) > MAX_LOOPS or max(depths) - min(depths) > MAX_DEPTH
