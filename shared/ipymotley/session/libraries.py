"""`%use`: loads a library, which is a program file, a notebook or the language's `std`.

A silent copy of the machine runs the library, and the cell's machine then takes what lasts from that copy.
A file is read as a notebook of one cell.
"""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ipymotley import files
from ipymotley.arguments import WHOLE_NUMBER, FileName
from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.magic import Magic, MagicCall, Plan, Role
from ipymotley.magics.context import SessionCell
from ipymotley.magics.parsed_cell import ParsedCell
from ipymotley.magics.shared import read_program
from ipymotley.output import Output
from ipymotley.record import STD, Library, Record
from ipymotley.session import notebooks, registry
from ipymotley.session.history import digest
from ipymotley.source import Place, Source
from ipymotley.stepping.plan_runner import PlanRunner

MAX_DEPTH = 50  # of libraries that use each other
# A notebook's cell with `%steps` may never end. It is given enough steps to make all its definitions.
LEAST_STEPS = 50_000


def load_library(cell: SessionCell, name: str, place: Place | None) -> None:
    """Add a library to the cell's machine, with the libraries that it uses."""
    loader = _Loader(cell)
    loader.load(name, Path(), place)
    cell.machine.keep_libraries(loader.machine.snapshot(), cell.plan.options)


@dataclass
class _LibraryCell:
    """What a magic that defines something can see of a library's cell."""

    machine: Machine[Any]
    host: Host
    parsed: ParsedCell
    plan: Plan

    def show(self, output: Output) -> None:
        """Loading shows nothing."""


class _Loader:
    """Carries out one `%use`."""

    def __init__(self, cell: SessionCell) -> None:
        self._cell, self._language = cell, cell.language
        self._host = cell.host.silent_copy()
        self.machine = self._language.copy(cell.machine.snapshot(), self._host)
        self._runner = PlanRunner(self._language, self.machine)
        self._open: list[Library] = []  # those that are being loaded, the outermost first
        self._done: set[str] = set()

    def load(self, name: str, folder: Path, place: Place | None) -> None:
        """Load the library that a name means in this folder."""
        std, host = self._language.std, self._host
        if name == STD and std:
            key, path, sources = STD, Path(STD), [Source(std.read_text("utf-8"), name=STD)]
        else:
            path = files.path_of(name, folder)
            sources = self._read(path, place)
            key = os.path.realpath(path)
        version = digest([source.text for source in sources])
        library = Library(key, version, files.shown(path), self._cell.host.record)
        self._check_nesting(library, place)
        if key in self._done:
            return
        is_held, settings = self.machine.holds_library(library), host.settings
        if notebooks.is_notebook(path):  # it starts in a fresh kernel, whatever the cell has chosen
            host.settings = replace(settings, choices={})
        self._open.append(library)
        for source in sources:
            self._run_cell(ParsedCell(source, self._language, self._cell.magics), path.parent, is_held)
        self._done.add(self._open.pop().key)
        host.settings = settings

    def _read(self, path: Path, place: Place | None) -> list[Source]:
        """The text of each cell. The cell that uses the library records the file, for its stale mark."""
        language, host = self._language, self._cell.host
        if notebooks.is_notebook(path):
            notebook = notebooks.read(path, host, place)
            if notebook.kernel != language.name:
                raise ProgramError(
                    f"{files.shown(path)} {notebook.about_kernel}; expected `{language.name}`", place
                )
            link = None if path.is_absolute() else path.as_posix()
            cells = enumerate(notebook.code, 1)
            return [Source(code, name=f"code cell {n} of {path.name}", path=link) for n, code in cells]
        if (ending := path.suffix.lower()) not in language.endings:
            if other := next((each for each in registry.languages() if ending in each.endings), None):
                message = f"{files.shown(path)} is a {other.title} file; expected a {language.title} library"
                raise ProgramError(message, place)
            whole = Path(f"{path}{language.endings[0]}")
            if not host.confined_to and not os.path.exists(path) and os.path.exists(whole):
                message = f"cannot read {files.shown(path)}: there is no such file"
                raise ProgramError(message, place, f"Did you mean `{files.shown(whole)}`?")
        return [files.read_source(path, host, (), place)]

    def _check_nesting(self, library: Library, place: Place | None) -> None:
        keys = [each.key for each in self._open]
        if library.key in keys:
            circle = [*self._open[keys.index(library.key) :], library]
            uses = ", which uses ".join(each.name for each in circle[1:])
            raise ProgramError(f"found a circle of libraries: {circle[0].name} uses {uses}", place)
        if len(keys) == MAX_DEPTH:
            raise ProgramError(f"found a chain of more than {MAX_DEPTH} libraries that use each other", place)

    def _run_cell(self, parsed: ParsedCell, folder: Path, is_held: bool) -> None:
        """For a library that the state holds, only look at those that it uses, which may have changed."""
        if parsed.is_open:
            return
        cell = _LibraryCell(self.machine, self._host, parsed, Plan(options=dict(parsed.options)))
        self._host.record = Record()
        for call in parsed.calls:
            if call.role is Role.LIBRARY:
                self._run_programs(cell.plan)
                self.load(call.value, folder, call.place)
                self._host.record = Record()
            elif _says_how_to_run(call.magic):
                call.magic.action(cell, call)
            elif call.role is Role.PROGRAM and not is_held:
                self._add_program(cell, call, folder)
        if not is_held:
            self.machine.begin_library(self._open[-1])
            for call in parsed.calls:
                if call.role is Role.GRAMMAR:
                    call.magic.action(cell, call)
            cell.plan.sources += [parsed.program] if parsed.has_text else []
            self._run_programs(cell.plan)

    def _add_program(self, cell: _LibraryCell, call: MagicCall[Any], folder: Path) -> None:
        if isinstance(call.value, FileName):
            path = files.path_of(call.value, folder)
            cell.plan.sources.append(read_program(path, self._cell, call.place))
        else:
            call.magic.action(cell, call)

    def _run_programs(self, plan: Plan) -> None:
        while plan.sources:
            source = plan.sources.pop(0)
            self.machine.begin_library(self._open[-1])
            try:
                self._runner.load(source, plan)
                self._runner.run_or_explain(max(plan.max_steps, LEAST_STEPS))
                if self.machine.unfinished:  # a new program discards what is left of it
                    self._runner.load(Source(""), plan)
                    self._runner.run_or_explain()
            except ProgramError as error:
                if not (error.place and error.place.source.name):
                    error.message += f", while loading {source.name or self._open[-1].name}"
                raise


def _says_how_to_run(magic: Magic) -> bool:
    """Whether it chooses how programs are read, as `%dialect` does, or counts their steps."""
    if magic.role is Role.SETTING:
        return bool(magic.option)
    return magic.role is Role.OPTION and magic.argument is WHOLE_NUMBER
