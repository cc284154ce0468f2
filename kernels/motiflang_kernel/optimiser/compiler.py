"""Turns a section, from any instruction on, into a Python function. This module writes the control flow.

`startblock, dup, printint, push 1, sub, dup, back_if 0, endblock` counts down, and becomes:

    def section_1(fuel, room, v0):
        fuel -= 8
        if fuel < 0 or room < 0: raise Deoptimise
        while True:
            if fuel < 0: raise Deoptimise
            show(str(v0))
            v0 = (v0 - 1)
            if v0 < -1073741823: v0 = (v0 + 2147483648 & 4294967295) - 2147483648
            if v0:
                fuel -= 7
                continue
            break
        return fuel, v0

`fuel` is the steps that may still be taken. A function pays for all of its instructions at the start, so
only a jump has to count: forward it gets steps back, and backward it pays again. `room` is how many more
Python calls may nest.

The code handles only the usual case. For all else it raises: when fuel or room runs out, at an error,
and at a call of a section that is not compiled yet. `deoptimisation` then recovers the machine's state,
and the interpreter goes on from there. Only a program's numbers reach the code, never its text.
"""

from dataclasses import dataclass, field, replace

from motiflang_kernel.model.operations import JUMPS, OPERATIONS
from motiflang_kernel.model.program import Instruction, Program
from motiflang_kernel.model.state import Position
from motiflang_kernel.optimiser.code_writer import CodeLine, CodeWriter, Scope, Value, variables
from motiflang_kernel.optimiser.compiled import Compiled
from motiflang_kernel.optimiser.operations import write_operation
from motiflang_kernel.optimiser.stack_analysis import MAX_HELD, StackAnalysis

MAX_INSTRUCTIONS = 300  # in one function, which keeps compiling and resuming quick
MAX_LOOPS = 18  # Python nests 20 blocks
# Short sections are inlined in their callers: to this depth, and up to this many instructions in all.
INLINE_DEPTH, INLINE_SECTION, INLINE_TOTAL = 3, 40, 280


@dataclass(eq=False)
class _Block:
    """A `while True`, so that `break` goes forward and `continue` goes back."""

    end: int
    taken: int  # at its start
    held: int | None = None  # the number of values at its end, once a jump goes there
    # Each forward jump to its end has a line that gives back the fuel for the instructions it skips.
    refunds: list[tuple[CodeLine, int]] = field(default_factory=list)
    escapes: dict[int, tuple["_Block", str]] = field(default_factory=dict)  # jumps that go past its end


