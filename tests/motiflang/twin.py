"""Motif Lang, slowly and obviously: it shares no code with the kernel, and looks for a block at each jump."""

import math
from itertools import groupby

KINDS = ["rainbow", "checker", "wave", "irregular rainbow", "irregular checker", "irregular wave"]
NAMES = """
    nop push add mod load dup   pop nop mul equal greater fwd_if   sub div nop and fwd startblock
    pow not or nop call printint   store less back return nop printchar
    swap back_if endblock halt printsym nop
""".split()  # noqa: SIM905


class Failed(Exception):
    pass


def pattern(row):
    symbols = list(dict.fromkeys(row))
    runs = [(symbols.index(symbol), len(list(run))) for symbol, run in groupby(row)]
    order, last = [number for number, _ in runs], len(symbols) - 1
    if last < 1:
        return "solid" if row else None
    if order == [index % len(symbols) for index in range(len(order))]:
        kind = "rainbow" if len(order) == len(symbols) else "checker"
    elif order == [last - abs(index % (2 * last) - last) for index in range(len(order))]:
        kind = "wave"
    else:
        return None
    return kind if len({length for _, length in runs}) == 1 else f"irregular {kind}"


def read(text):
    """The palette and the sections of a correct program, whose symbols are single code points."""
    rows = [row for row in text.split("\n") if pattern(row)]
    rows = [row for row, _ in groupby(row for row in rows if len(row) == len(rows[0]))]
    palette, bodies = [], {}
    for row in rows:
        if pattern(row) == "solid":
            body = bodies[palette.index(row[0])] = []
        elif bodies:
            body.append(row)
        else:
            palette += dict.fromkeys(row)

    def instruction(first, second):
        name = NAMES[6 * KINDS.index(pattern(first)) + KINDS.index(pattern(second))]
        return name, sum(map(palette.index, set(second))) - sum(map(palette.index, set(first)))

    return palette, {colour: list(map(instruction, body[::2], body[1::2])) for colour, body in bodies.items()}


def int32(number):
    return (int(number) + 2**31) % 2**32 - 2**31


def power(x, y):
    try:
        return float(x**y) if 0 <= y < 2000 else math.pow(x, y)
    except (OverflowError, ValueError):
        return 0


ARITHMETIC = {
    "add": lambda x, y: x + y,
    "sub": lambda x, y: x - y,
    "mul": lambda x, y: float(x) * float(y),
    "div": lambda x, y: math.floor(x / y),
    "mod": math.fmod,
    "pow": power,
    "greater": lambda x, y: x > y,
    "less": lambda x, y: x < y,
    "equal": lambda x, y: x == y,
    "and": lambda x, y: x != 0 and y != 0,
    "or": lambda x, y: x != 0 or y != 0,
}


class Twin:
    def __init__(self, text, most_values=math.inf, most_calls=math.inf):
        self.palette, self.sections = read(text)
        self.most_values, self.most_calls = most_values, most_calls
        self.stack, self.memory, self.printed, self.steps = [], {}, "", 0
        self.frames = [[next(iter(self.sections)), 0]]
        self.return_from_ends()

    def run(self, budget):
        for _ in range(budget):
            if self.frames:
                self.step()
                self.steps += 1
                self.return_from_ends()

    def return_from_ends(self):
        while self.frames and self.frames[-1][1] == len(self.sections[self.frames[-1][0]]):
            self.frames.pop()

    def pop(self, least=-math.inf, most=math.inf):
        if not self.stack or not least <= self.stack[-1] <= most:
            raise Failed("error")
        return self.stack.pop()

    def step(self):
        frame = self.frames[-1]
        name, argument = self.sections[frame[0]][frame[1]]
        if name == "dup" and not self.stack:
            raise Failed("error")
        if name in ("push", "dup") and len(self.stack) >= self.most_values:
            raise Failed("limit")
        if name == "call" and argument not in self.sections:
            raise Failed("error")
        if name == "call" and len(self.frames) > self.most_calls:
            raise Failed("limit")
        frame[1] += 1
        if name in ARITHMETIC:
            y, x = self.pop(), self.pop()
            if y == 0 and name in ("div", "mod"):
                raise Failed("error")
            self.stack.append(int32(ARITHMETIC[name](x, y)))
        elif name in ("fwd", "back") or (name in ("fwd_if", "back_if") and self.pop()):
            frame[1] = self.block_edge(frame[0], frame[1] - 1, argument, 1 if "fwd" in name else -1)
        else:
            self.other(name, argument)

    def block_edge(self, colour, index, levels, direction):
        inward, outward = ("startblock", "endblock")[::direction]
        while levels >= 0:
            index += direction
            name = self.sections[colour][index][0]
            levels += (name == inward) - (name == outward)
        return index

    def other(self, name, argument):
        match name:
            case "push":
                self.stack.append(argument)
            case "pop":
                self.pop()
            case "dup":
                self.stack += [self.pop()] * 2
            case "swap":
                self.stack += [self.pop(), self.pop()]
            case "not":
                self.stack.append(int(self.pop() == 0))
            case "load":
                self.stack.append(self.memory.get(self.pop(0, 655356), 0))
            case "store":
                address = self.pop(0, 655356)
                self.memory[address] = self.pop()
            case "call":
                self.frames.append([argument, 0])
            case "return":
                self.frames.pop()
            case "halt":
                self.frames.clear()
            case "printint":
                self.printed += str(self.pop())
            case "printchar":
                self.printed += chr(self.pop() % 256)
            case "printsym":
                self.printed += self.palette[self.pop(0, len(self.palette) - 1)]
