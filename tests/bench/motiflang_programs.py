"""Motif Lang's benchmarks. `run.py` says what each name is for."""

from motiflang.programs import asm, rows

TRIVIAL = "ab\naa"
SMALL = rows("section 0, push 6, push 7, mul, dup, printint, call 1, section 1, push 1, add")


def repeated(times, body):
    return f"section 0, push {times}, startblock, {body}, push 1, sub, dup, back_if 0, endblock"


COLLATZ = """section 1, startblock, dup, push 1, equal, fwd_if 0,
    startblock, dup, push 2, mod, fwd_if 0, push 2, div, back 1, endblock,
    push 3, mul, push 1, add, back 0, endblock, pop"""
# The ways to choose k of n, by Pascal's triangle. The stack holds k * 32 + n.
CHOOSE = """section 1, startblock, startblock,
    dup, push 32, less, fwd_if 0, dup, push 33, mod, not, fwd_if 0,
    dup, push 1, sub, call 1, swap, push 33, sub, call 1, add, fwd 1,
    endblock, pop, push 1, endblock"""
SUM = "section 1, startblock, dup, not, fwd_if 0, dup, push 1, sub, call 1, add, endblock"
PILE = """section 1, push 0, swap, startblock, dup, push 1, sub, dup, back_if 0, endblock,
    pop, startblock, back_if 0, endblock"""


def many_sections(count):
    calls = ", ".join(f"call {colour}" for colour in range(1, count + 1))
    sections = ", ".join(
        f"section {colour}, dup, push {colour % 50}, store" for colour in range(1, count + 1)
    )
    return asm(f"{repeated(4_000_000 // count, calls)}, {sections}")


PROGRAMS = {
    "collatz": asm(f"{repeated(30_000, 'dup, call 1')}, {COLLATZ}"),
    "recursion": asm(f"section 0, push {11 * 32 + 23}, call 1, {CHOOSE}"),
    "deep recursion": asm(f"{repeated(10, 'push 50000, call 1, pop')}, {SUM}"),
    "a long loop": asm(repeated(10_000, ", ".join(f"dup, push {n}, store" for n in range(600)))),
    "printing": asm(repeated(200_000, "dup, printint, push 10, printchar")),
}
SCALING = {
    "memory": lambda n: asm(repeated(3_000_000, f"dup, dup, push {60_000 * n}, mod, store")),
    "stack": lambda n: asm(f"{repeated(100 // n, f'push {30_000 * n}, call 1')}, {PILE}"),
    "sections": lambda n: many_sections(200 * n),
    "sections, once compiled": lambda n: [f"%steps 4000000\n{many_sections(200 * n)}", "%continue"],
    "text": lambda n: rows("section 0" + ", push 1, pop" * 2_000 * n),
}
