"""Reads and writes notebook files, which may have been damaged on their way from a student.

nbformat is not used here. It refuses or rewrites notebooks for faults that do not matter to their marks,
such as a repeated cell id, and it takes longer to import than most notebooks take to run.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ipymotley import files
from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.session import registry
from ipymotley.settings import FILE, Settings
from ipymotley.source import Place, clean, encodable, shorten

ENDING = ".ipynb"
Json = dict[str, Any]


@dataclass(frozen=True)
class Cell:
    """One cell. `rest` has whatever else the file holds for it, such as its outputs."""

    kind: str  # "code", "markdown" or "raw"
    source: str
    id: str | None = None
    metadata: Json = field(default_factory=dict)
    rest: Json = field(default_factory=dict)

    @property
    def nbgrader(self) -> Json:
        """What nbgrader has noted about the cell."""
        return _object(self.metadata.get("nbgrader"))

    def without_outputs(self) -> "Cell":
        return replace(self, rest={}) if self.kind == "code" else self


@dataclass(frozen=True)
class Notebook:
    """A notebook, and the file that it came from."""

    path: Path
    cells: tuple[Cell, ...]
    metadata: Json

    @cached_property
    def kernel(self) -> str:
        """The name of one of Motley's kernels if it is for one, or else the name that the file gives."""
        spec = _object(self.metadata.get("kernelspec"))
        # Some set-ups register a kernel under a name of their own, but they leave its language alone.
        names = [spec.get("name"), spec.get("language")]
        names = names if spec else [_object(self.metadata.get("language_info")).get("name")]
        known = [name for name in names if name in kernels()]
        return shorten(str(next(iter(known or names)) or ""))

    @property
    def about_kernel(self) -> str:
        """For an error about a notebook of the wrong kernel. It follows the notebook's name."""
        return f"is for the kernel `{self.kernel}`" if self.kernel else "names no kernel"

    @property
    def code(self) -> list[str]:
        """The text of each code cell."""
        return [cell.source for cell in self.cells if cell.kind == "code"]

    def with_cells(self, cells: Iterable[Cell]) -> "Notebook":
        return replace(self, cells=tuple(cells))

    def encoded(self) -> bytes:
        """The file's content, laid out as Jupyter does it."""
        cells, ids = [], set()
        for number, cell in enumerate(self.cells, 1):
            cell_id = cell.id if cell.id and cell.id not in ids else f"cell-{number}"
            ids.add(cell_id)
            not_run: Json = {"outputs": [], "execution_count": None} if cell.kind == "code" else {}
            lines = cell.source.splitlines(keepends=True)
            own = {"cell_type": cell.kind, "id": cell_id, "metadata": cell.metadata, "source": lines}
            cells.append(not_run | cell.rest | own)
        whole = {"cells": cells, "metadata": self.metadata, "nbformat": 4, "nbformat_minor": 5}
        return encodable(json.dumps(whole, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


@cache
def kernels() -> list[str]:
    """The names of Motley's kernels. Finding them means reading about every installed package."""
    return registry.names()


def is_notebook(path: Path) -> bool:
    """Whether the name is that of a notebook."""
    return path.suffix.lower() == ENDING


def files_in(folder: Path) -> list[Path]:
    """All the files under a folder, but for hidden ones, such as Jupyter's checkpoints."""
    found = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in found if not any(part[0] == "." for part in path.relative_to(folder).parts)]


def read(path: Path, host: Host | None = None, place: Place | None = None) -> Notebook:
    """Raises `ProgramError`, with the cause, for anything but a notebook."""

    def refused(cause: str) -> ProgramError:
        return ProgramError(f"cannot read {files.shown(path)}: {cause}", place)

    if path.exists() and not path.is_file():
        raise refused("it is not an ordinary file")  # reading a pipe would wait for ever
    text = files.read_text(path, host or Host(Settings.of([FILE])), place)
    try:
        whole = json.loads(clean(text))
    except json.JSONDecodeError as error:
        cause = f"it is damaged, or is no notebook (line {error.lineno} is not JSON)"
        raise refused(cause if text.strip() else "it is empty") from None
    except (RecursionError, ValueError):
        raise refused("it is damaged (its JSON is nested too deeply, or has too long a number)") from None
    if "worksheets" in _object(whole):
        raise refused("it is in a format from before 2015; open it in Jupyter, and save it")
    if not isinstance(_object(whole).get("cells"), list):
        raise refused("it is JSON, but has no list of cells")
    cells = [_cell(_object(stored)) for stored in whole["cells"]]
    if None in cells:
        raise refused(f"it is damaged (cell {cells.index(None) + 1} has no type or no text)")
    return Notebook(path, tuple(filter(None, cells)), _object(whole.get("metadata")))


def _cell(stored: Json) -> Cell | None:
    rest = dict(stored)
    kind, source, cell_id = rest.pop("cell_type", None), rest.pop("source", None), rest.pop("id", None)
    lines = source if isinstance(source, list) else [source]
    if not all(isinstance(text, str) for text in [kind, *lines]):
        return None
    metadata = _object(rest.pop("metadata", None))
    return Cell(kind, clean("".join(lines)), cell_id if isinstance(cell_id, str) else None, metadata, rest)


def _object(value: object) -> Json:
    return value if isinstance(value, dict) else {}
