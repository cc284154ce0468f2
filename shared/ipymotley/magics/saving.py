"""`%save`: works out a file's content, and refuses to replace a file with less than the page holds."""

import contextlib
from pathlib import Path

from ipymotley import files
from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.magics.context import SessionCell
from ipymotley.source import Place, counted

MAX_EMPTY_BYTES = 10_000  # no language needs more to say that it holds nothing


def save_later(cell: SessionCell, path: Path, place: Place | None = None) -> None:
    """Take the state as it is now. The file is written only once the whole cell has succeeded."""
    language, ending = cell.language, path.suffix.lower()
    try:
        data = language.savers[ending](cell.machine)
    except ProgramError as error:
        if not isinstance(error, Pause):
            error.message = f"{files.shown(path)} was not written: {error.message}"
        raise
    is_empty, name = _is_empty(cell, ending, data), files.shown(path)
    if ending in (*language.endings, ".txt") and ending not in language.binary_endings:
        data = files.readable_again(data)
    if files.would_overwrite(path, data, cell.host, place):
        if missing := cell.count_missing_above(path):
            cells, them = counted(missing, "cell"), "it" if missing == 1 else "them"
            message = f"{name} was not replaced, because the work of {cells} above is missing"
            raise ProgramError(message, place, f"Run {them} without an error, or save under another name.")
        if is_empty:
            message = f"there is nothing to save, so {name} is left as it is"
            raise ProgramError(message, place, "Run the cells above first.")
    if is_empty:
        cell.host.notice(f"There is nothing to save yet, so {name} is blank.")
    cell.new_files.append(files.NewFile(path, data, place))


def _is_empty(cell: SessionCell, ending: str, data: bytes) -> bool:
    """Whether a kernel that has just started would save the very same."""
    if len(data) <= MAX_EMPTY_BYTES:
        with contextlib.suppress(ProgramError):
            return data == cell.language.savers[ending](cell.language.machine(Host(cell.host.settings)))
    return False
