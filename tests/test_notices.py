"""A right program gets no notice: the lessons with their solutions, and the larger examples.

`test_docs.py` checks the same of the manual.
"""

import shutil
from pathlib import Path

import pytest

from ipymotley.session import notebooks
from ipymotley.teaching.exercises import solved
from support import lessons
from support.cells import Cells

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parent / "examples"
LESSONS = [f"{path.parent.name}/{path.name}" for path in lessons.LESSONS if path.parent != lessons.COURSE]
# The notices that a lesson shows on purpose, each by a part of its text.
TAUGHT = {"motiflang/1-rows.ipynb": ["is a comment", "is dropped"]}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def notices_of(kernel, codes):
    cells = Cells(kernel)
    return [notice for code in codes for notice in cells.run(code).notices]


@pytest.mark.parametrize("name", LESSONS)
def test_a_solved_lesson_draws_only_the_notices_that_it_teaches(name, tmp_path):
    path = lessons.COURSE / name
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.ipynb"))
    notebook = solved(notebooks.read(path))
    found = notices_of(notebook.kernel, [cell.source for cell in notebook.cells if cell.kind == "code"])
    taught = TAUGHT.get(name, [])
    assert len(found) == len(taught), found
    assert all(part in notice for part, notice in zip(taught, found, strict=True)), found


@pytest.mark.parametrize(
    ("kernel", "codes"),
    [
        ("modal", ["%run lib.modal", "%run pcf.modal", "%expect ((n 120) : int)\n(run (app fact (n 5)))"]),
        ("modal", ["%run snake.modal", "%event (Dpad (32 0)) (Tic 0) (Tic 10)"]),
        ("mosaic", ['%input "dwsddwwdsasdwdwds"\n%run sokoban.mosaic']),
        ("morphene", ["%prelude\n%run brainfuck.morphene", "%expect A\nB ⟦ ++++++++[>++++++++<-]>+. ⟧ G"]),
        ("motif", [cell.source for cell in lessons.read(EXAMPLES / "ode.ipynb").cells if "outputs" in cell]),
    ],
    ids=["pcf", "snake", "sokoban", "brainfuck", "ode"],
)
def test_an_example_draws_no_notice(kernel, codes, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    assert notices_of(kernel, codes) == []
