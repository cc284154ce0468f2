"""One instruction at a time: for `%trace`, for `%watch`, and to find out why a run does not end."""

from collections.abc import Mapping
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from ipymotley.source import Place
from motiflang_kernel.explain import listing, panels
from motiflang_kernel.model.operations import JUMPS, OPERATIONS
from motiflang_kernel.model.program import Instruction
from motiflang_kernel.model.state import Pages, Position, State, freeze, without_last_zeros
from motiflang_kernel.runtime.machine import StackMachine

MAX_VALUES = 8  # of the stack or of memory, at each step
MAX_RULES = 3_000
AROUND = 4  # instructions to either side of the one that runs


class InstructionStepper(Stepper[StackMachine]):
    """See `Stepper`. What it calls a rule is here one instruction of one section."""

    columns = ("Section", "Where", "Instruction", "Stack", "Effect")

    def __init__(self, machine: StackMachine) -> None:
        super().__init__(machine)
        self._first_sizes = len(self.state.stack), self.state.depth
        self._memory: Pages | None = None  # as of the last `store` that changed it
        self._names: dict[Position, str] = {}

    @property
    def state(self) -> State:
        return self.machine.state

    def opening(self) -> TraceRow | None:
        return self._row("", None, "", 0, "") if self.state.stack else None

    def trace(self) -> TraceRow | None:
        if not self.state.position:
            return None
        colour, instruction = self.state.position[0], self.state.instruction
        effect = self._step()
        gives = OPERATIONS[instruction.name].gives
        return self._row(str(colour), instruction.place, str(instruction), gives, effect)

    def still(self) -> Scene:
        return Scene(
            self._rule() if self.state.position else Markup(), {"Before the first step": self._state_panel()}
        )

    def scene(self) -> Scene:
        if not self.state.position:
            return self.still()
        rule, name = self._rule(Tone.MATCHED), self.state.instruction.name
        address = self.state.stack[-1] if name in ("load", "store") else None
        before = self._state_panel(OPERATIONS[name].takes, Tone.MATCHED, address)
        effect = self._step()
        after = self._state_panel(OPERATIONS[name].gives, Tone.WRITTEN, address if name == "store" else None)
        return Scene(rule, {"Before": before, "After": after + markup.caption(effect)})

    def rules(self) -> Mapping[str, str]:
        program = self.state.program
        rules = (
            (f"{colour} {index}", f"section {colour}, {instruction.place.address}: {instruction}")
            for colour in program.order
            for index, instruction in enumerate(program.sections[colour].code)
        )
        return dict(islice(rules, MAX_RULES))

    def run_until(self, rule: str, budget: int) -> bool:
        colour, index = map(int, rule.split())
        end = self.machine.steps + budget
        self.machine.run(budget, stop=(colour, index))
        if fires := self.state.position == (colour, index) and self.machine.steps < end:
            self.machine.run(1)
        return fires

    def fire(self) -> str:
        state = self.state
        if not (position := state.position):
            return ""
        instruction, top = state.instruction, state.stack[-2:]
        if instruction.name == "store" and len(top) == 2:
            value, address = top
            if value != (state.memory[address] if 0 <= address < len(state.memory) else 0):
                self._memory = None
        self.machine.step()
        values, calls = self._first_sizes
        if state.depth <= calls:
            self.measures = "the stack", "value"
        elif len(state.stack) - values < (state.depth - calls) // 4:
            self.measures = "the depth of calls", "call"
        else:
            self.measures = "the stack of values and calls", "item"
        if position not in self._names:
            self._names[position] = (
                f"`{instruction}` on {instruction.place.address}, in section {position[0]}"
            )
        return self._names[position]

    def size(self) -> int:
        return len(self.state.stack) + self.state.depth

    def fingerprint(self) -> object:
        state = self.state
        if self._memory is None:
            self._memory = without_last_zeros(freeze(state.memory, ()))
        return state.position, state.stack[:], state.calls[:], self._memory

    def _step(self) -> str:
        """Take a step, and say what it did apart from changing the stack."""
        state = self.state
        instruction, top, depth = state.instruction, state.stack[-2:], state.depth
        self.machine.run(1)
        effect = self._effect(instruction, top)
        if state.position and state.depth < depth + (instruction.name == "call"):
            return ", and ".join(filter(None, [effect, f"returns to section {state.position[0]}"]))
        return effect

    def _effect(self, instruction: Instruction, top: list[int]) -> str:
        match instruction.name:
            case "store":
                return f"stores {top[0]} at address {top[1]}"
            case "printint":
                return f"prints `{top[-1]}`"
            case "printchar":
                return f"prints {_visible(chr(top[-1] & 255))}"
            case "printsym":
                return f"prints {_visible(self.state.program.palette.printed[top[-1]])}"
            case "call":
                return f"enters section {instruction.argument}"
            case "fwd_if" | "back_if" if not top[-1]:
                return "does not jump, since it took 0"
            case name if name in JUMPS:
                return f"jumps to {self.state.instruction.place.address}"
        return ""

    def _row(self, section: str, place: Place | None, instruction: str, gives: int, effect: str) -> TraceRow:
        stack = self.state.stack
        top = ("… " if len(stack) > MAX_VALUES else "") + " ".join(map(str, stack[-MAX_VALUES:]))
        text = f"{place.address if place else '':<9} {instruction:<11} [{top}]  {effect}".rstrip()
        values = panels.stack(stack, gives, most=MAX_VALUES)
        cells = [
            markup.muted(section),
            panels.unbroken(markup.address(place)),
            markup.code(instruction),
            values,
            markup.prose(effect),
        ]
        return TraceRow(text, cells)

    def _rule(self, tone: Tone | None = None) -> Markup:
        """The next instruction's rows, and its place among its neighbours."""
        assert self.state.position
        (colour, index), instruction = self.state.position, self.state.instruction
        code = self.state.program.sections[colour].code
        start = max(0, min(index - AROUND, len(code) - 2 * AROUND - 1))
        lines = []
        for other in code[start : start + 2 * AROUND + 1]:
            shown = markup.mark(str(other), tone) if tone and other is instruction else str(other)
            lines.append(markup.muted(f"{other.first.number:>3}  {listing.indent(other)}") + shown)
        return markup.join(
            [
                panels.swatches(instruction.first.row),
                panels.swatches(instruction.second.row),
                markup.block(markup.muted(markup.address(instruction.place), f", in section {colour}")),
                Markup('<div style="line-height:1.35">{}</div>').format(
                    markup.code(markup.join(lines, "\n"))
                ),
            ]
        )

    def _state_panel(self, marked: int = 0, tone: Tone = Tone.WRITTEN, address: int | None = None) -> Markup:
        state = self.state
        parts = {
            "stack": panels.stack(state.stack, marked, tone, 2 * MAX_VALUES),
            "memory": panels.memory(state, MAX_VALUES, address, tone),
            "calls": self._calls(),
        }
        return markup.join(markup.block(markup.muted(f"{name}: "), body) for name, body in parts.items())

    def _calls(self) -> str:
        state = self.state
        if not state.position:
            return markup.muted("the run has ended")
        earlier = [f"{state.depth - MAX_VALUES:,} more"] if state.depth > MAX_VALUES else []
        return " → ".join(map(str, [*earlier, *state.calls[-2 * MAX_VALUES :: 2], state.position[0]]))


def _visible(text: str) -> str:
    names = {" ": "a space", "\n": "a newline"}
    return names.get(text) or (f"`{text}`" if text.isprintable() else f"`{text!a}`")
