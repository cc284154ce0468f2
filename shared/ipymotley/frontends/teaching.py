"""`motley course` and `motley check`. They import their work late, so that `motley run` starts quickly."""

import argparse
import contextlib
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from ipymotley import files
from ipymotley.errors import ProgramError
from ipymotley.frontends.arguments import WrongCall, set_limit
from ipymotley.frontends.python import Session
from ipymotley.frontends.terminal import Terminal, say
from ipymotley.output import Output
from ipymotley.session import registry
from ipymotley.source import counted

if TYPE_CHECKING:
    from ipymotley.session.notebooks import Notebook
    from ipymotley.teaching.workers import Terms


def course(call: argparse.Namespace) -> None:
    """Copy the lessons, or your own, into a folder. Files that are there already are left alone."""
    from ipymotley.teaching import course

    for path in call.sources or ():
        _check_exists(path)
    sources = course.own_files(call.sources, call.folder) if call.sources else course.lessons()
    is_for_class = call.no_solutions or call.nbgrader
    if (
        call.sources
        and is_for_class
        and (faults := list(course.faults(sources, call.nbgrader, _terms(call))))
    ):
        raise ProgramError("\n".join(["nothing was written, because of this:", *faults]))
    form = course.for_nbgrader if call.nbgrader else course.for_students if is_for_class else course.unchanged
    contents = form(sources)
    kept = course.write(contents, call.folder)
    done = f"Copied {len(contents) - len(kept)} of {counted(len(contents), 'file')} to {call.folder}."
    say(done + " The rest were there." * bool(kept))
    for name in kept if is_for_class else ():
        if name.suffix == ".ipynb" and (call.folder / name).read_bytes() != contents[name]:
            risk = " It may hold solutions." * call.no_solutions
            say(f"{call.folder / name} differs from a new copy.{risk} To replace it, delete it first.")


def check(call: argparse.Namespace) -> int:
    """Run notebooks from the top, and print the marks for their exercises."""
    from tqdm import tqdm

    from ipymotley.session import notebooks
    from ipymotley.teaching import marks, workers

    paths: list[Path] = []
    for path in call.notebooks:
        _check_exists(path)
        paths += filter(notebooks.is_notebook, notebooks.files_in(path)) if path.is_dir() else [path]
    if not (paths := list(dict.fromkeys(paths))):
        raise WrongCall(f"found no notebook in {', '.join(map(str, call.notebooks))}")
    if call.csv and (notebooks.is_notebook(call.csv) or call.csv.is_dir()):
        raise WrongCall(f"--csv expected a name such as marks.csv, but found `{call.csv}`")
    if call.csv and not call.csv.parent.is_dir():
        raise WrongCall(f"cannot write {call.csv}: there is no folder {call.csv.parent}")
    terms = _terms(call, _teacher(call.against) if call.against else None)

    tqdm.monitor_interval = 0  # its thread would be running while the workers are forked
    finishing = workers.check_all(paths, terms)
    with contextlib.closing(finishing):
        finished = dict(tqdm(finishing, total=len(paths), unit=" notebooks", leave=False, disable=None))
    reports = [finished[place] for place in range(len(paths))]
    Terminal(result_is_output=True).result(Output(marks.table(reports)))
    if call.csv:
        files.write(call.csv, marks.spreadsheet(reports))
    return int(not all(report.is_perfect for report in reports))


def _check_exists(path: Path) -> None:
    if not os.path.lexists(path):
        raise WrongCall(f"cannot read {path}: there is no such file")


def _teacher(path: Path) -> "Notebook":
    from ipymotley.session import notebooks
    from ipymotley.teaching import exercises

    try:
        teacher = notebooks.read(path)
        if not exercises.exercises_of(teacher):
            raise ProgramError(f"{path} has no exercises, since no cell has `%expect`")
    except ProgramError as error:
        raise WrongCall(f"--against: {error.message}") from None
    return teacher


def _terms(call: argparse.Namespace, teacher: "Notebook | None" = None) -> "Terms":
    from ipymotley.teaching.workers import NOTEBOOK_SECONDS, Terms

    if call.timeout is not None and not 0 < call.timeout < math.inf:
        raise WrongCall(f"--timeout expected a number of seconds above 0, but found {call.timeout:g}")
    limits: dict[str, int] = {}
    for text in call.limit:
        limits |= _limits_of(text)
    return Terms(teacher, limits, call.timeout or NOTEBOOK_SECONDS)


def _limits_of(text: str) -> dict[str, int]:
    """What one `--limit` sets, in any of the languages."""
    limits: dict[str, int] = {}
    mistakes = []
    for session in map(Session, registry.names()):
        try:
            set_limit(session, text)
        except WrongCall as mistake:
            mistakes.append(mistake)
            continue
        name, *amount = text.replace("=", " ").split()
        known = session.host.settings.limits
        names = [name] if amount else known if name == "off" else ["steps"]
        limits |= {each: known[each].value for each in names}
    if not limits:
        raise mistakes[0]
    return limits
