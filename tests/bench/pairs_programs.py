"""Pairs of programs that do nearly the same work. The aim is a ratio of 2 or less.

The two differ by a change that a writer would think harmless. A pair is either `pairs/NAME-fast` and
`pairs/NAME-slow`, or one of the `CHANGES` to a file in `programs/`.
"""

import time
from pathlib import Path

from ipymotley import Session

HERE = Path(__file__).parent
RUNS = 3


def library(rules):
    """Each has a shape of its own: the bits of its number say which of its items are trees."""
    items = (
        [
            f"(cons ?{name} nil)" if bit == "1" else f"?{name}"
            for name, bit in zip("abcde", f"{n:b}", strict=False)
        ]
        for n in range(1, rules + 1)
    )
    return "".join(f"<> (unused{n} {' '.join(each)}) ()\n" for n, each in enumerate(items))


LARGE_RULE = f"<> (solved ({' '.join(f'(square {n})' for n in range(100))})) yes\n"
SPARSE = "\n".join(" ".join([".."] * 7) for _ in range(4))
SET_UP = "".join(f".. .. .. Z{symbol} .. .. ..  Z.\n{SPARSE}\n\n" for symbol in "abcdefghijklmnopqrst")
# Each is a file, the first text in it that is replaced, and what replaces it.
CHANGES = {
    "an unused repeated register": ("mandelbrot.modal", "<>", "<> (eq ?x ?x) yes\n<>"),
    "30 unused rules": ("mergesort.modal", "<>", library(30) + "<>"),
    "a left side of 300 parts": ("odometer.modal", "<>", LARGE_RULE + "<>"),
    "a frame in each pass": ("counter.mosaic", "[\n", "[ .\n"),
    "input in each pass": ("counter.mosaic", "[\n", "[ i Z_\n"),
    "20 sparse patterns in the loop": ("counter.mosaic", "[\n", "[\n" + SET_UP),
}


def pairs():
    for slow in sorted((HERE / "pairs").glob("*-slow.*")):
        fast = slow.with_name(slow.name.replace("-slow", "-fast"))
        yield (
            slow.name.replace("-slow", ""),
            slow.suffix[1:],
            slow.read_text("utf-8"),
            fast.read_text("utf-8"),
        )
    for change, (name, old, new) in CHANGES.items():
        fast = (HERE / "programs" / name).read_text("utf-8")
        assert old in fast
        yield f"{name} with {change}", name.rpartition(".")[2], fast.replace(old, new, 1), fast


def seconds(language, program):
    session = Session(language)
    started = time.process_time()
    session.run("%limit off\n" + program)
    return time.process_time() - started


def measurements():
    for name, language, *programs in pairs():
        runs = [[seconds(language, program) for program in programs] for _ in range(RUNS)]
        slow, fast = map(min, zip(*runs, strict=True))
        yield name, f"{slow:.2f} s against {fast:.2f} s, ratio {slow / fast:.1f}"
