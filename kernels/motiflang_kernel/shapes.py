"""Finds the sections whose stack is equally high whichever way an instruction is reached.

The compiler keeps such a section's values in local variables, and passes them as arguments.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from motiflang_kernel.operations import JUMPS, OPERATIONS
from motiflang_kernel.program import Section

MAX_HELD = 24


@dataclass(frozen=True)
class Shape:
    steady: bool = True  # if not, all of its values go through the machine's stack
    takes: int = 0
    gives: int | None = None  # None if it never returns
    heights: Mapping[int, int] = field(default_factory=dict, compare=False)  # by index, from 0 at its start

    def held_at(self, index: int) -> int:
        return self.takes + self.heights[index] if self.steady else 0


UNSTEADY = Shape(steady=False, gives=0)


class Shapes:
    def __init__(self, sections: Mapping[int, Section]) -> None:
        self._sections = sections
        self._found: dict[int, Shape] = {}

    def __getitem__(self, colour: int) -> Shape:
        if colour not in self._found:
            self._find(colour)
        return self._found[colour]

    def _find(self, root: int) -> None:
        """Suppose that no section returns, and look again at the callers of each one that proves to."""
        callers: defaultdict[int, set[int]] = defaultdict(set)
        due = [root]
        self._found[root] = Shape()
        for colour in due:  # which grows, until it has all that the root can call
            for instruction in self._sections[colour].code:
                if instruction.name == "call" and (callee := instruction.argument) in self._sections:
                    callers[callee].add(colour)
                    if callee not in self._found:
                        self._found[callee] = Shape()
                        due.append(callee)
        waiting = dict.fromkeys(due)
        while waiting:
            colour, _ = waiting.popitem()
            if (before := self._found[colour]).steady:
                self._found[colour] = self._measure(self._sections[colour])
                if self._found[colour] != before:
                    waiting.update(dict.fromkeys(callers[colour]))

    def _measure(self, section: Section) -> Shape:
        """Every jump back goes to where the run has been before, so one pass sees all the ways."""
        heights, lowest, end = {0: 0}, 0, len(section.code)
        for index, instruction in enumerate(section.code):
            if index not in heights:
                continue
            name = instruction.name
            effect = self._found.get(instruction.argument, Shape()) if name == "call" else OPERATIONS[name]
            if effect is UNSTEADY:
                return UNSTEADY
            lowest = min(lowest, heights[index] - effect.takes)
            if effect.gives is None or name == "halt":
                continue
            height = heights[index] - effect.takes + effect.gives
            following = [instruction.target] if name in JUMPS else []
            if name not in ("fwd", "back"):
                following.append(end if name == "return" else index + 1)
            if any(heights.setdefault(target, height) != height for target in following):
                return UNSTEADY
        if max(heights.values()) - lowest > MAX_HELD:
            return UNSTEADY
        return Shape(True, -lowest, heights[end] - lowest if end in heights else None, heights)
