"""The IPython front: a cell magic for each language, such as `%%modal`, with a session behind it."""

import re
import sys
from collections.abc import Mapping, Sequence
from weakref import WeakSet

from ipykernel.kernelbase import Kernel
from IPython.core.completer import CompletionContext, SimpleCompletion, SimpleMatcherResult, context_matcher
from IPython.core.error import UsageError
from IPython.core.interactiveshell import ExecutionInfo, InteractiveShell

from ipymotley.editor import editing
from ipymotley.errors import ProgramError
from ipymotley.front import NotebookFront
from ipymotley.frontends.jupyter import screen_requests
from ipymotley.frontends.page_comm import PageComms
from ipymotley.frontends.python import Result, Session
from ipymotley.output import Output
from ipymotley.session import registry
from ipymotley.session.cell import Request
from ipymotley.session.notes import Marks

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
    """Shows a cell's outputs through IPython's own display machinery."""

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
        self._shell.displayhook(Result(self._session, output.text, printed, [output], []))

    def prompt(self, text: str) -> str | None:
        try:
            return input(text)
        except (EOFError, NotImplementedError):
            return None


class Extension:
    """Keeps a session for each language, and gives each its own cells of the page."""

    def __init__(self, shell: InteractiveShell) -> None:
        self._shell = shell
        self._names = registry.names()
        self._sessions: dict[str, Session] = {}  # each is made at its first use
        self._pages = PageComms(self._set_page, self._set_notebooks, self._marks)
        self._notebooks: Sequence[str] = ()  # in the order of their pages
        self._cell_orders: dict[str, list[str]] = {}  # by notebook, for all the languages together
        self._notebook: str | None = None  # of the cell that is running
        self._count: int | None = None
        self._running: ExecutionInfo | None = None
        for name in self._names:
            self._register(name)
        shell.events.register("pre_run_cell", self._note_cell)
        shell.Completer.custom_matchers.append(self._complete)
        if isinstance(kernel := getattr(shell, "kernel", None), Kernel):
            screen_requests(kernel, self._pages)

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
            self._sessions[name].set_notebooks(self._notebooks)
        return self._sessions[name]

    def _set_notebooks(self, notebooks: Sequence[str]) -> None:
        self._notebooks = notebooks
        for session in self._sessions.values():
            session.set_notebooks(notebooks)

    def _set_page(self, notebook: str, texts: Mapping[str, str]) -> None:
        self._cell_orders[notebook] = list(texts)
        pages: dict[str, dict[str, str]] = {name: {} for name in self._sessions}
        for cell_id, text in texts.items():
            if (head := _FIRST_LINE.match(text)) and head[1] in self._names:
                pages.setdefault(head[1], {})[cell_id] = text[head.end() :]
        for name, page in pages.items():
            self._session(name).set_page(notebook, page)

    def _marks(self, notebook: str) -> Marks:
        each = [session.marks(notebook) for session in self._sessions.values()]
        stale = {cell_id: reason for marks in each for cell_id, reason in marks.stale.items()}
        in_order = {cell_id: stale[cell_id] for cell_id in self._cell_orders[notebook] if cell_id in stale}
        return Marks(in_order, {cell_id: note for marks in each for cell_id, note in marks.notes.items()})

    def _note_cell(self, info: ExecutionInfo) -> None:
        """Called before every cell, since the request of a Python cell may be the one to list a deletion."""
        request = getattr(self._shell, "parent_header", None) or {}
        self._running, self._notebook = info, self._pages.notebook_of(request)
        self._count = getattr(self._shell.displayhook, "prompt_count", None)
        if info.cell_id and request and not self._notebook:
            for session in self._sessions.values():
                session.note_deleted(request["metadata"].get("deletedCells") or (), info.cell_id)

    def _run(self, name: str, code: str) -> None:
        session = self._session(name)
        front = ShellFront(self._shell, session)
        request = Request(code)
        # IPython edits the text that it hands to a magic, taking off prompts and indents. Only when
        # Python code has called the magic is there no cell to read instead.
        if (info := self._running) and (head := _FIRST_LINE.match(info.raw_cell or "")) and head[1] == name:
            code, first_line = head.string[head.end() :], 1 + head[0].count("\n")
            request = Request(code, info.cell_id, self._notebook, self._count, first_line)
        self._running = None
        try:
            session.execute(request, front)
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
