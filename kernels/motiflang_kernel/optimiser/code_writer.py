"""Writes the lines of one Python function, and tracks the stack's top values while doing so.

The compiler does not emit a push and a pop for each instruction. It runs the instructions on a symbolic
stack, whose values are Python expressions. So `push 1, sub` on `v0` writes no line at all: the top value just
becomes `(v0 - 1)`. A line is written only when a value is needed.

Each value also has the range that it can lie in (interval analysis). `(v0 - 1)` can fall below the lowest
32-bit number but cannot rise above the highest, so only one test is needed to wrap it.
"""

from dataclasses import dataclass
from itertools import count

from motiflang_kernel.model.arithmetic import HIGHEST, LOWEST, wrap
from motiflang_kernel.optimiser.compiled import FrameState

MAX_EXPRESSION = 100  # characters
SMALL = 2**30 - 1  # Python compares numbers up to this size fastest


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
class CodeLine:
    """A line of Python. One that may raise has the state to recover if it does."""

    indent: int
    text: str
    frame_state: FrameState | None = None


@dataclass
class Scope:
    """The section that is being written: the function's own, or one that is inlined in it."""

    colour: int
    fixed_height: bool  # see `stack_analysis`
    calls: tuple[int, ...]  # where each inlined call around it returns to, as in `State.calls`
    index: int  # of the instruction that is being written


class CodeWriter:
    """The lines so far, and the symbolic stack, which lies on top of the machine's own."""

    def __init__(self, scope: Scope, held: int) -> None:
        self.scope = scope
        self.values = variables(held)
        self.lines: list[CodeLine] = []
        self.indent = 1
        self.taken = 0  # how many instructions have been written

    def defer(self, takes: int, text: str, low: int, high: int, test: str = "") -> None:
        """Replace the top `takes` values by an expression, without writing a line."""
        uses = frozenset[str]().union(*(value.uses for value in self.values[-takes:]))
        self.values[-takes:] = [
            Value.constant(wrap(low)) if low == high else Value(text, uses, low, high, test)
        ]
        if len(text) > MAX_EXPRESSION:
            self.wrap_value(-1)
            self.to_variable(-1)

    def defer_test(self, takes: int, test: str) -> None:
        """The same for an expression that gives 1 or 0."""
        self.defer(takes, f"(1 if {test} else 0)", 0, 1, test)

    def assign(self, takes: int, text: str, low: int = LOWEST, high: int = HIGHEST) -> str:
        """Replace the top `takes` values by a variable, with a line that may raise. Returns its name."""
        frame_state = self.frame_state()
        del self.values[-takes:]
        name = self.unused_name(len(self.values))
        self.line(f"{name} = {text}").frame_state = frame_state
        self.values.append(Value.variable(name, low, high))
        return name

    def to_variable(self, index: int) -> Value:
        """Work a value out now, unless it is a variable or a constant already."""
        value, index = self.values[index], index % len(self.values)
        if value.text.startswith("("):
            del self.values[index]
            name = self.unused_name(index)
            self.line(f"{name} = {value.text}")
            self.values.insert(index, Value.variable(name, value.low, value.high))
        return self.values[index]

    def wrap_value(self, index: int) -> Value:
        """Wrap a value to 32 bits, in place. `dup` wraps first, so no other value reads its variable."""
        value = self.values[index]
        if value.low < LOWEST or value.high > HIGHEST:
            name = self.to_variable(index).text
            tests = [f"{name} > {SMALL}"] * (value.high > HIGHEST) + [f"{name} < -{SMALL}"] * (
                value.low < LOWEST
            )
            self.line(f"if {' or '.join(tests)}: {name} = ({name} + {2**31} & {2**32 - 1}) - {2**31}")
            self.values[index] = Value.variable(name)
        return self.values[index]

    def wrap_all(self) -> None:
        """Wrap every value to 32 bits."""
        for index in range(len(self.values)):
            self.wrap_value(index)

    def unused_name(self, preferred: int) -> str:
        """A variable that no value on the symbolic stack reads."""
        used = {name for value in self.values for name in value.uses}
        return next(name for number in count(preferred) if (name := f"v{number}") not in used)

    def need(self, takes: int) -> None:
        """Pop from the machine's stack until the symbolic one has this many values."""
        while len(self.values) < takes:
            name = self.unused_name(0)
            self.guard(f"{name} = stack.pop()")
            self.values.insert(0, Value.variable(name))

    def spill(self) -> None:
        """Move all values to the machine's stack."""
        self.wrap_all()
        for value in self.values:
            self.line(f"stack.append({value.text})")
        self.values.clear()

    def normalise(self) -> None:
        """Where paths meet, the values must be in v0, v1 and so on, or else all on the machine's stack."""
        if not self.scope.fixed_height:
            self.spill()
        self.wrap_all()
        settled = variables(len(self.values))
        moves = {
            new.text: old.text for new, old in zip(settled, self.values, strict=True) if new.text != old.text
        }
        if moves:
            self.line(f"{', '.join(moves)} = {', '.join(moves.values())}")
        self.values = settled

    def line(self, text: str) -> CodeLine:
        """Write a line that cannot raise."""
        self.lines.append(CodeLine(self.indent, text))
        return self.lines[-1]

    def guard(self, text: str) -> None:
        """Write a line that may raise, but only before it has changed anything."""
        self.line(text).frame_state = self.frame_state()

    def frame_state(self) -> FrameState:
        """How the machine stands before the instruction that is being written."""
        scope = self.scope
        return FrameState(
            (scope.colour, scope.index), scope.calls, self.taken, tuple(v.text for v in self.values)
        )


def variables(number: int) -> list[Value]:
    """The values `v0`, `v1` and so on."""
    return [Value.variable(f"v{index}") for index in range(number)]
