"""Every program in `programs/`, beside its language's original interpreter where that has been timed.

`originals.json` holds each original's answer, and its time in yardsticks: runs of the fixed loop below,
under CPython 3.11. The loop is timed again here, so the ratio roughly carries from one machine to the next.
docs/performance.md says how the originals were built.
"""

import hashlib
import json
import tempfile
import time
from pathlib import Path
from statistics import median
from subprocess import DEVNULL

from support.kernel import Kernel
from support.pictures import pixels_that_differ

HERE = Path(__file__).parent
RUNS = 3
# So that late imports are not timed.
WARM_UP = {"modal": "a", "mosaic": "a0", "morphene": "a", "motif": "a", "motiflang": "ab\naa"}


def yardstick():
    times = []
    for _ in range(3):
        start, table = time.perf_counter(), {}
        for n in range(500_000):
            table[n & 1023] = (n, table.get(n >> 3 & 1023, (0,))[0])
        times.append(time.perf_counter() - start)
    return min(times)


def is_right(reply, language, original):
    result = reply.result
    if language == "motif":
        result = json.dumps(json.loads(result), separators=(",", ":"))
    digest = hashlib.sha256(result.encode()).hexdigest()
    return (
        reply.stdout == original["stdout"]
        and digest == original.get("result_sha256", digest)
        and not ("picture" in original and pixels_that_differ(reply, original["picture"]))
    )


def seconds_in_a_new_kernel(file, original):
    """From request to reply, so that compiling and drawing count."""
    language = file.suffix[1:]
    with tempfile.TemporaryDirectory() as folder, Kernel(language, folder, stderr=DEVNULL) as kernel:
        kernel.run(WARM_UP[language])
        kernel.run("%reset")
        started = time.perf_counter()
        reply = kernel.run("%limit off\n" + file.read_text("utf-8"))
        seconds = time.perf_counter() - started
    if reply.status != "ok" or (original and not is_right(reply, language, original)):
        raise SystemExit(f"{file.name} gave a wrong answer\n{reply.error}")
    return seconds


def measurements():
    originals = json.loads((HERE / "originals.json").read_text("utf-8"))
    for file in sorted((HERE / "programs").iterdir(), key=lambda file: (file.suffix, file.name)):
        original = originals.get(file.name)
        runs = [(seconds_in_a_new_kernel(file, original), yardstick()) for _ in range(RUNS)]
        figure = f"{median(seconds for seconds, _ in runs):.2f} s"
        if original:
            ratios = [seconds / (original["yardsticks"] * unit) for seconds, unit in runs]
            figure += f", ratio {median(ratios):.2g} ({min(ratios):.2g} to {max(ratios):.2g})"
        yield file.name, figure
