"""The IPython front: a cell magic for each language, such as `%%modal`, with a session behind it."""

import re
import sys
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakSet

from IPython.core.completer import CompletionContext, SimpleCompletion, SimpleMatcherResult, context_matcher
from IPython.core.error import UsageError
from IPython.core.interactiveshell import ExecutionInfo, InteractiveShell

from ipymotley.editor import editing
from ipymotley.session import registry
from ipymotley.session.cell import Cell
from ipymotley.errors import ProgramError
from ipymotley.front import NotebookFront
from ipymotley.output import Output
from ipymotley.frontends.python import Result
from ipymotley.session.core import Session

_FIRST_LINE = re.compile(r"\s*%%(\S+)[^\S\n]*\n")
_loaded: WeakSet[InteractiveShell] = WeakSet()


def load(shell: InteractiveShell) -> None:
    """Only once for a shell, so that `%reload_ext` loses nobody's state."""
    if shell not in _loaded:
        _loaded.add(shell)
        Extension(shell)


class CellFailed(Exception):
    """Stops Run All as any exception does, but IPython shows it as the kernels would."""

    def __init__(self, error: ProgramError) -> None:
        super().__init__(error.message)
        self._lines = f"{error.title}: {error}".split("\n")

    def _render_traceback_(self) -> list[str]:
        return self._lines


class ShellFront(NotebookFront):
    def __init__(self, shell: InteractiveShell, session: Session) -> None:
        super().__init__()
        self._shell = shell
        self._session = session

    def print(self, text: str) -> None:
        sys.stdout.write(text)
        sys.stdout.flush()

    def show(self, output: Output, display_id: str | None = None) -> None:
        transient = {"display_id": display_id} if display_id else None
        self._shell.display_pub.publish(**output.bundle(), transient=transient)

    def update(self, output: Output, display_id: str) -> None:
        if hasattr(self._shell, "kernel"):  # a terminal would print it as one more output
            transient = {"display_id": display_id}
            self._shell.display_pub.publish(**output.bundle(), transient=transient, update=True)

    def result(self, output: Output) -> None:
        """As the cell's value, so that it is also `_` in the next Python cell."""
        printed = self._session.host.printed.decode(errors="replace")
        self._shell.displayhook(Result(self._session, output.text, printed, [output]))

    def prompt(self, text: str) -> str | None:
        try:
            return input(text)
        except (EOFError, NotImplementedError):
            return None


class Extension:
    def __init__(self, shell: InteractiveShell) -> None:
        self._shell = shell
        self._names = registry.names()
        self._sessions: dict[str, Session] = {}  # each is made at its first use
        self._deleted: dict[str, list[str]] = {}  # cells that a session has yet to hear of
        self._running: ExecutionInfo | None = None
        for name in self._names:
            self._register(name)
        shell.events.register("pre_run_cell", self._note_cell)
        shell.Completer.custom_matchers.append(self._complete)

    def _register(self, name: str) -> None:
        def magic(line: str, cell: str) -> None:
            if line.strip():
                raise UsageError(f"%%{name} expected nothing more on its line, but found `{line.strip()}`")
            self._run(name, cell)

        magic.__doc__ = (
            f"Run the rest of this cell as the {name} kernel would. `%help` below it gives a guide."
        )
        self._shell.register_magic_function(magic, "cell", name)

    def _session(self, name: str) -> Session:
        if name not in self._sessions:
            self._sessions[name] = Session(name)
        return self._sessions[name]

    def _note_cell(self, info: ExecutionInfo) -> None:
        """Deleted cells are named once, with whichever cell runs next, in any language."""
        self._running = info
        if info.cell_id and (request := getattr(self._shell, "parent_header", None)):
            for name in self._sessions:
                self._deleted.setdefault(name, []).extend(request["metadata"].get("deletedCells") or ())

    def _run(self, name: str, code: str) -> None:
        session = self._session(name)
        front = ShellFront(self._shell, session)
        cell_id, lines_above = None, 0
        # IPython edits the text that it hands to a magic, taking off prompts and indents. Only when
        # Python code has called the magic is there no cell to read instead.
        if (info := self._running) and (head := _FIRST_LINE.match(info.raw_cell or "")) and head[1] == name:
            code, cell_id, lines_above = head.string[head.end() :], info.cell_id, head[0].count("\n")
        self._running = None
        try:
            deleted = self._deleted.pop(name, ())
            session.execute(code, front, cell_id, deleted, partial(_count_lines_above, lines_above))
        except ProgramError as error:
            raise CellFailed(error) from None
        finally:
            front.close()

    @context_matcher(identifier="ipymotley", priority=1)  # type: ignore[untyped-decorator]
    def _complete(self, context: CompletionContext) -> SimpleMatcherResult:
        text, head = context.full_text, _FIRST_LINE.match(context.full_text)
        cursor = (
            sum(len(line) + 1 for line in text.split("\n")[: context.cursor_line]) + context.cursor_position
        )
        if not (head and head[1] in self._names and cursor >= head.end()):
            return {"completions": []}
        name, code, cursor = head[1], text[head.end() :], cursor - head.end()
        found = editing.complete(self._session(name), code, cursor)
        choices = [SimpleCompletion(text, type=kind) for text, kind in found.choices.items()]
        fragment = code[found.start : cursor]
        return {"completions": choices, "matched_fragment": fragment, "suppress": True, "ordered": True}


def _count_lines_above(lines: int, cell: Cell[Any]) -> None:
    """Errors count lines from the top of the cell, where `%%modal` stands."""
    cell.program = replace(cell.program, first_line=cell.program.first_line + lines)
    for index, call in enumerate(cell.calls):
        source = replace(call.place.source, first_line=1 + lines)
        cell.calls[index] = replace(call, place=replace(call.place, source=source))
