"""Finds a notebook's exercises, and divides each into its checks and its answer.

An exercise is a code cell with `%expect` or `%law`. The Markdown cell above it sets the task, and the stars
there give its points. The Markdown below it may have its solution in a fold.
"""

import re
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import takewhile
from typing import Any

from ipymotley.errors import ProgramError
from ipymotley.language import Language
from ipymotley.magic import EXERCISE_LINES, Magic, Role
from ipymotley.magics.parsed_cell import BLANK, HIDDEN, MARKER, SOLUTION, ParsedCell
from ipymotley.magics.shared import magics_of
from ipymotley.session import registry
from ipymotley.session.notebooks import Cell, Notebook, kernels
from ipymotley.source import Source
from ipymotley.teaching import solutions

MAX_EXERCISES = 200  # each is a column in a table of marks
_EMPTY_HIDDEN_BLOCK = re.compile(rf"(?m)^[^\S\n]*### BEGIN {HIDDEN}\s*### END {HIDDEN}[^\S\n]*$\n?")


@dataclass(frozen=True)
class Parts:
    """The text of a code cell, divided so that the parts of two cells can be put together."""

    kernel: str
    checks: list[str]  # the lines of its cases and laws that students see
    hidden: list[str]  # and those that they do not
    answer: str  # the other magics, and the program

    @classmethod
    def of(cls, source: str, kernel: str) -> "Parts":
        checks: list[str] = []
        hidden: list[str] = []
        answer, done = "", 0
        for start, end, call, is_marker in parse(source, kernel).other_lines:
            if call and call.role in EXERCISE_LINES:
                (hidden if call.is_hidden else checks).append(source[start:end].removesuffix("\n"))
            elif call or is_marker:
                continue
            answer, done = answer + source[done:start], end
        answer = _EMPTY_HIDDEN_BLOCK.sub("", answer + source[done:])
        return cls(kernel, checks, hidden, answer if source.endswith("\n") else answer.removesuffix("\n"))

    @cached_property
    def parsed(self) -> ParsedCell:
        return parse(self.source, self.kernel)

    @property
    def is_exercise(self) -> bool:
        return self.parsed.has(Role.CHECK, Role.LAW)

    @property
    def is_open(self) -> bool:
        """Whether the blank is still there."""
        return self.parsed.blank is not None

    @property
    def source(self) -> str:
        """The cell's text, put together again."""
        hidden = solutions.marked(HIDDEN, self.hidden) if self.hidden else []
        return "\n".join([*self.checks, *hidden, *filter(None, [self.answer])])


@dataclass(frozen=True)
class Exercise:
    """One exercise of a notebook."""

    index: int  # of its cell
    cell: Cell
    parts: Parts  # with any hidden cases from the fold
    task: str  # the Markdown above it
    folded: str | None  # the answer with its blank filled in, if a fold has the solution
    follows_answer: bool  # the last blank or solution above it is in a cell with no checks

    @property
    def points(self) -> float:
        """One for each star, unless nbgrader has been told another number."""
        points = self.cell.nbgrader.get("points")
        if isinstance(points, int | float) and 0 <= points < 1e6:
            return points
        stars = re.findall("★+", self.task)
        return len(stars[-1]) if stars else 1

    @property
    def is_test(self) -> bool:
        """Whether the cell only tests what is above it, so that none of it is the student's to write."""
        is_locked = self.cell.nbgrader.get("grade") or self.cell.metadata.get("editable") is False
        asks = self.parts.is_open or self.solution is not None
        return bool(is_locked) or not self.parts.answer.strip() or (self.follows_answer and not asks)

    @property
    def solution(self) -> str | None:
        """The answer with its solution in place, between markers. None if the notebook gives no solution."""
        if self.folded is None:
            return self.parts.answer if _has_solution(self.parts.answer) else None
        above, asked, solved, below = self._difference()
        indent = re.findall(r"^ *", "".join(asked))[0]  # nbgrader indents its blank like the marker
        begin, *_, end = solutions.marked(SOLUTION, [])
        return "\n".join([*above, indent + begin, *solved, indent + end, *below])

    @property
    def lines_to_complete(self) -> list[str]:
        """The lines of the answer that a folded solution changes."""
        return [] if self.folded is None else self._difference()[1]

    def _difference(self) -> tuple[list[str], list[str], list[str], list[str]]:
        """The lines above the blank, those with it, those in their place once it is solved, and the rest."""
        asked, solved = self.parts.answer.split("\n"), (self.folded or "").split("\n")
        above: list[str] = []
        below: list[str] = []
        while asked and solved and asked[0] == solved[0]:
            above.append(asked.pop(0))
            solved.pop(0)
        while asked and solved and asked[-1] == solved[-1]:
            below.insert(0, asked.pop())
            solved.pop()
        return above, asked, solved, below


