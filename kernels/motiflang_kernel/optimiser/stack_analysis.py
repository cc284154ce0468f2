"""Finds the sections whose stack is equally high whichever way an instruction is reached.

`dup, mul` always takes one value and gives one, so the compiler can keep its values in local variables and
pass them as arguments. A loop that pushes a value in each round has no fixed height, so its values go through
the machine's stack. Sections call each other, so the analysis is repeated until it reaches a fixed point.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from motiflang_kernel.model.operations import JUMPS, OPERATIONS
from motiflang_kernel.model.program import Section

MAX_HELD = 24


@dataclass(frozen=True)
class StackEffect:
    """How many values a section takes from the stack, and how many it gives."""

    fixed_height: bool = True  # if not, all of its values go through the machine's stack
    takes: int = 0
    gives: int | None = None  # None if it never returns
    heights: Mapping[int, int] = field(default_factory=dict, compare=False)  # by index, from 0 at its start

    def held_at(self, index: int) -> int:
        """How many values are in local variables at this instruction."""
        return self.takes + self.heights[index] if self.fixed_height else 0


VARYING_HEIGHT = StackEffect(fixed_height=False, gives=0)


class StackAnalysis:
    """Gives each section's `StackEffect` by its colour, worked out when it is first asked for."""

    def __init__(self, sections: Mapping[int, Section]) -> None:
        self._sections = sections
        self._found: dict[int, StackEffect] = {}

    def __getitem__(self, colour: int) -> StackEffect:
        if colour not in self._found:
            self._find(colour)
        return self._found[colour]

    def _find(self, root: int) -> None:
        """Suppose that no section returns, and look again at the callers of each one that proves to."""
        callers: defaultdict[int, set[int]] = defaultdict(set)
        due = [root]
        self._found[root] = StackEffect()
        for colour in due:  # which grows, until it has all that the root can call
            for instruction in self._sections[colour].code:
                if instruction.name == "call" and (callee := instruction.argument) in self._sections:
                    callers[callee].add(colour)
                    if callee not in self._found:
                        self._found[callee] = StackEffect()
                        due.append(callee)
        waiting = dict.fromkeys(due)
        while waiting:
            colour, _ = waiting.popitem()
            if (before := self._found[colour]).fixed_height:
                self._found[colour] = self._measure(self._sections[colour])
                if self._found[colour] != before:
                    waiting.update(dict.fromkeys(callers[colour]))

    def _measure(self, section: Section) -> StackEffect:
        """Every jump back goes to where the run has been before, so one pass sees all the ways."""
        heights, lowest, end = {0: 0}, 0, len(section.code)
        for index, instruction in enumerate(section.code):
            if index not in heights:
                continue
            name = instruction.name
            effect = (
                self._found.get(instruction.argument, StackEffect()) if name == "call" else OPERATIONS[name]
            )
            if effect is VARYING_HEIGHT:
                return VARYING_HEIGHT
            lowest = min(lowest, heights[index] - effect.takes)
            if effect.gives is None or name == "halt":
                continue
            height = heights[index] - effect.takes + effect.gives
            following = [instruction.target] if name in JUMPS else []
            if name not in ("fwd", "back"):
                following.append(end if name == "return" else index + 1)
            if any(heights.setdefault(target, height) != height for target in following):
                return VARYING_HEIGHT
        if max(heights.values()) - lowest > MAX_HELD:
            return VARYING_HEIGHT
        return StackEffect(True, -lowest, heights[end] - lowest if end in heights else None, heights)
