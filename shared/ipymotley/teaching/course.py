"""Writes the lessons, or a teacher's own notebooks, into a folder: as they are, or made ready for a class."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ipymotley import files
from ipymotley.errors import ProgramError
from ipymotley.session import notebooks
from ipymotley.session.notebooks import Notebook
from ipymotley.teaching import assignments
from ipymotley.teaching.checking import Verdict
from ipymotley.teaching.exercises import exercises_of, solved
from ipymotley.teaching.solutions import without_solutions
from ipymotley.teaching.workers import Terms, check_all

PACKAGE = Path(__file__).parents[1]
Sources = Mapping[Path, Path]  # for each name in the course, the file that it comes from
Contents = dict[Path, bytes]  # for each name in the course, what to write


def lessons() -> Sources:
    """The lessons that ship with Motley."""
    folder = PACKAGE / "course"
    if not folder.is_dir():
        folder = PACKAGE.parents[1] / "notebooks"  # an editable install
    if not (found := notebooks.files_in(folder)):
        raise ProgramError(f"found no lessons in {PACKAGE / 'course'}", hint="Install Motley again.")
    return {path.relative_to(folder): path for path in found}


def own_files(paths: Sequence[Path], target: Path) -> Sources:
    """These files, and the content of these folders, but for what an earlier call wrote to the target."""
    sources: dict[Path, Path] = {}
    for path in paths:
        for file in notebooks.files_in(path) if path.is_dir() else [path]:
            name = file.relative_to(path) if path.is_dir() else Path(file.name)
            if (target / name).resolve() == file.resolve():
                raise ProgramError(f"the copy of {file} would be that file itself; name another folder")
            if path.is_dir() and target.resolve() in file.resolve().parents:
                continue
            if sources.setdefault(name, file) != file:
                raise ProgramError(f"{sources[name]} and {file} would both become {target / name}")
    return sources


def unchanged(sources: Sources) -> Contents:
    """The files as they are."""
    return {name: path.read_bytes() for name, path in sources.items()}


def for_students(sources: Sources) -> Contents:
    """The files, with no solutions or hidden cases in the notebooks."""
    contents = unchanged(sources)
    for name in filter(notebooks.is_notebook, sources):
        contents[name] = without_solutions(notebooks.read(sources[name])).encoded()
    return contents


def for_nbgrader(sources: Sources) -> Contents:
    """A course folder, with an assignment for each notebook that has exercises.

    The files in a notebook's folder go into its assignment too.
    """
    contents = {Path("nbgrader_config.py"): assignments.configuration()}
    for name, notebook in _with_exercises(sources):
        # nbgrader reads `+` as a divider, and takes names as patterns.
        stem = re.sub(r"[^\w.-]+", "-", name.stem)
        folder = Path("source", re.sub(r"[^\w.-]+", "-", "-".join([*name.parent.parts, stem])))
        if (target := folder / f"{stem}{notebooks.ENDING}") in contents:
            raise ProgramError(f"{notebook.path} and another notebook would both become {target}")
        contents[target] = assignments.assignment(notebook).encoded()
        for other, path in sources.items():
            if other.is_relative_to(name.parent) and not notebooks.is_notebook(other):
                contents[folder / other.relative_to(name.parent)] = path.read_bytes()
    if len(contents) == 1:
        raise ProgramError("found no notebook for one of Motley's kernels that has a cell with `%expect`")
    return contents


def _with_exercises(sources: Sources) -> Iterator[tuple[Path, Notebook]]:
    for name in filter(notebooks.is_notebook, sources):
        notebook = notebooks.read(sources[name])
        if notebook.kernel in notebooks.kernels() and exercises_of(notebook):
            yield name, notebook


def faults(sources: Sources, nbgrader: bool, terms: Terms) -> Iterator[str]:
    """Reasons not to hand these notebooks out: a solution fails, or a student would need none."""
    for _, notebook in _with_exercises(sources):
        exercises, blank = exercises_of(notebook), without_solutions(notebook)
        versions = [solved(notebook), blank] + [assignments.assignment(notebook)] * nbgrader
        reports = dict(check_all(versions, terms))
        if problem := reports[0].problem:
            yield f"{notebook.path}: {problem}"
            continue
        # Markers may have made a blank of a whole exercise, checks and all.
        if len(reports[1].marks) != len(exercises):
            yield f"{notebook.path}: an exercise would be left with no `%expect` that students can see"
            continue
        for at, exercise in enumerate(exercises):
            where, mark = f"{notebook.path}, exercise {at + 1}", reports[0].marks[at]
            if mark.verdict is Verdict.FAILED:
                yield f"{where}: the solution fails: {mark.reason}"
            elif reports[1].marks[at].verdict is Verdict.PASSED:
                yield (
                    f"{where}: it would pass as it is handed out. "
                    "Put its solution between `### BEGIN SOLUTION` and `### END SOLUTION`."
                )
            elif mark.verdict is Verdict.OPEN and (nbgrader or exercise.solution):
                yield f"{where}: its solution is missing, or leaves a blank"
            elif nbgrader and not (len(reports[2].marks) > at and reports[2].marks[at] in reports[2].passed):
                yield (
                    f"{where}: nbgrader runs the checks in a cell of their own, and there they fail. "
                    "No case may use up what the answer left, such as a value on a stack."
                )


def write(contents: Contents, folder: Path) -> list[Path]:
    """Write the files whose names are free. Gives the names of the others, which are left alone."""
    taken = [name for name in contents if os.path.lexists(folder / name)]
    for name, data in contents.items():
        if name not in taken:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            files.write(folder / name, data)
    return taken
