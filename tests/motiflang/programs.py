"""Programs for the tests: a short way to write them, and random ones."""

from hypothesis import strategies as st

from ipymotley.settings import Settings
from ipymotley.source import Source
from motiflang_kernel.model.program import Palette
from motiflang_kernel.runtime.limits import LIMITS
from motiflang_kernel.syntax.assembler import assemble

PALETTE = "abcdefghijkl\nmnopqrstuvwx\n"
BINARY = ["add", "sub", "mul", "pow", "greater", "less", "equal", "and", "or", "div", "mod"]
NUMBERS = [0, 1, 1, 2, 3, 7, -1, -2, 31, 256, 5000, 46341, 2**30, 2**31 - 1, -(2**31), 123456789]


def lines(text):
    """Commas stand for the ends of lines."""
    return "\n".join(part.strip() for part in text.split(","))


def asm(text):
    return "%asm\n" + lines(text)


def rows(text):
    """The same as rows, with a palette."""
    layout = assemble(Source(lines(text)), Palette(), Settings.of(LIMITS))
    return "\n".join(str(line.row) for part in (layout.palette, *layout.sections) for line in part)


class Writer:
    """Writes loops, jumps and calls that mostly keep the stack's height, as people's programs do."""

    def __init__(self, random):
        self.random = random
        self.sloppiness = random.choice([0, 0, 0.02, 0.15])
        self.count = random.randint(1, 4)

    def program(self):
        parts = [f"section {colour}, {self.statements(0)}" for colour in range(1, self.count + 1)]
        start = ", ".join(self.number() for _ in range(4))
        return ", ".join(
            [f"section 0, {start}, startblock, {self.statements(1)}, call 1, back 0, endblock", *parts]
        )

    def number(self):
        return f"push {self.random.choice(NUMBERS)}"

    def address(self):
        return self.random.choice(["push 0", "push 1", "push 2", "dup, push 70, mod, push 4090, add"])

    def value(self, depth=2):
        """Leaves one more value."""
        choose = self.random.choice
        match self.random.randrange(7 if depth else 3):
            case 0:
                return self.number()
            case 1:
                return "dup"
            case 2:
                return f"{self.address()}, load"
            case 3:
                return f"{self.value(depth - 1)}, {choose(['not', 'dup, add', 'dup, mul', 'call 1'])}"
        return f"{self.value(depth - 1)}, {self.combined(depth - 1)}"

    def combined(self, depth):
        name = self.random.choice(BINARY)
        not_zero = ", dup, not, add" if name in ("div", "mod") and self.random.random() < 0.9 else ""
        return f"{self.value(depth)}{not_zero}, {name}"

    def statements(self, blocks):
        return ", ".join(self.statement(blocks) for _ in range(self.random.randint(1, 4)))

    def statement(self, blocks):
        random, level = self.random, self.random.randrange(max(1, blocks))
        if random.random() < self.sloppiness:
            return random.choice(
                ["pop", "dup", "dup", "load", "printsym", "halt", "call 9", self.value(), "add"]
            )
        match random.randrange(12):
            case 0 | 1 | 2 if blocks < 4:
                return f"startblock, {self.statements(blocks + 1)}, endblock"
            case 3 | 4 if blocks:
                compared = f"dup, {self.number()}, {random.choice(['less', 'greater'])}"
                return f"{random.choice([self.value(), compared])}, fwd_if {level}"
            case 5 if blocks:
                return f"push 3, load, push 1, add, dup, push 3, store, push 3, mod, back_if {level}"
            case 6:
                way = random.choice(["return", f"fwd {level + bool(blocks)}", "nop"])
                return f"startblock, {self.value()}, fwd_if 0, {way}, endblock"
            case 7:
                return f"call {random.randint(1, self.count)}"
            case 8:
                return f"{self.value()}, {self.address()}, store"
            case 9:
                return f"{self.value()}, {random.choice(['printint', 'printchar', 'not, printsym', 'pop'])}"
            case 10:
                return random.choice(["swap", f"{self.value()}, swap, call {self.count}, swap, pop"])
        return self.combined(2)


programs = st.randoms(use_true_random=True).map(lambda random: Writer(random).program())
