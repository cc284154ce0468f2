"""Every lesson, on a real kernel. `support/lessons.py` tells how to write one and refresh its outputs.

One language's lessons: `pytest tests/test_lessons.py -k motif/`.
"""

import nbformat
import pytest

from ipymotley.output import WIDGET
from support import lessons
from support.transcript import text_of


def each(paths):
    names = [path.relative_to(lessons.COURSE).as_posix() for path in paths]
    return pytest.mark.parametrize("path", paths, ids=names)


def checks(source):
    return [line for line in source.split("\n") if line.startswith("%expect")]


@each(lessons.LESSONS)
def test_is_small_and_reads_well_with_no_kernel(path):
    notebook = lessons.read(path)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == lessons.kernel_name(path)
    assert path.stat().st_size <= lessons.MAX_LESSON_BYTES
    assert WIDGET not in path.read_text("utf-8")


@each(lessons.LESSONS)
def test_run_all_gives_the_stored_text(path):
    with lessons.kernel_for(path) as kernel:
        for cell in lessons.read(path).cells:
            if cell.cell_type == "code":
                fresh = text_of(lessons.run_cell(kernel, cell))
                assert text_of(cell.outputs) == fresh, f"stale, so run `make lessons`:\n{cell.source}"


@each([path for path in lessons.LESSONS if any(map(lessons.is_exercise, lessons.read(path).cells))])
def test_exercises_reject_a_wrong_answer_and_accept_the_solution(path):
    cells = lessons.read(path).cells
    with lessons.kernel_for(path) as kernel:
        for cell, following in zip(cells, [*cells[1:], cells[-1]], strict=True):
            if lessons.is_exercise(cell):
                wrong, solved = lessons.wrongly_answered(cell), lessons.solution(cell, following)
                reply = kernel.run(wrong, id=cell.id)
                assert "Not as expected" in reply.error, f"{wrong}\n\n{reply.text}{reply.error}"
                assert checks(solved) == checks(cell.source)
                assert "As expected" in text_of(lessons.run_cell(kernel, cell, solved)), solved
            elif cell.cell_type == "code":
                lessons.run_cell(kernel, cell)
