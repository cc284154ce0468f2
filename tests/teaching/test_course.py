"""`motley course`: the copies for students."""

from pathlib import Path

import nbformat
import pytest

from ipymotley.errors import ProgramError
from ipymotley.session import notebooks
from ipymotley.teaching import course
from ipymotley.teaching.exercises import exercises_of, solved
from ipymotley.teaching.solutions import without_solutions
from ipymotley.teaching.workers import Terms
from support.lessons import COURSE, LESSONS
from support.teaching import EXERCISES, edit, motley, write

pytestmark = pytest.mark.slow

FIRST = EXERCISES["modal"]
HINT = "<details><summary>Hint</summary>\n\nThink.\n\n</details>"


def fold(*blocks):
    fences = "".join(f"```modal\n{block}\n```\n\n" for block in blocks)
    return f"<details><summary>Solution</summary>\n\n{fences}</details>"


def handed_out(*cells):
    notebook = without_solutions(notebooks.read(write("t.ipynb", "modal", *cells)))
    return [cell.source for cell in notebook.cells]


def test_the_lessons_are_copied_and_never_overwritten(folder):
    assert motley("course", "my/lessons")[0] == 0
    copies = [folder / "my/lessons" / lesson.relative_to(COURSE) for lesson in LESSONS]
    assert [copy.read_bytes() for copy in copies] == [lesson.read_bytes() for lesson in LESSONS]
    copies[0].write_text("my work")
    copies[-1].unlink()
    said = motley("course", "my/lessons", "--no-solutions")[2]
    assert said.startswith("Copied 1 of ")
    assert f"{copies[0].name} differs from a new copy. It may hold solutions." in said
    assert (copies[0].read_text(), copies[-1].exists()) == ("my work", True)


def test_a_folder_that_cannot_be_made_is_reported():
    Path("taken").touch()
    status, _, said = motley("course", "taken")
    assert (status, said[:12]) == (1, "Error: taken")


def test_the_lessons_lose_their_solutions_and_nothing_else(folder):
    assert motley("course", "out", "--no-solutions")[0] == 0
    for lesson in LESSONS:
        full, copy = (
            nbformat.read(base / lesson.relative_to(COURSE), 4) for base in (COURSE, folder / "out")
        )
        nbformat.validate(copy)
        for cell in full.cells:
            cell.source = cell.source.partition("<details><summary>Solution")[0]
        full.cells = [cell for cell in full.cells if cell.source]
        assert [cell.source.rstrip() for cell in copy.cells] == [cell.source.rstrip() for cell in full.cells]
        assert [cell.get("outputs") for cell in copy.cells] == [cell.get("outputs") for cell in full.cells]


def test_a_teacher_s_own_notebook_keeps_no_trace_of_the_solution():
    def run(cells):
        for cell in cells:
            cell.outputs = [nbformat.v4.new_output("stream", text=cell.id.replace("c0", "") or "early")]
        cells[2].outputs[0].text = FIRST.right

    edit(write("mine/w1.ipynb", "modal", "a", FIRST.teachers_cell, "%rules"), "mine/w1.ipynb", run)
    Path("mine/data.txt").write_text("data")
    for _ in range(2):  # the second time, the copies are in the folder too
        assert motley("course", "mine/out", "--no-solutions", "--from", "mine")[0] == 0
    assert sorted(path.name for path in Path("mine/out").iterdir()) == ["data.txt", "w1.ipynb"]
    cells = nbformat.read("mine/out/w1.ipynb", 4).cells
    assert [cell.source for cell in cells] == ["a", FIRST.cell("???"), "%rules"]
    assert [len(cell.outputs) for cell in cells] == [1, 0, 0]


@pytest.mark.parametrize(
    "solution",
    [
        fold("secret"),
        "<DETAILS open>\n<summary><b>Show the solution</b></summary><details>a</details>secret</DETAILS>",
        "<details><summary>Solution</summary>never closed: secret",
    ],
)
def test_a_folded_solution_goes_and_its_hint_stays(solution):
    assert handed_out((f"{HINT}\n\n{solution}",), (solution,), ("After",)) == [HINT, "After"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("### BEGIN SOLUTION\na", "expected `### END SOLUTION` below it"),
        ("a\n### END SOLUTION", "expected `### BEGIN SOLUTION` above it"),
        ("### BEGIN HIDDEN TESTS\n### BEGIN SOLUTION", "expected `### END HIDDEN TESTS` above it"),
        ("## begin solution\na\n## end solution", "expected a marker such as"),
    ],
)
def test_a_slip_in_a_marker_is_an_error(source, message):
    with pytest.raises(ProgramError, match=f"cell 2 of t.ipynb: .*{message}"):
        handed_out("a", source)


@pytest.mark.parametrize("block", ["?a", FIRST.cell(FIRST.right)], ids=["the blank", "the whole cell"])
def test_a_fold_gives_the_solution_and_the_hidden_cases(block):
    path = write(
        "t.ipynb", "modal", FIRST.cell("<> (first ?a ?b) ???"), (HINT,), (fold(block, FIRST.hidden),)
    )
    notebook = notebooks.read(path)
    assert solved(notebook).cells[0].source == FIRST.teachers_cell
    assert exercises_of(notebook)[0].lines_to_complete == ["<> (first ?a ?b) ???"]


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (
            FIRST.teachers_cell.replace(FIRST.right, FIRST.wrong),
            "the solution fails: for the case `first 42 7`",
        ),
        (FIRST.cell(FIRST.right), "it would pass as it is handed out"),
        (FIRST.cell("???"), "its solution is missing"),
        ("%given a >< a\n%expect b\n### BEGIN SOLUTION\n<> a b\n### END SOLUTION", "No case may use up"),
        ("### BEGIN SOLUTION\n%expect a\na\n### END SOLUTION", "no `%expect` that students can see"),
    ],
)
def test_an_exercise_that_would_not_work_is_refused(source, fault):
    path = write("t.ipynb", "modal", source)
    (found,) = course.faults({path: path}, True, Terms())
    assert fault in found


def test_nothing_is_written_after_a_fault_or_over_the_original():
    path = write("t.ipynb", "modal", FIRST.cell(FIRST.right))
    status, _, said = motley("course", "out", "--no-solutions", "--from", path)
    assert (status, "t.ipynb, exercise 1: " in said, Path("out").exists()) == (1, True, False)
    assert "would be that file itself" in motley("course", ".", "--no-solutions", "--from", path)[2]