class Compiler(CodeWriter):
    """Writes one function, which hands back to the interpreter just before the instruction at `stop`."""

    def __init__(
        self, program: Program, effects: StackAnalysis, start: Position, stop: Position | None
    ) -> None:
        self.sections, self.effects, self.stop = program.sections, effects, stop
        colour, index = start
        super().__init__(
            Scope(colour, effects[colour].fixed_height, (), index), effects[colour].held_at(index)
        )
        self.targets: dict[int, _Block] = {}  # the block that a jump to each index of this scope uses
        self.blocks: list[_Block] = []
        self.returns: list[tuple[CodeLine, int]] = []
        self.inlined = 0  # instructions
        self.reachable = True

    def function(self) -> Compiled:
        """Compile from the start position on."""
        name, takes = _function_name(self.scope.colour, self.scope.index), len(self.values)
        parameters = ", ".join(["fuel", "room", *(value.text for value in self.values)])
        self.lines.append(CodeLine(0, f"def {name}({parameters}):"))
        pay = self.line("")
        self.guard("if fuel < 0 or room < 0: raise Deoptimise")
        flag = self.line("")
        self._section()
        if self.reachable:
            self._return()
        pay.text = f"fuel -= {self.taken}"
        flag.text = "jump = 0" if any(line.text.startswith("jump") for line in self.lines) else ""
        for line, taken in self.returns:
            line.text = line.text.format(f"fuel + {self.taken - taken}" if taken < self.taken else "fuel")
        lines = [line for line in self.lines if line.text]
        source = "".join(f"{'    ' * line.indent}{line.text}\n" for line in lines)
        frame_states = {number: line.frame_state for number, line in enumerate(lines, 1) if line.frame_state}
        return Compiled(name, source, takes, self.taken, frame_states)

    # Sections, blocks and jumps

    def _section(self) -> None:
        scope, outer = self.scope, len(self.blocks)
        code, start = self.sections[scope.colour].code, scope.index
        end = min(len(code), start + MAX_INSTRUCTIONS)
        targets = {jump.target for jump in code[start:end] if jump.name in JUMPS and jump.target < end}
        entered = sorted(target for target in targets if code[target].target < start <= target)
        for target in reversed(entered[: MAX_LOOPS // 3]):
            self.targets[target] = self._open(target)
        for index in range(start, end):
            scope.index, instruction = index, code[index]
            if len(self.blocks) > outer and self.blocks[-1].end == index:
                self._close()
            opens = instruction.name == "startblock" and targets & {index, instruction.target}
            if (scope.colour, index) == self.stop:
                self._deoptimise()
            elif opens and len(self.blocks) >= MAX_LOOPS:
                self._tail_call()
            if self.reachable and opens:
                self._start_block(instruction, targets)
            if self.reachable:
                self._instruction(instruction)
        scope.index = end
        if end < len(code):
            self._tail_call()
        while len(self.blocks) > outer:
            self._close()

    def _start_block(self, instruction: Instruction, targets: set[int]) -> None:
        scope = self.scope
        if loops := scope.index in targets:
            self.normalise()
        block = self._open(instruction.target)
        self.targets.update(dict.fromkeys(targets & {scope.index, block.end}, block))
        if loops:
            self.guard("if fuel < 0: raise Deoptimise")

    def _open(self, end: int) -> _Block:
        self.line("while True:")
        self.indent += 1
        self.blocks.append(_Block(end, self.taken))
        return self.blocks[-1]

    def _close(self) -> None:
        block = self.blocks.pop()
        if self.reachable:
            if block.held is not None:
                self.normalise()
            self.line("break")
        self.indent -= 1
        if block.held is not None:
            self.values, self.reachable = variables(block.held), True
        for line, taken in block.refunds:
            line.text = f"fuel += {self.taken - taken}" if taken < self.taken else ""
        for number, (target, statement) in block.escapes.items():
            if target is self.blocks[-1]:
                self.line(f"if jump == {number}: jump = 0; {statement}")
        if any(target is not self.blocks[-1] for target, _ in block.escapes.values()):
            self.line("if jump: break")

    def _jump(self, target: int) -> None:
        """`break` leaves one loop only, so a jump past several sets `jump`, which each then tests."""
        if not (block := self.targets.get(target)):
            is_forward, self.scope.index = target > self.scope.index, target
            if is_forward:
                self._tail_call()
            else:
                self._deoptimise()  # a loop of calls would pile up Python's frames
            return
        self.normalise()
        if forward := target == block.end:
            block.held = len(self.values)
            block.refunds.append((self.line(""), self.taken))
        else:
            self.line(f"fuel -= {self.taken - block.taken}")
        statement, level = "break" if forward else "continue", self.blocks.index(block)
        if crossed := self.blocks[level + 1 :]:
            number = 1 + 2 * level + forward
            self.line(f"jump = {number}")
            for inner in crossed:
                inner.escapes[number] = block, statement
        self.line("break" if crossed else statement)
        self.reachable = False

    def _branch(self, target: int) -> None:
        self.line(f"if {self.wrap_value(-1).condition}:")
        known = self.values.pop().otherwise
        values = [known if known and known.text == value.text else value for value in self.values]
        self.indent += 1
        self._jump(target)
        self.indent -= 1
        self.values, self.reachable = values, True

    def _call(self, colour: int) -> None:
        if colour not in self.sections:
            self._deoptimise()
            return
        effect, size = self.effects[colour], len(self.sections[colour].code)
        self.need(effect.takes)
        fits = size <= min(INLINE_SECTION, INLINE_TOTAL - self.inlined) and len(self.blocks) < MAX_LOOPS // 2
        if fits and len(self.scope.calls) < 2 * INLINE_DEPTH:
            self._inline(colour)
            return
        if not effect.fixed_height:
            self.spill()
        below = len(self.values) - effect.takes
        for index in range(below, len(self.values)):
            self.wrap_value(index)
        arguments = ", ".join(["fuel", "room - 1", *(value.text for value in self.values[below:])])
        frame_state = replace(self.frame_state(), passes=effect.takes)
        del self.values[below:]
        for _ in range(effect.gives or 0):
            self.values.append(Value.variable(self.unused_name(len(self.values))))
        results = _tuple("fuel", self.values[below:])
        self.line(f"{results} = section_{colour}({arguments})").frame_state = frame_state
        self.taken += 1
        self.reachable = effect.gives is not None

    def _inline(self, colour: int) -> None:
        caller, callers_targets, code = self.scope, self.targets, self.sections[colour].code
        self.targets = {}
        self.scope = Scope(
            colour, self.effects[colour].fixed_height, (*caller.calls, caller.colour, caller.index + 1), 0
        )
        self.taken += 1
        self.inlined += len(code)
        if returns := any(instruction.name == "return" for instruction in code):
            self.targets[len(code)] = self._open(len(code))
        self._section()
        if returns:
            self._close()
        self.scope, self.targets = caller, callers_targets

    def _return(self) -> None:
        if self.scope.calls:
            self._jump(len(self.sections[self.scope.colour].code))
            return
        if not self.scope.fixed_height:
            self.spill()
        self.wrap_all()
        self.returns.append((self.line("return " + _tuple("{}", self.values)), self.taken))
        self.reachable = False

    def _tail_call(self) -> None:
        """Go on in another function, since this one does not hold that part of its section."""
        if self.reachable and not self.scope.calls:
            self.normalise()
            arguments = ", ".join(["{}", "room - 1", *(value.text for value in self.values)])
            line = self.line(f"return {_function_name(self.scope.colour, self.scope.index)}({arguments})")
            line.frame_state = replace(self.frame_state(), is_tail_call=True)
            self.returns.append((line, self.taken))
            self.reachable = False
        self._deoptimise()

    def _deoptimise(self) -> None:
        if self.reachable:
            self.guard("raise Deoptimise")
        self.reachable = False

    # Instructions

    def _instruction(self, instruction: Instruction) -> None:
        name = instruction.name
        if name == "call":
            self._call(instruction.argument)
            return
        if name == "halt":
            self._deoptimise()
            return
        if len(self.values) > MAX_HELD and not self.scope.fixed_height:
            self.spill()
        self.need(OPERATIONS[name].takes)
        write_operation(self, name, instruction.argument)
        self.taken += 1
        if name in ("fwd", "back"):
            self._jump(instruction.target)
        elif name in ("fwd_if", "back_if"):
            self._branch(instruction.target)
        elif name == "return":
            self._return()


def _function_name(colour: int, index: int) -> str:
    return f"section_{colour}" + (f"_from_{index}" if index else "")


def _tuple(first: str, rest: list[Value]) -> str:
    return f"{first}, {', '.join(value.text for value in rest)}".rstrip()
