"""A compiled function: what it runs with, and the ways in which it hands the run back."""

from dataclasses import dataclass
from functools import cached_property
from types import CodeType

from motiflang_kernel.arithmetic import power, remainder, rounded
from motiflang_kernel.state import Position, State


class Leave(Exception):
    """Compiled code hands the run back."""


LEAVING = (Leave, IndexError, ZeroDivisionError, NameError)


def namespace(state: State) -> dict[str, object]:
    """The globals of generated code."""
    return {
        **{helper.__name__: helper for helper in (Leave, power, remainder, rounded)},
        "stack": state.stack,
        "memory": state.memory,
        "show": state.printed.append,
        "symbols": state.program.palette.printed,
    }


@dataclass(frozen=True)
class Exit:
    """How the machine stands as a line starts."""

    position: Position
    calls: tuple[int, ...]  # those that were written out in this function
    taken: int  # of the steps that the function paid for
    values: tuple[str, ...]  # on top of the machine's stack
    passes: int = 0  # of those values, if the line is a call
    goes_on: bool = False  # the line calls the function that has the rest of this section

    @cached_property
    def expression(self) -> CodeType:
        return compile(f"[{', '.join(self.values)}]", "<motiflang>", "eval")


@dataclass(frozen=True)
class Compiled:
    name: str
    source: str
    takes: int
    price: int  # in steps
    exits: dict[int, Exit]  # by line
