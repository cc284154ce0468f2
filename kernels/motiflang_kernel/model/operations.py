"""The thirty instructions: the patterns that spell each one, and what it does."""

from dataclasses import dataclass

from motiflang_kernel.model.rows import Pattern

# The first row's pattern picks a line, and the second row's a column, both in the order of `Pattern`.
TABLE = [
    line.split()
    for line in (
        "nop    push     add       mod     load      dup",
        "pop    nop      mul       equal   greater   fwd_if",
        "sub    div      nop       and     fwd       startblock",
        "pow    not      or        nop     call      printint",
        "store  less     back      return  nop       printchar",
        "swap   back_if  endblock  halt    printsym  nop",
    )
]
JUMPS = frozenset({"fwd", "fwd_if", "back", "back_if"})
WITH_ARGUMENT = JUMPS | {"push", "call"}


@dataclass(frozen=True)
class Operation:
    """What one kind of instruction does."""

    takes: int  # values from the stack
    gives: int
    meaning: str  # `x` lay below `y` on the stack, and `N` is the argument


OPERATIONS = {
    "push": Operation(0, 1, "puts N on the stack"),
    "pop": Operation(1, 0, "drops the top value"),
    "dup": Operation(1, 2, "copies the top value"),
    "swap": Operation(2, 2, "swaps the top two values"),
    "load": Operation(1, 1, "takes an address, and gives the value in memory there"),
    "store": Operation(2, 0, "takes a value and then, from on top of it, the address to store it at"),
    "add": Operation(2, 1, "takes x and y, and gives x + y"),
    "sub": Operation(2, 1, "takes x and y, and gives x - y"),
    "mul": Operation(2, 1, "takes x and y, and gives x × y"),
    "div": Operation(2, 1, "takes x and y, and gives x / y, rounded down"),
    "mod": Operation(2, 1, "takes x and y, and gives the remainder of x / y, with the sign of x"),
    "pow": Operation(2, 1, "takes x and y, and gives x to the power of y"),
    "greater": Operation(2, 1, "takes x and y, and gives 1 if x > y, or else 0"),
    "less": Operation(2, 1, "takes x and y, and gives 1 if x < y, or else 0"),
    "equal": Operation(2, 1, "takes x and y, and gives 1 if they are equal, or else 0"),
    "not": Operation(1, 1, "takes x, and gives 1 if it is 0, or else 0"),
    "and": Operation(2, 1, "takes x and y, and gives 1 if neither is 0, or else 0"),
    "or": Operation(2, 1, "takes x and y, and gives 0 if both are 0, or else 1"),
    "startblock": Operation(0, 0, "starts a block, which is where `back` goes"),
    "endblock": Operation(0, 0, "ends a block, which is where `fwd` goes"),
    "fwd": Operation(0, 0, "goes to the end of the block N levels out"),
    "back": Operation(0, 0, "goes to the start of the block N levels out"),
    "fwd_if": Operation(1, 0, "takes x and, unless it is 0, goes to the end of the block N levels out"),
    "back_if": Operation(1, 0, "takes x and, unless it is 0, goes to the start of the block N levels out"),
    "call": Operation(0, 0, "runs section N, and then goes on from here"),
    "return": Operation(0, 0, "leaves this section"),
    "halt": Operation(0, 0, "ends the program"),
    "printint": Operation(1, 0, "takes x, and prints it as a number"),
    "printchar": Operation(1, 0, "takes x, and prints the character whose code is its lowest byte"),
    "printsym": Operation(1, 0, "takes x, and prints the palette's symbol of that number"),
    "nop": Operation(0, 0, "does nothing"),
}

PATTERNS = {
    name: (Pattern(first), Pattern(second))
    for first, line in reversed(list(enumerate(TABLE)))  # so that `nop` is two rainbows
    for second, name in enumerate(line)
}
