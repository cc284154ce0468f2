"""Runs one submission from the top, and marks its exercises. `workers.py` gives this a process of its own."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

from ipymotley.errors import ProgramError
from ipymotley.front import Front
from ipymotley.magic import Cell, Magic, MagicCall, Role
from ipymotley.session.cell import Request
from ipymotley.session.core import SessionCore
from ipymotley.session.notebooks import Notebook
from ipymotley.source import shorten
from ipymotley.teaching.exercises import Exercise, Parts, exercises_of, language_of
from ipymotley.teaching.grammars import source_to_mark
from ipymotley.teaching.scratch import copy_files

MAX_REASON_CHARS = 200


class Verdict(Enum):
    """How an exercise went."""

    PASSED = "passed"
    FAILED = "failed"
    OPEN = "open"  # it has no answer
    NOT_RUN = "not run"  # the notebook could not be run that far


@dataclass(frozen=True)
class Mark:
    """The verdict on one exercise, with the reason if it did not pass."""

    worth: float
    verdict: Verdict = Verdict.NOT_RUN
    reason: str = ""


@dataclass(frozen=True)
class Report:
    """The marks of one notebook."""

    path: Path
    marks: tuple[Mark, ...] = ()
    problem: str = ""  # why it was not run to its end

    @property
    def passed(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.verdict is Verdict.PASSED]

    @property
    def is_perfect(self) -> bool:
        return not self.problem and len(self.passed) == len(self.marks)


@dataclass(frozen=True)
class Step:
    """A cell to run. `code` is None for an exercise that the submission has lost."""

    code: str | None
    exercise: int | None = None  # its place among the exercises, if it is one


def check(
    submission: Notebook, teacher: Notebook | None, limits: Mapping[str, int], scratch: Path
) -> Iterator[Report]:
    """Gives the marks so far, at the start and after each exercise.

    The cells run in `scratch`, an empty folder, which is the working folder for that time.
    """
    if teacher and submission.kernel != teacher.kernel:
        found = f"{submission.path} {submission.about_kernel}"
        raise ProgramError(f"{found}; expected `{teacher.kernel}`, as in the teacher's copy")
    exercises = exercises_of(teacher or submission)
    if not exercises:
        raise ProgramError(f"{submission.path} has no exercises, since no cell has `%expect`")
    steps = _merged(submission, teacher, exercises) if teacher else _own(submission, exercises)
    language = language_of(submission.kernel)
    known = SessionCore(language).host.settings.limits
    session = SessionCore(language, {name: value for name, value in limits.items() if name in known})
    session.host.confined_to = scratch
    session.magics = {name: _unseen(magic) for name, magic in session.magics.items()}
    copy_files([session.parse(step.code or "") for step in steps], submission, teacher, exercises, scratch)
    marks = [Mark(exercise.points) for exercise in exercises]
    yield Report(submission.path, tuple(marks))
    for step in steps:
        with contextlib.chdir(scratch):
            verdict, reason = _run(session, step.code)
        if step.exercise is not None:
            marks[step.exercise] = replace(marks[step.exercise], verdict=verdict, reason=reason)
            yield Report(submission.path, tuple(marks))
            if all(mark.verdict is not Verdict.NOT_RUN for mark in marks):
                return  # what is below the last exercise cannot change a mark


def _unseen(magic: Magic) -> Magic:
    """The same magic, less its tables, animations and widgets, which would take most of a check's time."""

    def action(cell: Cell[object], call: MagicCall[object]) -> None:
        if magic.role not in (Role.VIEW, Role.REPORT):
            magic.action(cell, call)
        cell.plan.traced, cell.plan.on_recording = False, []
        if cell.plan.instead_of_run:
            cell.plan.instead_of_run = lambda: None

    return replace(magic, action=action)


def _run(session: SessionCore, code: str | None) -> tuple[Verdict, str]:
    if code is None:
        return Verdict.OPEN, "its cell is not in the notebook"
    if session.parse(code).is_open:
        return Verdict.OPEN, ""
    try:
        session.execute(Request(code), Front())
    except ProgramError as error:
        return Verdict.FAILED, _reason(error)
    return Verdict.PASSED, ""


def _reason(error: ProgramError) -> str:
    """One line. The numbers of lines are left out, since hidden cases shift them."""
    message = error.message.partition(" from what line ")[0]
    details = [line for line in (error.hint or "").split("\n") if line.strip(" ^")][:2]
    return shorten(" ".join("; ".join([message, *details]).split()), MAX_REASON_CHARS)


def _own(submission: Notebook, exercises: Sequence[Exercise]) -> list[Step]:
    numbers = {exercise.index: number for number, exercise in enumerate(exercises)}
    cells = enumerate(submission.cells)
    return [Step(cell.source, numbers.get(at)) for at, cell in cells if cell.kind == "code" and cell.source]


def _merged(submission: Notebook, teacher: Notebook, exercises: Sequence[Exercise]) -> list[Step]:
    """The submission's cells, with the teacher's checks in place of its own."""
    places = _places(submission, teacher, exercises)
    steps = {(at, 0): Step(cell.source) for at, cell in enumerate(submission.cells) if cell.kind == "code"}
    for number, exercise in enumerate(exercises):
        if number in places:
            answer = Parts.of(submission.cells[places[number]].source, teacher.kernel).answer
            parts = exercise.parts if exercise.is_test else replace(exercise.parts, answer=answer)
            steps[places[number], 0] = Step(source_to_mark(parts, exercise, teacher), number)
        else:
            # A test that was deleted goes back in, just above the next cell that both notebooks have.
            later = {cell.id for cell in teacher.cells[exercise.index :] if cell.id}
            cells = submission.cells
            at = next((at for at, cell in enumerate(cells) if cell.id in later), len(cells))
            code = source_to_mark(exercise.parts, exercise, teacher) if exercise.is_test else None
            steps[at - 1, 1 + number] = Step(code, number)
    return [step for _, step in sorted(steps.items()) if step.code != ""]


def _places(submission: Notebook, teacher: Notebook, exercises: Sequence[Exercise]) -> dict[int, int]:
    """For each exercise that can be found, the index of its cell in the submission.

    A cell keeps its id when it is edited or moved. One that was typed again is known by its checks, or
    failing that by the task above it.
    """
    cells, kernel = submission.cells, submission.kernel
    # A cell with the id of another of the teacher's cells is that cell, whatever it holds.
    others = {cell.id for cell in teacher.cells if cell.id} - {exercise.cell.id for exercise in exercises}
    unclaimed = {
        at: (cell.id, Parts.of(cell.source, kernel).checks, cells[at - 1].source if at else None)
        for at, cell in enumerate(cells)
        if cell.kind == "code" and cell.id not in others
    }
    places: dict[int, int] = {}
    for clue in range(3):
        for number, exercise in enumerate(exercises):
            wanted = (exercise.cell.id, exercise.parts.checks, exercise.task)[clue]
            fits = [at for at, clues in unclaimed.items() if wanted and clues[clue] == wanted]
            if fits and number not in places:
                places[number] = fits[0]
                del unclaimed[fits[0]]
    return places
