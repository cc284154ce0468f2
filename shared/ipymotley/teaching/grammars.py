"""Puts the teacher's grammars into the cell that marks a law.

A grammar says which inputs a law gets. It lasts across cells, so a student could otherwise replace it with
a trivial one, in a cell above or in their copy of a library.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from ipymotley import files
from ipymotley.errors import ProgramError
from ipymotley.magic import Role
from ipymotley.magics.parsed_cell import HIDDEN, ParsedCell
from ipymotley.record import STD
from ipymotley.session.libraries import MAX_DEPTH
from ipymotley.session.notebooks import Notebook
from ipymotley.teaching import solutions
from ipymotley.teaching.exercises import Exercise, Parts, language_of, parse
from ipymotley.teaching.scratch import texts_of


def source_to_mark(parts: Parts, exercise: Exercise, teacher: Notebook) -> str:
    """The text of `parts`, and then a hidden block with the grammars that the teacher has at this exercise.

    The block comes last, so that no `%undo` or `%reset` in the answer can take the grammars away.
    """
    if not exercise.parts.parsed.has(Role.LAW):
        return parts.source
    above = (cell.source for cell in teacher.cells[: exercise.index] if cell.kind == "code")
    cells = [*(parse(code, teacher.kernel) for code in above), exercise.parts.parsed]
    cells = cells[max((at for at, cell in enumerate(cells) if cell.has(Role.RESET)), default=0) :]
    seen = set[Path]()
    folder = teacher.path.parent.resolve()
    libraries = [each for cell in cells for each in _library_cells(cell, folder, teacher.kernel, seen)]
    in_force: dict[str, list[str]] = {}
    for cell in [*libraries, *cells]:  # each replaces the grammars of those before it
        in_force |= _lines_by_name(cell)
    # The cell's own lines stay where students see them, and are repeated only if they may get taken away.
    own = {} if parts.parsed.has(Role.RESET, Role.COMMAND) else _lines_by_name(parts.parsed)
    lines = [line for name in in_force if name not in own for line in in_force[name]]
    return "\n".join([parts.source, *solutions.marked(HIDDEN, lines)]) if lines else parts.source


def _lines_by_name(cell: ParsedCell) -> dict[str, list[str]]:
    lines: dict[str, list[str]] = {}
    for call in cell.calls:
        if call.role is Role.GRAMMAR and call.text:
            lines.setdefault(call.text.split()[0], []).append(f"%{call.magic.name} {call.text}")
    return lines


def _library_cells(
    cell: ParsedCell, folder: Path, kernel: str, seen: set[Path], depth: int = 0
) -> Iterator[ParsedCell]:
    """The cells of the libraries that a cell uses and that are not in `seen`, in the order of loading."""
    std = language_of(kernel).std
    for name in cell.file_names(Role.LIBRARY) if depth < MAX_DEPTH else ():
        # A library that cannot be read is reported when its cell runs.
        with contextlib.suppress(ProgramError, OSError, ValueError):
            path = Path(STD) if name == STD else files.path_of(name, folder).resolve()
            if path in seen:
                continue
            seen.add(path)
            for text in [std.read_text("utf-8")] if name == STD and std else texts_of(path):
                inner = parse(text, kernel)
                yield from _library_cells(inner, path.parent, kernel, seen, depth + 1)
                yield inner
