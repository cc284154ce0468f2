"""Pairs of programs in `pairs/` that do nearly the same work. The aim is a ratio of 2 or less.

NAME-slow differs from NAME-fast by a change that its writer would think harmless.
"""

import time
from pathlib import Path

from ipymotley import Session

RUNS = 3


def seconds(file):
    session, code = Session(file.suffix[1:]), "%limit off\n" + file.read_text("utf-8")
    started = time.process_time()
    session.run(code)
    return time.process_time() - started


def measurements():
    for slow in sorted(Path(__file__).with_name("pairs").glob("*-slow.*")):
        fast = slow.with_name(slow.name.replace("-slow", "-fast"))
        slow_time, fast_time = map(
            min, zip(*[(seconds(slow), seconds(fast)) for _ in range(RUNS)], strict=True)
        )
        figure = f"{slow_time:.2f} s against {fast_time:.2f} s, ratio {slow_time / fast_time:.1f}"
        yield slow.name.replace("-slow", ""), figure
