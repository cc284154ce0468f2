"""Turns a section, from any instruction on, into a Python function. All generated code comes from here.

`startblock, dup, printint, push 1, sub, dup, back_if 0, endblock` counts down, and becomes:

    def section_1(fuel, room, v0):
        fuel -= 8
        if fuel < 0 or room < 0: raise Leave
        while True:
            if fuel < 0: raise Leave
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
and at a call of a section that is not compiled yet. The line's `Exit` then says how the machine stands,
and the interpreter goes on from there. Of a program, only numbers reach the code.
"""

from dataclasses import dataclass, field, replace
from itertools import count

from motiflang_kernel.arithmetic import HIGHEST, LOWEST, wrap
from motiflang_kernel.compiled import Compiled, Exit
from motiflang_kernel.operations import JUMPS, OPERATIONS
from motiflang_kernel.program import Instruction, Program
from motiflang_kernel.shapes import MAX_HELD, Shapes
from motiflang_kernel.state import Position

MAX_INSTRUCTIONS = 300  # in one function, which keeps compiling and resuming quick
MAX_LOOPS = 18  # Python nests 20 blocks
MAX_EXPRESSION = 100  # characters
# Short sections are written out in their callers: to this depth, and up to this many instructions in all.
INLINE_DEPTH, INLINE_SECTION, INLINE_TOTAL = 3, 40, 280
SMALL = 2**30 - 1  # Python compares numbers up to this size fastest
EXACT = 2**53  # and a double holds them up to this one
COMPARISONS = {"greater": ">", "less": "<", "equal": "=="}


@dataclass(frozen=True)
class Value:
    """A value on the stack, as an expression that cannot fail. It is wrapped to 32 bits only when needed."""

    text: str
    uses: frozenset[str] = frozenset()
    low: int = LOWEST
    high: int = HIGHEST
    test: str = ""  # a cheaper way to ask whether it is not 0
    otherwise: "Value | None" = None  # what is known of a value that it compares, if it is 0

    @classmethod
    def variable(cls, name: str, low: int = LOWEST, high: int = HIGHEST) -> "Value":
        return cls(name, frozenset([name]), low, high)

    @classmethod
    def constant(cls, number: int) -> "Value":
        return cls(str(number), low=number, high=number)

    @property
    def condition(self) -> str:
        return self.test or self.text


@dataclass
class _Line:
    indent: int
    text: str
    exit: Exit | None = None


@dataclass(eq=False)
class _Block:
    """A `while True`, so that `break` goes forward and `continue` goes back."""

    end: int
    taken: int  # at its start
    held: int | None = None  # the number of values at its end, once a jump goes there
    refunds: list[tuple[_Line, int]] = field(default_factory=list)
    escapes: dict[int, tuple["_Block", str]] = field(default_factory=dict)  # jumps that pass out through it


@dataclass
class _Scope:
    """The section that is being written: the function's own, or one that it calls."""

    colour: int
    steady: bool
    calls: tuple[int, ...]
    index: int
    targets: dict[int, _Block] = field(default_factory=dict)


