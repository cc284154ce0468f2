"""A long notebook should not slow a cell down, and its stale marks should cost less than running it.

These run in this process and count processor time, since a kernel's messages would hide the growth.
"""

import time
from statistics import median

from support.cells import Cells
from support.pages import Page

FEW, MANY = 200, 2_000
MEASURED_CELLS = 50  # the last ones of each notebook
DRAWING_CELLS = 50


def seconds(action, *arguments):
    started = time.process_time()
    action(*arguments)
    return time.process_time() - started


def runner(front_end, codes):
    """A function that runs the cell at an index, as this kind of front end would."""
    if front_end == "a page":
        page = Page("modal", codes)
        page.tell()
        return lambda index: page.kernel.run(codes[index], id=str(index), notebook=page.name)
    cells = Cells("modal")
    return lambda index: cells.run(codes[index], id=str(index) if front_end == "ids" else None)


def costs_of_a_rule(front_end):
    """Among few cells and among many. They take turns, so that a busy spell on the machine falls on both."""
    notebooks = []
    for count in (FEW, MANY):
        run = runner(front_end, [f"<> (a{n} ?x) (b{n} ?x)" for n in range(count)])
        for index in range(count - MEASURED_CELLS):
            run(index)
        notebooks.append((run, count))
    turns = [
        [seconds(run, count - left) for run, count in notebooks] for left in range(MEASURED_CELLS, 0, -1)
    ]
    return map(median, zip(*turns, strict=True))


def marks_beside_run_all():
    """Every line crosses every row, which is the most work for putting the drawings together again."""
    drawings = [f"{n * 10} 0 {500 - n * 10} 511 {n * 5000 + 1} `line" for n in range(DRAWING_CELLS)]
    page = Page("modal", ["<> (?0 ?1 ?2 ?3 ?4 `?:) ?:\n?((?0 ?1 ?:) ?:) 512 512 size", *drawings])
    running = seconds(page.run_all)
    assert all(shown.error is None for shown in page.shown.values())
    page.edit(1, "9 0 9 511 255 `line")
    edited = seconds(page.marks)
    page.run(1)
    rerun = seconds(page.marks)
    assert len(page.stale()) == DRAWING_CELLS - 1
    return f"{running:.3f} s for Run All; marks {edited:.3f} s after an edit, {rerun:.3f} s after its run"


def measurements():
    for front_end in ("no ids", "ids", "a page"):
        few, many = costs_of_a_rule(front_end)
        figures = f"{few * 1000:.2f} ms among {FEW}, {many * 1000:.2f} ms among {MANY:,}"
        yield f"a rule, with {front_end}", f"{figures}; ratio {many / few:.2f}"
    yield f"{DRAWING_CELLS} cells that draw", marks_beside_run_all()
