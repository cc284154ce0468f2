"""Turns a notebook of exercises into the source of an nbgrader assignment.

nbgrader marks only cells that students cannot edit, so each exercise becomes two. The answer cell keeps the
visible cases, and works as it does in a lesson. The locked test cell below it has all the cases, and no
program: it checks what the answer left.
"""

import re
import secrets
from dataclasses import replace

from ipymotley.magics.parsed_cell import BLANK, SOLUTION
from ipymotley.session import registry
from ipymotley.session.notebooks import Cell, Json, Notebook
from ipymotley.teaching import solutions
from ipymotley.teaching.exercises import Exercise, exercises_of
from ipymotley.teaching.grammars import source_to_mark

CONFIGURATION = '''\
"""nbgrader's settings for this course. Run nbgrader, and Jupyter for its Formgrader, in this folder."""

from pathlib import Path

c = get_config()

c.CourseDirectory.root = str(Path(__file__).resolve().parent)
c.CourseDirectory.course_id = "motley"

# What students find in place of a solution. Motley's kernels know a cell with this blank as an open exercise.
c.ClearSolutions.code_stub = {{
    "python": "# YOUR CODE HERE\\nraise NotImplementedError()",
{stubs}
}}

# A test cell that is skipped gets full marks, so students must not know the tag that skips one.
c.Execute.skip_cells_with_tag = "{tag}"
'''
_LINK_TO_NOTEBOOK = re.compile(r"\[([^][]*)\]\([^():]*\.ipynb(#[^()]*)?\)")


def configuration() -> bytes:
    """The content of `nbgrader_config.py`."""
    stubs = "\n".join(f'    "{name}": "{BLANK}",' for name in registry.names())
    return CONFIGURATION.format(stubs=stubs, tag=f"skip-{secrets.token_hex(8)}").encode()


def assignment(notebook: Notebook) -> Notebook:
    """Cells that have nbgrader's metadata already stay as they are."""
    exercises = {each.index: (number, each) for number, each in enumerate(exercises_of(notebook), 1)}
    cells: list[Cell] = []
    for index, cell in enumerate(notebook.cells):
        if cell.nbgrader:
            cells.append(cell)
        elif index in exercises:
            cells += _cells_of(*exercises[index], notebook)
        elif f"BEGIN {SOLUTION}" in cell.source:
            # An answer with no checks of its own. If it is prose, the teacher marks it by hand.
            by_hand: Json = {"grade": True, "points": 1} if cell.kind == "markdown" else {}
            cells.append(_for_nbgrader(cell, f"answer-in-cell-{index + 1}", solution=True, **by_hand))
        elif kept := solutions.without_folds(cell):
            # Each assignment is fetched into a folder of its own, so a link to another would lead nowhere.
            source = _LINK_TO_NOTEBOOK.sub(r"\1", kept.source) if kept.kind == "markdown" else kept.source
            cells.append(replace(kept, source=source))
    return notebook.with_cells(cell.without_outputs() for cell in cells)


def _cells_of(number: int, exercise: Exercise, notebook: Notebook) -> list[Cell]:
    parts, name = exercise.parts, f"exercise-{number}"
    marking: Json = {"grade": True, "locked": True, "points": exercise.points}
    if exercise.is_test or not (exercise.solution or parts.is_open):
        source = source_to_mark(parts, exercise, notebook)
        return [_for_nbgrader(replace(exercise.cell, source=source), name, **marking)]
    answer = exercise.solution or parts.answer
    cells = []
    if (lines := exercise.lines_to_complete) and "".join(lines).strip() != BLANK:
        # nbgrader blanks whole lines, so what the exercise gave beside its blank would be lost.
        form = "\n".join([f"In place of `{BLANK}`, write this and complete it:", "", "````", *lines, "````"])
        cells.append(Cell("markdown", form, f"{name}-form"))
    answer_cell = replace(exercise.cell, source=replace(parts, hidden=[], answer=answer).source)
    test_cell = Cell("code", source_to_mark(replace(parts, answer=""), exercise, notebook), f"{name}-test")
    return [
        *cells,
        _for_nbgrader(answer_cell, f"{name}-answer", solution=True),
        _for_nbgrader(test_cell, name, **marking),
    ]


def _for_nbgrader(cell: Cell, name: str, **fields: object) -> Cell:
    plain = {"schema_version": 3, "grade": False, "solution": False, "locked": False, "task": False}
    return replace(cell, metadata={**cell.metadata, "nbgrader": {**plain, "grade_id": name, **fields}})
