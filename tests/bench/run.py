"""Benchmarks on real kernels: `make bench`, or `make bench ARGS=motif` for one kernel or some rows.

Each `<kernel>_programs.py` beside this file defines:

    TRIVIAL = "a"                          the least cell that is a program
    SMALL = "a b, c"                       a small cell that shows a picture or a table
    PROGRAMS = {"name": cells}             each is timed as a whole, from request to reply
    SCALING = {"name": lambda n: cells}    the same work on n times the data, for n of 1 and 10

    def measurements():                    optional: figures of the module's own
        yield "frame rate", "45 a second"

`cells` is one cell, or a list of them of which only the last is measured. They run in a new kernel with
`%limit off`. A scaling row gives the time for each step as `%time` reports it, so with reading the program
and without showing the result, and the memory that the kernel gained. A language that takes no steps gets
the time for each `n`. Other times are medians. A module can import from `support`, and one that is not a
kernel's has only `measurements`.
"""

import re
import runpy
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from subprocess import DEVNULL

import psutil

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))

from support.kernel import Kernel  # noqa: E402

RUNS = 3
SCALING_RUNS = 5
QUICK_RUNS = 30


@contextmanager
def new_kernel(name):
    with tempfile.TemporaryDirectory() as folder, Kernel(name, folder, stderr=DEVNULL) as kernel:
        yield kernel


def timed(kernel, code, id=None):
    started = time.perf_counter()
    reply = kernel.run(code, id=id)
    seconds = time.perf_counter() - started
    if reply.status != "ok":
        sys.exit(f"a benchmark's cell failed:\n{code[:200]}\n{reply.error}")
    return seconds, reply


def megabytes(kernel):
    return psutil.Process(kernel.manager.provisioner.pid).memory_info().rss / 1e6


def milliseconds_for(kernel, code):
    """A cell that is run again and again, as by someone who edits it."""
    return 1000 * median(timed(kernel, code, id="edited")[0] for _ in range(QUICK_RUNS))


def at_rest(name, trivial):
    """Seconds to start, milliseconds for a trivial cell, and megabytes when idle."""
    started = time.perf_counter()
    with new_kernel(name) as kernel:
        return time.perf_counter() - started, milliseconds_for(kernel, trivial), megabytes(kernel)


def beside_python(name, trivial):
    # Taken in turns, so that a busy spell on the machine falls on both.
    runs = [(*at_rest(name, trivial), *at_rest("python3", "1")) for _ in range(RUNS)]
    form = "{0:.2f} s to start, {1:.1f} ms a trivial cell, {2:.0f} MB idle"
    return (form + " (python3: {3:.2f} s, {4:.1f} ms, {5:.0f} MB)").format(*medians(runs))


def small_cell(name, code):
    with new_kernel(name) as kernel:
        return f"{milliseconds_for(kernel, code):.1f} ms"


def last_cell(name, warm_up, cells):
    """Seconds to the reply, steps, seconds by `%time`, and megabytes gained."""
    *setup, measured = [cells] if isinstance(cells, str) else cells
    with new_kernel(name) as kernel:
        for code in (warm_up, "%reset", "%limit off"):  # late imports are not measured
            timed(kernel, code)
        before = megabytes(kernel)
        for code in setup:
            timed(kernel, code)
        seconds, reply = timed(kernel, "%time\n" + measured)
        steps, amount, unit = re.findall(r"(?:([\d,]+) steps? )?in ([\d.]+) (m?s)$", reply.text, re.M)[-1]
        running = float(amount) / (1000 if unit == "ms" else 1)
        return seconds, int(steps.replace(",", "") or 0), running, megabytes(kernel) - before


def program(name, warm_up, cells):
    seconds, steps, _, _ = medians(last_cell(name, warm_up, cells) for _ in range(RUNS))
    return f"{seconds:.3f} s" + (f", {steps:,} steps" if steps else "")


def scaling(name, warm_up, cells_for):
    # The sizes take turns and the fastest run counts, since a busy spell on one size would decide the ratio.
    runs = [[last_cell(name, warm_up, cells_for(n)) for n in (1, 10)] for _ in range(SCALING_RUNS)]
    figures, costs = [], []
    for n, sized in zip((1, 10), zip(*runs, strict=True), strict=True):
        _, steps, seconds, gained = min(sized, key=lambda run: run[2])
        costs.append(seconds / (steps or n))
        cost = f"{costs[-1] * 1e6:.3f} µs a step" if steps else f"{costs[-1] * 1000:.1f} ms for each 1x"
        figures.append(f"{n}x: {cost}, {gained:+.1f} MB")
    return "; ".join(figures) + f"; ratio {costs[1] / costs[0]:.2f}"


def medians(runs):
    return [median(column) for column in zip(*runs, strict=True)]


def rows(name, module):
    """Each row's label, and the function that measures it."""
    if "SMALL" not in module:
        return
    small = module["SMALL"]
    yield "at rest", partial(beside_python, name, module["TRIVIAL"])
    yield "small cell", partial(small_cell, name, small)
    for label, cells in module["PROGRAMS"].items():
        yield label, partial(program, name, small, cells)
    for label, cells_for in module["SCALING"].items():
        yield f"scaling: {label}", partial(scaling, name, small, cells_for)


def main(wanted=""):
    """`wanted` is a kernel's name, or any part of the rows' labels, such as "modal scaling"."""
    files = {file.name.removesuffix("_programs.py"): file for file in sorted(HERE.glob("*_programs.py"))}
    if wanted in files:
        files, wanted = {wanted: files[wanted]}, ""
    reported = 0
    for name, file in files.items():
        module = runpy.run_path(str(file))
        for label, measure in rows(name, module):
            if wanted in f"{name} {label}":
                reported += 1
                print(f"{name + ' ' + label:40} {measure()}", flush=True)
        if "measurements" in module and wanted in f"{name} measurements":
            for label, figure in module["measurements"]():
                reported += 1
                print(f"{name + ' ' + label:40} {figure}", flush=True)
    return 0 if reported else f"no benchmark's name holds {wanted!r}"


if __name__ == "__main__":
    sys.exit(main(" ".join(sys.argv[1:])))
