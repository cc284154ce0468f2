"""Shares a run between the interpreter and compiled code. Either can take over at any step."""

from collections import Counter
from collections.abc import Callable
from types import TracebackType
from typing import Any

from ipymotley.settings import Settings
from motiflang_kernel.arithmetic import wrap
from motiflang_kernel.compiled import LEAVING, Compiled, namespace
from motiflang_kernel.compiler import INLINE_DEPTH, MAX_INSTRUCTIONS, Compiler
from motiflang_kernel.interpreter import interpret
from motiflang_kernel.shapes import Shapes
from motiflang_kernel.state import Position, State

HOT = 12  # arrivals at a place before code is compiled from there
COMPILING_COST = 15  # for each instruction, in interpreted steps
HANDOVER_COST = 10  # of each turn that the interpreter takes, likewise
LONG_BUDGET = 20_000  # steps; of a longer one, the last quarter need not be taken
MAX_NESTED = 200  # Python calls; deeper ones wait in `State.calls`


class Engine:
    """Runs one program, and keeps the functions compiled for it. It never runs the instruction at `stop`."""

    def __init__(self, state: State, stop: Position | None = None) -> None:
        self.state, self.program, self.stop = state, state.program, stop
        self.interpreted = 0
        self._handovers = 0
        self._spent = 0  # on compiling, which never gets far ahead of the interpreting that it would save
        self._shapes = Shapes(self.program.sections)
        self._globals: dict[str, Any] = namespace(state)
        self._arrivals: Counter[Position] = Counter()
        self._functions: dict[Position, tuple[Compiled, Callable[..., tuple[int, ...]]]] = {}
        self._by_name: dict[str, Compiled] = {}

    def run(self, budget: int, settings: Settings) -> None:
        state = self.state
        end, most_values, most_calls = state.steps + budget, settings.limit("stack"), settings.limit("calls")
        while (position := state.position) and position != self.stop and (before := state.steps) < end:
            if position in self._functions or self._compile_if_hot(position):
                if budget > LONG_BUDGET and end - before < budget // 4:
                    return  # here the next run can start in compiled code, which it cannot just anywhere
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
        compiled = Compiler(self.program, self._shapes, position, self.stop).function()
        exec(compile(compiled.source, "<motiflang>", "exec"), self._globals)
        self._functions[position] = compiled, self._globals[compiled.name]
        self._by_name[compiled.name] = compiled
        # The new function may run through these places, and compiling from each of them would be quadratic.
        colour, start = position
        for index in range(start, min(start + MAX_INSTRUCTIONS, len(self.program.sections[colour].code))):
            self._arrivals.pop((colour, index), None)
        self._spent += COMPILING_COST * compiled.price
        return True

    def _enter(self, position: Position, fuel: int, room: int) -> None:
        state, stack = self.state, self.state.stack
        compiled, function = self._functions[position]
        below = len(stack) - compiled.takes
        if below < 0 or room < 0 or fuel < compiled.price:
            return
        arguments = stack[below:]
        del stack[below:]
        try:
            left, *results = function(fuel, room, *arguments)
        except LEAVING as leaving:
            left = self._unwind(leaving.__traceback__)
        else:
            stack += results
            state.leave_section(position[0])
        state.steps += fuel - left

    def _unwind(self, traceback: TracebackType | None) -> int:
        """Move what Python's frames hold into the state, outermost first. Gives the fuel that is left."""
        state, frames, refund = self.state, [], 0
        while traceback:
            if traceback.tb_frame.f_globals is self._globals:
                frames.append(traceback)
            traceback = traceback.tb_next
        for frame in frames:
            compiled = self._by_name[frame.tb_frame.f_code.co_name]
            way_out = compiled.exits[frame.tb_lineno]
            if way_out.goes_on and frame is not frames[-1]:
                continue  # it has passed all that it had to the next frame
            variables = frame.tb_frame.f_locals
            values = eval(way_out.expression, self._globals, variables)
            state.calls += way_out.calls
            refund += compiled.price - way_out.taken
            colour, index = way_out.position
            if frame is not frames[-1]:
                del values[len(values) - way_out.passes :]
                state.calls += colour, index + 1
                refund -= 1
            state.stack += map(wrap, values)
        state.go_to(colour, index)
        return refund + int(variables["fuel"])
