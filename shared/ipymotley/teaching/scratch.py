"""Copies the files that a submission needs into the scratch folder in which it runs.

Only the files that its cells name are copied, since the whole folder may be someone's home. A notebook may
be the teacher's or another student's, so it is copied only as a library, and only if the teacher uses it too.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ipymotley import files
from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.magic import Role
from ipymotley.magics.parsed_cell import ParsedCell
from ipymotley.session import notebooks
from ipymotley.session.notebooks import Notebook
from ipymotley.settings import FILE, Settings
from ipymotley.teaching.exercises import Exercise, parse

MAX_LIBRARIES = 200  # that are searched for the names of further files


def copy_files(
    cells: Sequence[ParsedCell],
    submission: Notebook,
    teacher: Notebook | None,
    exercises: Sequence[Exercise],
    scratch: Path,
) -> None:
    """`cells` are those that will run. A file that one of the teacher's checks names is the teacher's."""
    kernel, folder = submission.kernel, submission.path.parent.resolve()
    own = dict(_named_files(cells, folder, kernel))
    if not teacher:
        _copy(
            [name for name, is_library in own.items() if is_library or not notebooks.is_notebook(name)],
            folder,
            scratch,
        )
        return
    teachers_folder = teacher.path.parent.resolve()
    used = _named_files([parse(code, kernel) for code in teacher.code], teachers_folder, kernel)
    allowed = {name for name, is_library in used if is_library}
    _copy([name for name in own if name in allowed or not notebooks.is_notebook(name)], folder, scratch)
    checks = _named_files(
        [replace(each.parts, answer="").parsed for each in exercises], teachers_folder, kernel
    )
    _copy([name for name, _ in checks if not notebooks.is_notebook(name)], teachers_folder, scratch)


def _named_files(cells: Sequence[ParsedCell], folder: Path, kernel: str) -> Iterator[tuple[Path, bool]]:
    """Each name that stays inside the folder, and whether it is a library's. Those of libraries follow."""
    queue, searched = [(cell, Path()) for cell in cells], set[Path]()
    for cell, inside in queue:
        libraries = set(cell.file_names(Role.LIBRARY))
        for typed in cell.file_names():
            # A name that leads nowhere is reported when its cell runs.
            with contextlib.suppress(ProgramError, OSError, ValueError):
                with contextlib.chdir(folder):
                    name = Path(os.path.normpath(files.path_of(typed, inside)))
                source = Path(os.path.realpath(folder / name))
                if name.is_absolute() or ".." in name.parts or not source.is_relative_to(folder):
                    continue
                yield name, typed in libraries or name in searched
                if typed in libraries and name not in searched and len(searched) < MAX_LIBRARIES:
                    searched.add(name)
                    queue += [(parse(text, kernel), name.parent) for text in texts_of(folder / name)]


def texts_of(library: Path) -> list[str]:
    """The code cells of a notebook, or the one text of a program file. A missing library has none."""
    if not library.is_file():
        return []
    if notebooks.is_notebook(library):
        return notebooks.read(library).code
    return [files.read_source(library, Host(Settings.of([FILE])), ()).text]


def _copy(names: Sequence[Path], folder: Path, scratch: Path) -> None:
    for name in names:
        with contextlib.suppress(OSError, ValueError):
            if (folder / name).parent.is_dir():  # even with no file, since a cell may save one there
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            if (folder / name).is_file():
                with (folder / name).open("rb") as file:
                    (scratch / name).write_bytes(file.read(FILE.value + 1))  # enough to reach the limit