class Compiler:
    """Writes one function. It leaves just before the instruction at `stop`."""

    def __init__(self, program: Program, shapes: Shapes, start: Position, stop: Position | None) -> None:
        self.sections, self.shapes, self.stop = program.sections, shapes, stop
        self.scope = _Scope(start[0], shapes[start[0]].steady, (), start[1])
        self.values = _variables(shapes[start[0]].held_at(start[1]))
        self.lines: list[_Line] = []
        self.blocks: list[_Block] = []
        self.returns: list[tuple[_Line, int]] = []
        self.indent, self.taken, self.inlined = 1, 0, 0
        self.reachable = True

    def function(self) -> Compiled:
        name, takes = _function_name(self.scope.colour, self.scope.index), len(self.values)
        parameters = ", ".join(["fuel", "room", *(value.text for value in self.values)])
        self.lines.append(_Line(0, f"def {name}({parameters}):"))
        pay = self._line("")
        self._risk("if fuel < 0 or room < 0: raise Leave")
        flag = self._line("")
        self._section()
        if self.reachable:
            self._return()
        pay.text = f"fuel -= {self.taken}"
        flag.text = "jump = 0" if any(line.text.startswith("jump") for line in self.lines) else ""
        for line, taken in self.returns:
            line.text = line.text.format(f"fuel + {self.taken - taken}" if taken < self.taken else "fuel")
        lines = [line for line in self.lines if line.text]
        source = "".join(f"{'    ' * line.indent}{line.text}\n" for line in lines)
        exits = {number: line.exit for number, line in enumerate(lines, 1) if line.exit}
        return Compiled(name, source, takes, self.taken, exits)

    # Sections, blocks and jumps

    def _section(self) -> None:
        scope, outer = self.scope, len(self.blocks)
        code, start = self.sections[scope.colour].code, scope.index
        end = min(len(code), start + MAX_INSTRUCTIONS)
        targets = {jump.target for jump in code[start:end] if jump.name in JUMPS and jump.target < end}
        entered = sorted(target for target in targets if code[target].target < start <= target)
        for target in reversed(entered[: MAX_LOOPS // 3]):
            scope.targets[target] = self._open(target)
        for index in range(start, end):
            scope.index, instruction = index, code[index]
            if len(self.blocks) > outer and self.blocks[-1].end == index:
                self._close()
            opens = instruction.name == "startblock" and targets & {index, instruction.target}
            if (scope.colour, index) == self.stop:
                self._leave()
            elif opens and len(self.blocks) >= MAX_LOOPS:
                self._go_on()
            if self.reachable and opens:
                self._start_block(instruction, targets)
            if self.reachable:
                self._instruction(instruction)
        scope.index = end
        if end < len(code):
            self._go_on()
        while len(self.blocks) > outer:
            self._close()

    def _start_block(self, instruction: Instruction, targets: set[int]) -> None:
        scope = self.scope
        if loops := scope.index in targets:
            self._settle()
        block = self._open(instruction.target)
        scope.targets.update(dict.fromkeys(targets & {scope.index, block.end}, block))
        if loops:
            self._risk("if fuel < 0: raise Leave")

    def _open(self, end: int) -> _Block:
        self._line("while True:")
        self.indent += 1
        self.blocks.append(_Block(end, self.taken))
        return self.blocks[-1]

    def _close(self) -> None:
        block = self.blocks.pop()
        if self.reachable:
            if block.held is not None:
                self._settle()
            self._line("break")
        self.indent -= 1
        if block.held is not None:
            self.values, self.reachable = _variables(block.held), True
        for line, taken in block.refunds:
            line.text = f"fuel += {self.taken - taken}" if taken < self.taken else ""
        for number, (target, statement) in block.escapes.items():
            if target is self.blocks[-1]:
                self._line(f"if jump == {number}: jump = 0; {statement}")
        if any(target is not self.blocks[-1] for target, _ in block.escapes.values()):
            self._line("if jump: break")

    def _jump(self, target: int) -> None:
        if not (block := self.scope.targets.get(target)):
            is_forward, self.scope.index = target > self.scope.index, target
            self._go_on() if is_forward else self._leave()  # a loop of calls would pile up Python's frames
            return
        self._settle()
        if forward := target == block.end:
            block.held = len(self.values)
            block.refunds.append((self._line(""), self.taken))
        else:
            self._line(f"fuel -= {self.taken - block.taken}")
        statement, level = "break" if forward else "continue", self.blocks.index(block)
        if crossed := self.blocks[level + 1 :]:
            number = 1 + 2 * level + forward
            self._line(f"jump = {number}")
            for inner in crossed:
                inner.escapes[number] = block, statement
        self._line("break" if crossed else statement)
        self.reachable = False

    def _branch(self, target: int) -> None:
        self._line(f"if {self._wrap(-1).condition}:")
        known = self.values.pop().otherwise
        values = [known if known and known.text == value.text else value for value in self.values]
        self.indent += 1
        self._jump(target)
        self.indent -= 1
        self.values, self.reachable = values, True

    def _call(self, colour: int) -> None:
        if colour not in self.sections:
            self._leave()
            return
        shape, size = self.shapes[colour], len(self.sections[colour].code)
        self._need(shape.takes)
        fits = size <= min(INLINE_SECTION, INLINE_TOTAL - self.inlined) and len(self.blocks) < MAX_LOOPS // 2
        if fits and len(self.scope.calls) < 2 * INLINE_DEPTH:
            self._inline(colour)
            return
        if not shape.steady:
            self._flush()
        below = len(self.values) - shape.takes
        for index in range(below, len(self.values)):
            self._wrap(index)
        arguments = ", ".join(["fuel", "room - 1", *(value.text for value in self.values[below:])])
        way_out = replace(self._exit(), passes=shape.takes)
        del self.values[below:]
        for _ in range(shape.gives or 0):
            self.values.append(Value.variable(self._unused(len(self.values))))
        results = _tuple("fuel", self.values[below:])
        self._line(f"{results} = section_{colour}({arguments})").exit = way_out
        self.taken += 1
        self.reachable = shape.gives is not None

    def _inline(self, colour: int) -> None:
        caller, code = self.scope, self.sections[colour].code
        self.scope = _Scope(
            colour, self.shapes[colour].steady, (*caller.calls, caller.colour, caller.index + 1), 0
        )
        self.taken += 1
        self.inlined += len(code)
        if returns := any(instruction.name == "return" for instruction in code):
            self.scope.targets[len(code)] = self._open(len(code))
        self._section()
        if returns:
            self._close()
        self.scope = caller

    def _return(self) -> None:
        if self.scope.calls:
            self._jump(len(self.sections[self.scope.colour].code))
            return
        if not self.scope.steady:
            self._flush()
        self._wrap_all()
        self.returns.append((self._line("return " + _tuple("{}", self.values)), self.taken))
        self.reachable = False

    def _go_on(self) -> None:
        """In another function, since this one does not hold that part of its section."""
        if self.reachable and not self.scope.calls:
            self._settle()
            arguments = ", ".join(["{}", "room - 1", *(value.text for value in self.values)])
            line = self._line(f"return {_function_name(self.scope.colour, self.scope.index)}({arguments})")
            line.exit = replace(self._exit(), goes_on=True)
            self.returns.append((line, self.taken))
            self.reachable = False
        self._leave()

    def _leave(self) -> None:
        if self.reachable:
            self._risk("raise Leave")
        self.reachable = False

    # Instructions

    def _instruction(self, instruction: Instruction) -> None:
        name = instruction.name
        if name == "call":
            self._call(instruction.argument)
            return
        if name == "halt":
            self._leave()
            return
        if len(self.values) > MAX_HELD and not self.scope.steady:
            self._flush()
        self._need(OPERATIONS[name].takes)
        self._operate(name, instruction.argument)
        self.taken += 1
        if name in ("fwd", "back"):
            self._jump(instruction.target)
        elif name in ("fwd_if", "back_if"):
            self._branch(instruction.target)
        elif name == "return":
            self._return()

    def _operate(self, name: str, argument: int) -> None:
        values = self.values
        match name:
            case "push":
                values.append(Value.constant(argument))
            case "pop":
                values.pop()
            case "dup":
                self._wrap(-1)
                values.append(self._name(-1))
            case "swap":
                values[-2:] = values[-1], values[-2]
            case "load":
                self._assign(1, f"memory[{self._index()}]")
            case "store":
                self._wrap(-2)
                self._risk(f"memory[{self._index()}] = {values[-2].text}")
                del values[-2:]
            case "printsym":
                self._risk(f"show(symbols[{self._index()}])")
                values.pop()
            case "printint":
                self._wrap(-1)
                self._line(f"show(str({values.pop().text}))")
            case "printchar":
                self._line(f"show(chr({values.pop().text} & 255))")
            case "add":
                x, y = values[-2:]
                self._defer(2, f"({x.text} + {y.text})", x.low + y.low, x.high + y.high)
            case "sub":
                x, y = values[-2:]
                self._defer(2, f"({x.text} - {y.text})", x.low - y.high, x.high - y.low)
            case "not":
                self._decide(1, f"not ({self._wrap(-1).condition})")
            case "and" | "or":
                self._decide(2, f"({self._wrap(-2).condition}) {name} ({self._wrap(-1).condition})")
            case "greater" | "less" | "equal":
                self._compare(name, self._wrap(-2), self._wrap(-1))
            case "mul":
                self._multiply(self._wrap(-2), self._wrap(-1))
            case "div" | "mod":
                self._divide(name, self._wrap(-2), self._wrap(-1))
            case "pow":
                self._assign(2, f"power({self._wrap(-2).text}, {self._wrap(-1).text})")

    def _compare(self, name: str, x: Value, y: Value) -> None:
        self._decide(2, f"{x.text} {COMPARISONS[name]} {y.text}")
        low = max(x.low, y.low) if name == "less" else x.low
        high = min(x.high, y.high) if name == "greater" else x.high
        if low < high and self.values[-1].test:  # once that is worked out, the variables of x may change
            self.values[-1] = replace(self.values[-1], otherwise=replace(x, low=low, high=high))

    def _multiply(self, x: Value, y: Value) -> None:
        ends = [a * b for a in (x.low, x.high) for b in (y.low, y.high)]
        if max(map(abs, ends)) <= EXACT:
            self._defer(2, f"({x.text} * {y.text})", min(ends), max(ends))
        else:
            name = self._assign(2, f"{x.text} * {y.text}")
            self._line(f"if {name} > {SMALL} or {name} < -{SMALL}: {name} = rounded({name})")

    def _divide(self, name: str, x: Value, y: Value) -> None:
        if name == "div" and y.low == y.high > 0:
            self._defer(2, f"({x.text} // {y.text})", x.low // y.low, x.high // y.low)
        elif name == "div":
            self._assign(2, f"{x.text} // {y.text}", LOWEST, -LOWEST)
        else:
            most, a, b = max(y.high, -y.low, 1) - 1, self._name(-2).text, self._name(-1).text
            usual = f"{a} >= 0" + ("" if y.low > 0 else f" and {b} > 0")
            self._assign(2, f"{a} % {b} if {usual} else remainder({a}, {b})", -most if x.low < 0 else 0, most)

    def _index(self) -> str:
        """The top value, to index a list with. Python itself refuses one that is too large."""
        if self.values[-1].low < 0:
            self._risk(f"if {self._name(-1).text} < 0: raise Leave")
        return self.values[-1].text

    # The values that are held in variables

    def _defer(self, takes: int, text: str, low: int, high: int, test: str = "") -> None:
        uses = frozenset[str]().union(*(value.uses for value in self.values[-takes:]))
        self.values[-takes:] = [
            Value.constant(wrap(low)) if low == high else Value(text, uses, low, high, test)
        ]
        if len(text) > MAX_EXPRESSION:
            self._wrap(-1)
            self._name(-1)

    def _decide(self, takes: int, test: str) -> None:
        self._defer(takes, f"(1 if {test} else 0)", 0, 1, test)

    def _assign(self, takes: int, text: str, low: int = LOWEST, high: int = HIGHEST) -> str:
        way_out = self._exit()
        del self.values[-takes:]
        name = self._unused(len(self.values))
        self._line(f"{name} = {text}").exit = way_out
        self.values.append(Value.variable(name, low, high))
        return name

    def _name(self, index: int) -> Value:
        """Work a value out now, unless it is a variable or a constant already."""
        value, index = self.values[index], index % len(self.values)
        if value.text.startswith("("):
            del self.values[index]
            name = self._unused(index)
            self._line(f"{name} = {value.text}")
            self.values.insert(index, Value.variable(name, value.low, value.high))
        return self.values[index]

    def _wrap(self, index: int) -> Value:
        """In place: `dup` wraps first, so nothing else reads a variable that may be too large."""
        value = self.values[index]
        if value.low < LOWEST or value.high > HIGHEST:
            name = self._name(index).text
            tests = [f"{name} > {SMALL}"] * (value.high > HIGHEST) + [f"{name} < -{SMALL}"] * (
                value.low < LOWEST
            )
            self._line(f"if {' or '.join(tests)}: {name} = ({name} + {2**31} & {2**32 - 1}) - {2**31}")
            self.values[index] = Value.variable(name)
        return self.values[index]

    def _wrap_all(self) -> None:
        for index in range(len(self.values)):
            self._wrap(index)

    def _unused(self, preferred: int) -> str:
        used = {name for value in self.values for name in value.uses}
        return next(name for number in count(preferred) if (name := f"v{number}") not in used)

    def _need(self, takes: int) -> None:
        while len(self.values) < takes:
            name = self._unused(0)
            self._risk(f"{name} = stack.pop()")
            self.values.insert(0, Value.variable(name))

    def _flush(self) -> None:
        self._wrap_all()
        for value in self.values:
            self._line(f"stack.append({value.text})")
        self.values.clear()

    def _settle(self) -> None:
        """Where ways meet, the values are in v0, v1 and so on, or else all on the machine's stack."""
        if not self.scope.steady:
            self._flush()
        self._wrap_all()
        settled = _variables(len(self.values))
        moves = {
            new.text: old.text for new, old in zip(settled, self.values, strict=True) if new.text != old.text
        }
        if moves:
            self._line(f"{', '.join(moves)} = {', '.join(moves.values())}")
        self.values = settled

    # Lines

    def _line(self, text: str) -> _Line:
        self.lines.append(_Line(self.indent, text))
        return self.lines[-1]

    def _risk(self, text: str) -> None:
        """A line that may raise, before it has changed anything."""
        self._line(text).exit = self._exit()

    def _exit(self) -> Exit:
        scope = self.scope
        return Exit((scope.colour, scope.index), scope.calls, self.taken, tuple(v.text for v in self.values))


def _function_name(colour: int, index: int) -> str:
    return f"section_{colour}" + (f"_from_{index}" if index else "")


def _variables(number: int) -> list[Value]:
    return [Value.variable(f"v{index}") for index in range(number)]


def _tuple(first: str, rest: list[Value]) -> str:
    return f"{first}, {', '.join(value.text for value in rest)}".rstrip()
