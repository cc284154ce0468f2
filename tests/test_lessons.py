"""Every lesson, and every exercise. `support/lessons.py` tells how to write one and refresh its outputs.

One language's lessons: `pytest tests/test_lessons.py -k motif/`.
"""

import re
from dataclasses import replace

import nbformat
import pytest

from ipymotley.display.widgets import LAST_PICTURE
from ipymotley.magic import Role
from ipymotley.magics.parsed_cell import BLANK
from ipymotley.output import WIDGET
from ipymotley.session import notebooks
from ipymotley.teaching.assignments import assignment
from ipymotley.teaching.checking import check
from ipymotley.teaching.exercises import exercises_of, solved
from ipymotley.teaching.solutions import without_solutions
from support import lessons
from support.cells import Cells
from support.sampling import sample
from support.transcript import text_of

pytestmark = pytest.mark.slow

IN_A_LANGUAGE = [path for path in lessons.LESSONS if lessons.kernel_name(path) != "python3"]
TOGETHER = lessons.COURSE / "together.ipynb"
# One in each language, for the tests that would run every lesson yet again.
SAMPLED_LESSONS = [path for path in IN_A_LANGUAGE if path.name.startswith("3-")]


def each(paths, chosen=None):
    names = [path.relative_to(lessons.COURSE).as_posix() for path in paths]
    return pytest.mark.parametrize("path", sample(paths, chosen or paths), ids=names)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(path):
    """Of the Python notebook, this gives the Markdown and the cells under `%%modal`."""
    notebook = notebooks.read(path)
    if path != TOGETHER:
        return notebook
    cells = [cell for cell in notebook.cells if cell.kind == "markdown" or cell.source.startswith("%%modal")]
    cells = [replace(cell, source=cell.source.removeprefix("%%modal\n")) for cell in cells]
    return replace(notebook, metadata={"kernelspec": {"name": "modal"}}).with_cells(cells)


def answers(outputs):
    """What was printed, and the result. The wording of notices and traces has tests of its own."""
    return text_of([output for output in outputs if output.output_type != "display_data"])


@each(lessons.LESSONS)
def test_is_small_and_reads_well_with_no_kernel(path):
    notebook = lessons.read(path)
    nbformat.validate(notebook)
    assert notebook.metadata.kernelspec.name == lessons.kernel_name(path)
    assert path.stat().st_size <= lessons.MAX_LESSON_BYTES
    assert not any(kind in path.read_text("utf-8") for kind in (WIDGET, LAST_PICTURE))
    assert notebook.cells[0].metadata.slideshow.slide_type == "slide"


@each(lessons.LESSONS)
def test_run_all_gives_the_stored_results(path):
    with lessons.kernel_for(path) as kernel:
        for cell in lessons.read(path).cells:
            if cell.cell_type == "code":
                fresh = answers(lessons.run_cell(kernel, cell))
                assert answers(cell.outputs) == fresh, f"stale, so run `make lessons`:\n{cell.source}"


@each([*IN_A_LANGUAGE, TOGETHER])
def test_each_exercise_has_its_stars_cases_and_hint_and_a_recap_follows(path):
    notebook = read(path)
    assert notebook.cells[-1].source.startswith("## Recap")
    for number, exercise in enumerate(exercises_of(notebook), 1):
        assert re.match(rf"\*\*Exercise {number}\*\* ★{{1,3}} ", exercise.task)
        folds = re.findall("<summary>(.*)</summary>", notebook.cells[exercise.index + 1].source)
        assert (folds, exercise.parts.is_open) == (["Hint", "Solution"], True)
        # An exercise asks for one particular result, or for a general rule.
        cases = sum(line.startswith("%expect") for line in exercise.parts.checks)
        has_law = exercise.parts.parsed.has(Role.LAW)
        assert has_law or (cases == 1 and not exercise.parts.hidden) or (cases >= 3 and exercise.parts.hidden)


@each([*IN_A_LANGUAGE, TOGETHER])
def test_the_solutions_pass_and_an_answer_for_the_first_case_alone_fails(path):
    notebook = read(path)
    kernel, exercises = Cells(notebook.kernel), {each.index: each for each in exercises_of(notebook)}
    for index, cell in enumerate(solved(notebook).cells[: max(exercises) + 1]):
        if exercise := exercises.get(index):
            wrong = kernel.attempt(exercise.cell.source.replace(BLANK, cell.metadata["wrong"]))
            assert wrong.error and wrong.error.title == "Not as expected", (exercise.task, str(wrong.error))
            if exercise.parts.hidden:
                assert re.search(r"Found\n✓ (.*\n)+✗ ", wrong.text), (exercise.task, wrong.text)
            assert re.search(r"As expected|\b(\d+) of \1 case", kernel.run(cell.source).text), exercise.task
        elif cell.kind == "code":
            kernel.run(cell.source)


@each(IN_A_LANGUAGE, SAMPLED_LESSONS)
def test_as_an_assignment_the_solutions_get_all_the_marks_and_blanks_none(path, tmp_path):
    source = assignment(read(path))
    for notebook, verdict in [(source, "passed"), (without_solutions(source), "failed")]:
        *_, report = check(notebook, source, {}, tmp_path)
        assert {mark.verdict.value for mark in report.marks} == {verdict}, report.marks
        assert len(report.marks) == len(exercises_of(read(path)))


def live_programs():
    cells = lessons.read(lessons.COURSE / "mosaic/5-live.ipynb").cells
    return [cell.source.removeprefix("%live\n") for cell in cells if cell.cell_type == "code"]


def test_the_ant_is_langton_s():
    yellow, place, heading = set(), 0, -1j  # rows count downwards, so a product with 1j turns right
    for _ in range(500):
        heading *= -1j if place in yellow else 1j
        yellow ^= {place}
        place += heading
    assert Cells("mosaic").run(f"%steps 500\n{live_programs()[0]}").result.count("y") == len(yellow)


def test_the_sokoban_can_be_won_whatever_else_is_typed():
    kernel, (level, game) = Cells("mosaic"), live_programs()[1:3]
    kernel.run(level)
    board = kernel.run(f'%input "x#.@ dddwdsssaawawddassddwwaaaaassdddd"\n%steps 500\n{game}').result
    assert (board.count("g#"), board.count("#"), board.count("@")) == (3, 3, 1)
