"""What the shared magics can see of their cell, which is a little more than a language's own magics can."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from ipymotley.files import NewFile
from ipymotley.language import Language
from ipymotley.magic import Cell, Magic
from ipymotley.magics.parsed_cell import ParsedCell
from ipymotley.source import Place
from ipymotley.stepping.plan_runner import PlanRunner
from ipymotley.stepping.recording import Rerun


class SessionCell(Cell[Any], Protocol):
    """A `Cell`, with its language, its files to write and the way through its history."""

    language: Language[Any]
    magics: Mapping[str, Magic]
    parsed: ParsedCell
    runner: PlanRunner
    new_files: list[NewFile]

    def count_missing_above(self, path: Path, /) -> int:
        """How many cells above have work that this file would lack, as when they have not run."""

    def machine_to_check(self) -> Any:
        """For `%expect`: a machine as the last program left it. Raises if an error stopped that program."""

    def last_run(self) -> Rerun[Any] | None:
        """This cell's run, or with no program, the last run above. A line says which, or that none ran."""

    def use(self, name: str, place: Place | None) -> None:
        """Load a library, unless the state holds it already."""

    def reset(self) -> None: ...

    def undo(self) -> str | None:
        """Returns what was taken back, such as "3 rules of cell [4]", or None if there was nothing."""

    def redo(self) -> str | None: ...
