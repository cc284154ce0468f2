"""A compiled function, the globals that it runs with, and what is noted for `deoptimisation`."""

from dataclasses import dataclass
from functools import cached_property
from types import CodeType

from motiflang_kernel.model.arithmetic import power, remainder, rounded
from motiflang_kernel.model.state import Position, State


class Deoptimise(Exception):
    """Raised by compiled code to hand the run back to the interpreter."""


DEOPTIMISING = (Deoptimise, IndexError, ZeroDivisionError, NameError)


def namespace(state: State) -> dict[str, object]:
    """The globals of generated code."""
    return {
        **{helper.__name__: helper for helper in (Deoptimise, power, remainder, rounded)},
        "stack": state.stack,
        "memory": state.memory,
        "show": state.printed.append,
        "symbols": state.program.palette.printed,
    }


@dataclass(frozen=True)
class FrameState:
    """How the machine stands as a line of compiled code starts."""

    position: Position
    calls: tuple[int, ...]  # those that were inlined in this function
    taken: int  # how many of the steps that the function paid for have been taken
    values: tuple[str, ...]  # on top of the machine's stack
    passes: int = 0  # how many of those values are arguments, if the line is a call
    is_tail_call: bool = False  # the line calls the function that has the rest of this section

    @cached_property
    def expression(self) -> CodeType:
        return compile(f"[{', '.join(self.values)}]", "<motiflang>", "eval")


@dataclass(frozen=True)
class Compiled:
    """The source of one function. It takes `takes` values off the stack as its arguments."""

    name: str
    source: str
    takes: int
    step_cost: int  # the fuel that it pays at its start
    frame_states: dict[int, FrameState]  # by line