def _is_example(cell: Cell) -> bool:
    """Whether its author has tagged it as a check that is only there to be read."""
    tags = cell.metadata.get("tags")
    return isinstance(tags, list) and "example" in tags


def exercises_of(notebook: Notebook) -> list[Exercise]:
    """From top to bottom. Raises `ProgramError` if the notebook is not for one of Motley's kernels."""
    kernel, cells = notebook.kernel, notebook.cells
    if kernel not in kernels():
        raise ProgramError(f"{notebook.path} {notebook.about_kernel}; expected one of {', '.join(kernels())}")
    exercises, follows_answer = [], False
    for index, cell in enumerate(cells):
        if cell.kind != "code" or _is_example(cell):
            continue
        parts = Parts.of(cell.source, kernel)
        # Under nbgrader the marks go to the test cell below an answer.
        is_exercise = parts.is_exercise and not cell.nbgrader.get("solution")
        if parts.is_open or _has_solution(parts.answer):
            follows_answer = not is_exercise
        if is_exercise:
            task = cells[index - 1].source if index and cells[index - 1].kind == "markdown" else ""
            below = takewhile(lambda each: each.kind == "markdown", cells[index + 1 :])
            blocks = solutions.code_in_folds("\n".join(each.source for each in below))
            exercises.append(
                _with_fold(Exercise(index, cell, parts, task, None, follows_answer), blocks, kernel)
            )
        if len(exercises) > MAX_EXERCISES:
            raise ProgramError(f"{notebook.path} is over the limit of {MAX_EXERCISES} exercises")
    return exercises


def _has_solution(answer: str) -> bool:
    return any(marker[2] == SOLUTION for marker in MARKER.finditer(answer))


def _with_fold(exercise: Exercise, blocks: list[str], kernel: str) -> Exercise:
    """A fold's first block is what goes in the blank, or the whole cell. A second has hidden cases."""
    parts = exercise.parts
    if not blocks:
        return exercise
    hidden = [line for block in blocks[1:] for line in Parts.of(block, kernel).checks]
    whole = Parts.of(blocks[0], kernel)
    folded = whole.answer if whole.is_exercise else _filled(parts, blocks[0])
    parts = replace(parts, hidden=parts.hidden + hidden)
    return replace(exercise, parts=parts, folded=folded if parts.is_open else None)


def _filled(parts: Parts, filling: str) -> str:
    """The answer with this text in its blank. The text is indented like a blank that starts its line."""
    if parts.parsed.blank is None:
        return parts.answer
    at = parts.parsed.blank - (len(parts.source) - len(parts.answer))
    before, after = parts.answer[:at], parts.answer[at + len(BLANK) :]
    indent = before.rpartition("\n")[2]
    return before + re.sub(r"\n(?=.)", "\n" if indent.strip(" ") else f"\n{indent}", filling) + after


def solved(notebook: Notebook) -> Notebook:
    """The notebook with each folded solution, and its hidden cases, written into the exercise's cell."""
    cells = list(notebook.cells)
    for exercise in exercises_of(notebook):
        if exercise.folded is not None:
            parts = replace(exercise.parts, answer=exercise.solution or "")
            cells[exercise.index] = replace(exercise.cell, source=parts.source)
    return notebook.with_cells(cells)


@cache
def language_of(kernel: str) -> Language[Any]:
    """The language of one of Motley's kernels."""
    return registry.find(kernel)


def parse(source: str, kernel: str) -> ParsedCell:
    """Read a cell as this kernel does."""
    return ParsedCell(Source(source), language_of(kernel), _magics_of(kernel))


@cache
def _magics_of(kernel: str) -> dict[str, Magic]:
    return magics_of(language_of(kernel))
