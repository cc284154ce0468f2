"""`%watch` on a million steps: the kernel's memory, and the time that a jump takes."""

import random
import tempfile
import time
from statistics import median
from subprocess import DEVNULL

import psutil

from support.kernel import Kernel
from support.samples import SAMPLES, assembly
from support.watching import Watcher

STEPS = 1_000_000
JUMPS = 40
# Each keeps a state of some size, which every checkpoint has to hold.
ENDLESS = {
    "modal": "<> (turn (?h ?t) ?o) (turn ?t (?h ?o))\n<> (turn () ?o) (turn ?o ())\n"
    + "turn "
    + "".join(f"(w{n} " for n in range(2000))
    + "()"
    + ")" * 2000
    + " ()",
    "mosaic": "\n".join(["a> " + "b. " * 98 + "b."] + ["b. " * 99 + "b."] * 99)
    + "\n\n[\n"
    + "\n\n".join(
        [
            "a> b.  b. a>",
            "a> ..  b. ..\nb. __  a< __",
            "b. a<  a< b.",
            ".. a<  .. b.\n__ b.  __ a>",
            "a_  a^\n..  ..",
            "b.  a^\na^  b.",
            "..  ..\na^  a>",
        ]
    )
    + "\n]",
    "morphene": "x⿶⿳" * 5000 + SAMPLES["morphene"].endless,
    "motiflang": assembly(
        "push 0, startblock, push 1, add, dup, dup, push 50000, mod, store, back 0, endblock"
    ),
}


def seconds(action, *arguments):
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def measure(name, code):
    with tempfile.TemporaryDirectory() as folder, Kernel(name, folder, stderr=DEVNULL) as kernel:
        process = psutil.Process(kernel.manager.provisioner.pid)
        watcher = Watcher(kernel, f"%limit off\n%watch\n%steps {STEPS}\n{code}")
        assert watcher.steps == STEPS, watcher.reply.error
        jumps, costs, peak = [], [], 0
        for step in [STEPS, 0, *random.Random(0).sample(range(STEPS), JUMPS)]:
            before = sum(process.cpu_times()[:2])
            jumps.append(seconds(watcher.go, step))
            costs.append(sum(process.cpu_times()[:2]) - before)
            peak = max(peak, process.memory_info().rss)
        watcher.go(STEPS // 2)
        forward = median(seconds(watcher.go, STEPS // 2 + n) for n in range(1, 20))
    return (
        f"{peak / 1e6:.0f} MB in all; a jump takes {median(jumps) * 1000:.0f} ms, "
        f"at worst {max(jumps) * 1000:.0f} ms ({max(costs) * 1000:.0f} ms of CPU); "
        f"a step forward {forward * 1000:.0f} ms"
    )


def measurements():
    for name, code in ENDLESS.items():
        yield f"a million steps of {name}", measure(name, code)
