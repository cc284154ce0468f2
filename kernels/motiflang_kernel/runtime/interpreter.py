"""Runs one instruction at a time. Every error and every limit of a run is raised here, before any change."""

from ipymotley.errors import ProgramError
from ipymotley.settings import Settings
from ipymotley.source import counted
from motiflang_kernel.model.arithmetic import BINARY
from motiflang_kernel.model.operations import OPERATIONS
from motiflang_kernel.model.program import Instruction
from motiflang_kernel.model.state import ADDRESSES, Position, State


class Fault(Exception):
    """What an instruction found, and what it expected."""


def interpret(state: State, settings: Settings, budget: int, stop: Position | None = None) -> None:
    """Take 1 to `budget` steps, up to a call, a return or a jump back: there compiled code may take over."""
    assert state.position
    colour, index = state.position
    code, stack, most = state.program.sections[colour].code, state.stack, settings.limit("stack")
    end = stop[1] if stop and stop[0] == colour else -1
    try:
        for _ in range(budget):
            instruction = code[index]
            name, following = instruction.name, index + 1
            if len(stack) < (takes := OPERATIONS[name].takes):
                raise Fault(f"found {counted(len(stack), 'value')} on the stack; expected {takes}")
            if name == "push" or name == "dup":
                if len(stack) >= most:
                    raise settings.reached("stack", instruction.place)
                stack.append(instruction.argument if name == "push" else stack[-1])
            elif name in BINARY:
                if not stack[-1] and name in ("div", "mod"):
                    raise Fault("found 0 on top of the stack; expected a number to divide by")
                y = stack.pop()
                stack[-1] = BINARY[name](stack[-1], y)
            elif name in ("fwd_if", "back_if"):
                following = instruction.target if stack.pop() else following
            elif name in ("fwd", "back"):
                following = instruction.target
            elif name == "call":
                _check_call(state, settings, instruction)
                state.calls += colour, following
                colour, index = instruction.argument, 0
                state.steps += 1
                break
            elif name in ("return", "halt"):
                following = len(code)
                if name == "halt":
                    state.calls.clear()
            elif takes:
                _use_stack(state, name)
            state.steps += 1
            goes_back, index = following < index, following
            if goes_back or index == len(code) or index == end:
                break
    except Fault as fault:
        raise ProgramError(f"`{code[index]}` {fault}", code[index].place) from None
    finally:
        state.go_to(colour, index)


def _check_call(state: State, settings: Settings, call: Instruction) -> None:
    sections = state.program.sections
    if call.argument not in sections:
        some = ", ".join(map(str, sorted(sections)[:12])) + (", …" if len(sections) > 12 else "")
        raise Fault(f"found no section {call.argument}; expected one that is defined ({some})")
    if state.depth >= settings.limit("calls"):
        raise settings.reached("calls", call.place)


def _use_stack(state: State, name: str) -> None:
    stack, top = state.stack, state.stack[-1]
    if name in ("load", "store"):
        if not 0 <= top < ADDRESSES:
            raise Fault(f"found the address {top}; expected one from 0 to {ADDRESSES - 1}")
        state.reach(top)
    match name:
        case "load":
            stack[-1] = state.memory[top]
        case "store":
            state.memory[top] = stack[-2]
            del stack[-2:]
        case "swap":
            stack[-2:] = top, stack[-2]
        case "not":
            stack[-1] = int(not top)
        case "pop":
            stack.pop()
        case "printint":
            state.printed.append(str(stack.pop()))
        case "printchar":
            state.printed.append(chr(stack.pop() & 255))
        case "printsym":
            symbols = state.program.palette.printed
            if not 0 <= top < len(symbols):
                raise Fault(f"found {top}; expected a colour of the palette, 0 to {len(symbols) - 1}")
            state.printed.append(symbols[stack.pop()])
