"""`%save`: works out a file's content, and refuses to put nothing in place of something."""

import contextlib
import os
from pathlib import Path

from ipymotley import files
from ipymotley.errors import Pause, ProgramError
from ipymotley.host import Host
from ipymotley.magics.context import SessionCell
from ipymotley.source import Place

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
    if _is_empty(cell, ending, data):
        if os.path.isfile(path) and os.path.getsize(path) and not _holds(path, data, cell.host):
            message = f"there is nothing to save, so {files.shown(path)} is left as it is"
            raise ProgramError(message, place, "Run the cells above first.")
        cell.host.notice(f"There is nothing to save yet, so {files.shown(path)} is blank.")
    if ending in (*language.endings, ".txt") and ending not in language.binary_endings:
        data = files.readable_again(data)
    cell.new_files.append(files.NewFile(path, data, place))


def _is_empty(cell: SessionCell, ending: str, data: bytes) -> bool:
    """Whether a kernel that has just started would save the very same."""
    if len(data) <= MAX_EMPTY_BYTES:
        with contextlib.suppress(ProgramError):
            return data == cell.language.savers[ending](cell.language.machine(Host(cell.host.settings)))
    return False


def _holds(path: Path, data: bytes, host: Host) -> bool:
    return os.path.getsize(path) == len(data) and files.read_bytes(path, host) == data
