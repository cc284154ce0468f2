"""Compiles hot patterns and hot loops to Python functions, while the program runs (a JIT compiler).

`pattern_code` writes the code of one pattern. A loop's function has that code inlined for its busy patterns,
and leaves the rest to the engine, if any of them is awake. With a busy pattern 0 and idle ones 1 to 40:

    while True:
        before1 = left
        while next0 is not None or heap0:
            ...
                left -= 1
                break
        if find_awake(1, 1, 41) >= 0:
            left -= interpret(1, 41)
        if left == before1:
            break
        if left < 41:
            return left, loop

`left` is the budget of steps. Between two repeats each pattern fires at most once, so only a repeat has
to check it.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import groupby
from typing import Any

from mosaic_kernel.model.program import Debug, Instruction, Loop, Pattern, Transfer
from mosaic_kernel.optimiser.pattern_code import Namespace, PatternCode, indented, when
from mosaic_kernel.optimiser.planner import Planner
from mosaic_kernel.optimiser.search import Search

Step = Callable[[], bool]  # replaces the first match, and says if there was one
# Runs a loop on a budget of steps. Gives what is left of it, and the loop to repeat if it stopped early.
Passes = Callable[[int], tuple[int, Loop | None]]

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


class Compiler:
    """Makes functions that are valid for as long as the searches and their index stay the same."""

    def __init__(self, scope: Namespace, planner: Planner, interpret: Callable[[int, int], int]) -> None:
        """`interpret` gives each instruction in a range its turn, and returns how many steps that took."""
        self._scope, self._searches = scope, scope.searches
        scope.names |= {
            "interpret": interpret,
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
        """The function for a loop. None if it is too large, or has a command at which the run may stop.

        `turns` says how often each pattern has been awake at its turn.
        """
        instructions = [search.instruction for search in self._searches[loop.start : loop.end]]
        if loop.deepest - loop.depth > MAX_DEPTH or len(loops := _loops_in(loop, instructions)) > MAX_LOOPS:
            return None
        if any(map(_may_stop, instructions)) or not (inlined := self._busy(loop, turns)):
            return None
        counted = [self._scope.name(each) for each in loops if not each.is_innermost]
        body = [*(f"next{number} = None" for number in inlined), *(f"repeats_{name} = 0" for name in counted)]
        body += ["try:", *indented(self._loop(loop, inlined, loop.end - loop.start)), "finally:"]
        body += indented(f"repeats[{name}] += repeats_{name}" for name in counted)
        for number in inlined:
            body += indented(when(f"next{number} is not None", [f"heappush(heap{number}, next{number})"]))
        passes: Passes = self._function("left", [*body, "return left, None"])
        return passes

    def _busy(self, loop: Loop, turns: Sequence[int]) -> list[int]:
        """The patterns to inline. There are none if the loop's work is spread over too many."""
        fired, numbers = self._scope.names["fired"], range(loop.start, loop.end)
        patterns = [number for number in numbers if can_compile(self._searches[number])]
        total = sum(fired[number] for number in patterns)
        busy = [number for number in patterns if turns[number] > 1 or len(patterns) <= ALL_INLINED]
        busy = sorted(busy, key=lambda number: -fired[number])[:MAX_INLINED]
        return busy if 4 * sum(fired[number] for number in busy) >= 3 * total else []

    def _loop(self, loop: Loop, inlined: Collection[int], least_left: int) -> list[str]:
        body = [f"before{loop.depth} = left"]
        for is_busy, parts in groupby(self._parts(loop), key=lambda part: _holds_any(part, inlined)):
            if is_busy:
                for part in parts:
                    if isinstance(part, Loop):
                        body += self._loop(part, inlined, least_left)
                    else:
                        body += PatternCode(self._scope, part.start, inlined).lines(["left -= 1", "break"])
            else:
                body += self._idle(list(parts), inlined, least_left)
        name = self._scope.name(loop)
        body += when(f"left == before{loop.depth}", ["break"])
        if not loop.is_innermost:
            body.append(f"repeats_{name} += 1")
        polls = any(search.is_polled for search in self._searches[loop.start : loop.end])
        body += when(f"left < {least_left}" + " or alarm" * polls, [f"return left, {name}"])
        return ["while True:", *indented(body)]

    def _idle(self, parts: list[Loop | range], inlined: Collection[int], least_left: int) -> list[str]:
        """Neighbours in which nothing is inlined. While all are asleep, they cost one test together."""
        body = []
        for are_loops, group in groupby(parts, key=lambda part: isinstance(part, Loop)):
            alike = list(group)
            if not are_loops:
                body.append(f"left -= interpret({alike[0].start}, {_span(alike[-1]).stop})")
            for each in alike:
                if isinstance(each, Loop):
                    body += self._loop(each, inlined, least_left)
        start, end = parts[0].start, _span(parts[-1]).stop
        return when(f"awake[{start}]" if end == start + 1 else f"find_awake(1, {start}, {end}) >= 0", body)

    def _parts(self, loop: Loop) -> Iterator[Loop | range]:
        """What stands directly in a loop: inner loops, and instructions as ranges of one number."""
        number = loop.start
        while number < loop.end:
            inner = self._searches[number].instruction.loop
            while inner.outer and inner.depth > loop.depth + 1:
                inner = inner.outer
            part = range(number, number + 1) if inner is loop else inner
            yield part
            number = _span(part).stop

    def _function(self, parameters: str, body: list[str]) -> Any:
        defined: dict[str, Any] = {}
        exec("\n".join([f"def run({parameters}):", *indented(body)]), self._scope.names, defined)
        return defined["run"]


def _may_stop(instruction: Instruction) -> bool:
    """A run may pause at a frame or for input, and only the engine can go on in the middle of a pass."""
    reads = isinstance(instruction, Transfer) and instruction.letter in "iI"
    return reads or isinstance(instruction, Debug)


def _loops_in(outermost: Loop, instructions: Sequence[Instruction]) -> set[Loop]:
    loops = {outermost}
    for instruction in instructions:
        loop: Loop | None = instruction.loop
        while loop and loop not in loops:
            loops.add(loop)
            loop = loop.outer
    return loops


def _span(part: Loop | range) -> range:
    return range(part.start, part.end) if isinstance(part, Loop) else part


def _holds_any(part: Loop | range, numbers: Collection[int]) -> bool:
    return any(number in _span(part) for number in numbers)
