"""nbgrader's own commands, on a course with a small assignment in each language."""

import os
import subprocess
from pathlib import Path

import nbformat
import pytest
from nbgrader.api import Gradebook
from nbgrader.nbgraderformat import MetadataValidator

from support.lessons import LESSONS
from support.teaching import EXERCISES, SCRIPTS, answering, edit, motley, write


def nbgrader(*arguments):
    home = {
        "JUPYTER_CONFIG_DIR": os.path.abspath("config"),
        "JUPYTER_RUNTIME_DIR": os.path.abspath("runtime"),
        "PATH": f"{SCRIPTS}{os.pathsep}{os.environ['PATH']}",  # nbgrader runs `alembic` by name
    }
    done = subprocess.run(
        [SCRIPTS / "nbgrader", *arguments], capture_output=True, encoding="utf-8", env=os.environ | home
    )
    assert done.returncode == 0 and "ERROR" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_only_a_right_answer_gets_marks(monkeypatch):
    for name, sample in EXERCISES.items():
        write(f"mine/{name}.ipynb", name, ("**Exercise** ★★",), sample.teachers_cell)
    assert motley("course", "course", "--nbgrader", "--from", "mine") == (
        0,
        "",
        "Copied 6 of 6 files to course.\n",
    )
    monkeypatch.chdir("course")
    # One assignment of five notebooks, since each of nbgrader's commands takes seconds to start.
    Path("source/all").mkdir()
    for name in EXERCISES:
        Path(f"source/{name}/{name}.ipynb").rename(f"source/all/{name}.ipynb")
    nbgrader("generate_assignment", "all")

    for name, sample in EXERCISES.items():
        released = f"release/all/{name}.ipynb"
        sources = [cell.source.strip() for cell in nbformat.read(released, 4).cells]
        assert sources[1:] == [sample.cell("???"), sample.visible]
        for student, answer in {"right": sample.right, "wrong": sample.wrong}.items():
            edit(released, f"submitted/{student}/all/{name}.ipynb", answering(answer))
    edit("release/all/modal.ipynb", "submitted/blank/all/modal.ipynb", answering("???"))

    said = nbgrader("validate", *(f"submitted/{student}/all/modal.ipynb" for student in ("right", "blank")))
    assert said.startswith("Success!") and "VALIDATION FAILED ON 1 CELL" in said

    nbgrader("autograde", "all")
    with Gradebook("sqlite:///gradebook.db") as book:
        for student, points in {"right": 2, "wrong": 0, "blank": 0}.items():
            found = {each.name: each.score for each in book.find_submission("all", student).notebooks}
            assert found == dict.fromkeys(EXERCISES, points), student

    nbgrader("generate_feedback", "all", "--notebook", "modal")
    for student, words in {
        "right": "2 of 2 cases",
        "wrong": "1 of 2 cases",
        "blank": "no answer yet",
    }.items():
        assert words in Path(f"feedback/{student}/all/modal.html").read_text("utf-8")


@pytest.mark.slow
def test_each_lesson_of_a_language_is_an_assignment():
    assert motley("course", "course", "--nbgrader")[0] == 0
    expected = [f"{path.parent.name}-{path.stem}/{path.name}" for path in LESSONS if path.name[0].isdigit()]
    found = sorted(Path("course/source").rglob("*.ipynb"))
    assert [path.relative_to("course/source").as_posix() for path in found] == sorted(expected)
    for path in found:
        notebook = nbformat.read(path, 4)
        nbformat.validate(notebook)
        MetadataValidator().validate_nb(notebook)
        text = "\n".join(cell.source for cell in notebook.cells)
        assert "<summary>Solution" not in text and ".ipynb)" not in text
        assert sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in notebook.cells) > 0
