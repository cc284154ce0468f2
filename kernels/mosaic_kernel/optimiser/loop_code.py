"""Python for one loop, with the code of its busy patterns inlined.

The rest is left to the engine, if any of it is awake. With a busy pattern 0 and idle ones 1 to 40:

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
            return left, 41, loop

`left` is the budget of steps. Between two repeats each pattern fires at most once, so only a repeat has
to check it. The function returns the engine's position, so it can also hand back in the middle of a pass. It
does so for a frame that is to be kept, and for input that has to be asked for.
"""

from collections.abc import Collection, Iterator
from itertools import groupby

from mosaic_kernel.model.program import Debug, Loop, Transfer
from mosaic_kernel.optimiser.pattern_code import Namespace, PatternCode, indented, when

Part = Loop | int  # what stands directly in a loop: an inner loop, or an instruction's number


class LoopCode:
    """The code of an `outermost` loop, and of these `loops` in it. The engine runs any others."""

    def __init__(
        self, scope: Namespace, outermost: Loop, loops: Collection[Loop], inlined: Collection[int]
    ) -> None:
        self._scope, self._searches = scope, scope.searches
        self._outermost, self._loops, self._inlined = outermost, loops, inlined

    def lines(self) -> list[str]:
        """The body of a function that takes `left`."""
        name, outermost = self._scope.name, self._outermost
        counted = [name(loop) for loop in self._loops if not loop.is_innermost]
        tidying = [f"repeats[{loop}] += repeats_{loop}" for loop in counted]
        for number in self._inlined:
            tidying += when(f"next{number} is not None", [f"heappush(heap{number}, next{number})"])
            tidying += when(f"heap{number}", [f"awake[{number}] = 1"])
        return [
            *(f"next{number} = None" for number in self._inlined),
            *(f"repeats_{loop} = 0" for loop in counted),
            *["try:", *indented(self._loop(outermost)), "finally:", *indented(tidying)],
            f"return left, {outermost.end}, {name(outermost.outer)}",
        ]

    def _loop(self, loop: Loop) -> list[str]:
        body = [f"before{loop.depth} = left"]
        for is_busy, parts in groupby(self._parts(loop), key=self._is_busy):
            if is_busy:
                body += [line for part in parts for line in self._busy(part, loop)]
            else:
                body += self._idle(list(parts), loop)
        name, size = self._scope.name(loop), self._outermost.end - self._outermost.start
        body += when(f"left == before{loop.depth}", ["break"])
        if not loop.is_innermost:
            body.append(f"repeats_{name} += 1")
        polls = any(search.is_polled for search in self._searches[loop.start : loop.end])
        body += when(f"left < {size}" + " or alarm" * polls, [f"return left, {loop.end}, {name}"])
        return ["while True:", *indented(body)]

    def _is_busy(self, part: Part) -> bool:
        """Whether it needs code of its own. A `.` does, since it is never asleep."""
        if isinstance(part, Loop):
            return any(part.start <= number < part.end for number in self._inlined)
        return part in self._inlined or isinstance(self._searches[part].instruction, Debug)

    def _busy(self, part: Part, loop: Loop) -> list[str]:
        if isinstance(part, Loop):
            return self._loop(part)
        if isinstance(command := self._searches[part].instruction, Debug):
            is_due = "" if command.always else f"left != before{loop.depth} and "
            return when(f"{is_due}not skip_frame()", [self._hand_back(part, loop)])
        return PatternCode(self._scope, part, self._inlined).lines(["left -= 1", "break"])

    def _idle(self, parts: list[Part], loop: Loop) -> list[str]:
        """Neighbours in which nothing is inlined. While all are asleep, they cost one test together."""
        body = []
        for kind, group in groupby(parts, key=self._kind):
            alike = list(group)
            start, end = _span(alike)
            if kind == "left out":
                body += when(_any_awake(start, end), [self._hand_back(start, loop)])
            elif kind == "interpreted":
                body.append(f"left -= interpret({start}, {end})")
            for part in alike:
                if isinstance(part, Loop) and kind == "loop":
                    body += self._loop(part)
                elif isinstance(part, int) and kind == "input":
                    body += when(f"awake[{part}] and not read_at_once({part})", [self._hand_back(part, loop)])
        return when(_any_awake(*_span(parts)), body)

    def _kind(self, part: Part) -> str:
        if isinstance(part, Loop):
            return "loop" if part in self._loops else "left out"
        instruction = self._searches[part].instruction
        return "input" if isinstance(instruction, Transfer) and instruction.letter in "iI" else "interpreted"

    def _hand_back(self, number: int, loop: Loop) -> str:
        """Return to the engine just before an instruction, with the innermost loop whose pass has matched."""
        matched, name = "", self._scope.name
        while loop.outer and loop.depth >= self._outermost.depth:
            matched, loop = f"{matched}{name(loop)} if left != before{loop.depth} else ", loop.outer
        return f"return left, {number}, {matched}{name(loop)}"

    def _parts(self, loop: Loop) -> Iterator[Part]:
        number = loop.start
        while number < loop.end:
            inner = self._searches[number].instruction.loop
            while inner.outer and inner.depth > loop.depth + 1:
                inner = inner.outer
            yield number if inner is loop else inner
            number = number + 1 if inner is loop else inner.end


def _span(parts: list[Part]) -> tuple[int, int]:
    """The number of their first instruction, and the one after their last."""
    first, last = parts[0], parts[-1]
    return first.start if isinstance(first, Loop) else first, last.end if isinstance(last, Loop) else last + 1


def _any_awake(start: int, end: int) -> str:
    return f"awake[{start}]" if end == start + 1 else f"find_awake(1, {start}, {end}) >= 0"
