"""A just-in-time (JIT) compiler: shares a run between the interpreter and compiled code.

The interpreter stops at each call, return and jump back. Once it has stopped at one place `HOT` times, the
section is compiled from there. So a loop of a million rounds is interpreted for a dozen, and the rest runs as
one Python `while`. Entering compiled code in the middle of a section is known as on-stack replacement.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from ipymotley.settings import Settings
from motiflang_kernel.model.state import Position, State
from motiflang_kernel.optimiser.compiled import DEOPTIMISING, Compiled, namespace
from motiflang_kernel.optimiser.compiler import INLINE_DEPTH, MAX_INSTRUCTIONS, Compiler
from motiflang_kernel.optimiser.deoptimisation import recover
from motiflang_kernel.optimiser.stack_analysis import StackAnalysis
from motiflang_kernel.runtime.interpreter import interpret

HOT = 12  # arrivals at a place before code is compiled from there
COMPILING_COST = 15  # for each instruction, in interpreted steps
HANDOVER_COST = 10  # of each turn that the interpreter takes, likewise
LONG_BUDGET = 20_000  # steps; of a longer one, the last quarter need not be taken
MAX_NESTED = 200  # Python calls; deeper ones wait in `State.calls`


class Jit:
    """Runs one program, and keeps the functions compiled for it. It never runs the instruction at `stop`."""

    def __init__(self, state: State, stop: Position | None = None) -> None:
        self.state, self.program, self.stop = state, state.program, stop
        self.interpreted = 0
        self._handovers = 0
        self._spent = 0  # on compiling, in interpreted steps; it is kept below what interpreting has cost
        self._effects = StackAnalysis(self.program.sections)
        self._globals: dict[str, Any] = namespace(state)
        self._arrivals: Counter[Position] = Counter()
        self._functions: dict[Position, tuple[Compiled, Callable[..., tuple[int, ...]]]] = {}
        self._by_name: dict[str, Compiled] = {}

    def run(self, budget: int, settings: Settings) -> None:
        """Take up to `budget` steps."""
        state = self.state
        end, most_values, most_calls = state.steps + budget, settings.limit("stack"), settings.limit("calls")
        while (position := state.position) and position != self.stop and (before := state.steps) < end:
            if position in self._functions or self._compile_if_hot(position):
                if budget > LONG_BUDGET and end - before < budget // 4:
                    return  # stop where there is compiled code, so that the next run starts in it
                # A step adds one value at the most, and a Python call a few calls, so no limit is passed.
                fuel = min(end - before, most_values - len(state.stack))
                room = min(MAX_NESTED, (most_calls - state.depth) // (INLINE_DEPTH + 1) - 1)
                self._enter(position, fuel, room)
            if state.steps == before:
                interpret(state, settings, end - before, self.stop)
                self.interpreted += state.steps - before
                self._handovers += 1

    def _compile_if_hot(self, position: Position) -> bool:
        self._arrivals[position] += 1
        if self._arrivals[position] < HOT or self._spent > self.interpreted + HANDOVER_COST * self._handovers:
            return False
        compiled = Compiler(self.program, self._effects, position, self.stop).function()
        exec(compile(compiled.source, "<motiflang>", "exec"), self._globals)
        self._functions[position] = compiled, self._globals[compiled.name]
        self._by_name[compiled.name] = compiled
        # The new function may run through these places, and compiling from each of them would be quadratic.
        colour, start = position
        for index in range(start, min(start + MAX_INSTRUCTIONS, len(self.program.sections[colour].code))):
            self._arrivals.pop((colour, index), None)
        self._spent += COMPILING_COST * compiled.step_cost
        return True

    def _enter(self, position: Position, fuel: int, room: int) -> None:
        state, stack = self.state, self.state.stack
        compiled, function = self._functions[position]
        below = len(stack) - compiled.takes
        if below < 0 or room < 0 or fuel < compiled.step_cost:
            return
        arguments = stack[below:]
        del stack[below:]
        try:
            left, *results = function(fuel, room, *arguments)
        except DEOPTIMISING as error:
            left = recover(state, error.__traceback__, self._by_name, self._globals)
        else:
            stack += results
            state.leave_section(position[0])
        state.steps += fuel - left
