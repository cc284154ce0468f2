"""One language's lasting state, and the promise that a cell changes all of it or nothing."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ipymotley.magics import shared
from ipymotley.session.cell import Cell
from ipymotley.errors import InternalError, Interrupted, LimitReached, ProgramError
from ipymotley.front import Front
from ipymotley.session.history import History, Moment
from ipymotley.host import Host
from ipymotley.interrupts import Mode
from ipymotley.language import Language
from ipymotley.settings import FILE, SECONDS, Settings
from ipymotley.source import clean

if TYPE_CHECKING:
    from ipymotley.frontends.python import Result


class Session:
    """A kernel without Jupyter. Only the constructor and `run` are public."""

    def __init__(self, language: str | Language[Any]) -> None:
        if isinstance(language, str):
            from ipymotley.session import registry

            language = registry.find(language)
        self.language = language
        takes_steps = any(limit.name == "steps" for limit in language.limits)
        self.magics = {magic.name: magic for magic in (*magics.shared(takes_steps), *language.magics)}
        self.defaults = Settings.of([*language.limits, *([SECONDS] if takes_steps else []), FILE])
        self.host = Host(self.defaults)
        self.machine = language.machine(self.host)
        self.interrupts = self.host.interrupts
        self.history = History(self._moment())
        self._fresh = self.history.now
        self._undo_to = self.history  # what `%undo` would give back, if this cell changes anything
        self._lost_settings: Settings | None = None  # and what a `%reset` in this cell took away
        self._cell: Cell[Any] | None = None
        self._lock = threading.RLock()  # Python's own kernel may call a widget on another thread
        # By cell id: lets go of what its last run left open, once it runs again or is deleted.
        self.on_replaced: dict[str, Callable[[], None]] = {}

    def run(self, code: str) -> "Result":
        """Run one cell, magics and all. An error, an interrupt or a limit raises `ProgramError`."""
        from ipymotley.frontends.python import Result

        return Result.of(self, code)

    def execute(
        self,
        code: str,
        front: Front,
        cell_id: str | None = None,
        deleted: Sequence[str] = (),
        prepare: Callable[[Cell[Any]], None] | None = None,
    ) -> None:
        """Run one cell for a front, which may `prepare` it as a magic would."""
        with self._lock, self.interrupts.listening():
            self.host.connect(front)
            for replaced in (cell_id, *deleted):
                if replaced in self.on_replaced:
                    self.on_replaced.pop(replaced)()
            if deleted:
                # A change of its own: the front names them once, whether or not this cell succeeds.
                with self._transaction():
                    self.machine.forget(deleted)
                    self._commit()
            with self._transaction():
                cell: Cell[Any] = Cell(self, clean(code), cell_id)
                self._cell = cell
                self._execute(cell, prepare)
        if cell.pause:
            raise cell.pause

    def run_between_cells(self, prepare: Callable[[], object], front: Front) -> None:
        """Run the machine for a live widget. `%undo` passes over this, and a limit takes it all back."""
        with self._lock, self.interrupts.listening(), self._transaction():
            self.host.connect(front)
            self._cell = Cell(self, "", None)
            prepare()
            self._cell.runner.run()
            self.history = self.history.advanced(self._moment())

    def ask(self) -> bytes:
        """Input for the cell that is running now, which may be continuing an earlier cell's program."""
        assert self._cell
        return self._cell.runner.ask()

    def reset(self) -> None:
        if self.host.settings != self.defaults:
            self._lost_settings = self._lost_settings or self.host.settings
        self.host.settings = self.defaults
        self._go_to(History(self._fresh, past=self.history.past))

    def undo(self) -> bool:
        if not self.history.past:
            return False
        self.host.settings = self.history.past[-1].settings or self.host.settings
        self._go_to(self.history.undone())
        self._undo_to, self._lost_settings = self.history, None
        return True

    def _execute(self, cell: Cell[Any], prepare: Callable[[Cell[Any]], None] | None) -> None:
        rewinding_id = cell.id if self.language.rewinds and cell.has_program else None
        sets_aside = False
        if rewinding_id:
            earlier, sets_aside = self.history.rewound(rewinding_id)
            if earlier is not self.history:
                self._go_to(earlier)
        try:
            with self.interrupts.interrupt_mode(Mode.AT_ONCE):
                if prepare:
                    prepare(cell)
                cell.execute()
        except KeyboardInterrupt:
            if not cell.ran:
                raise
            cell.pause = cell.pause or Interrupted("interrupted after the run, whose state is kept")
        self._commit(rewinding_id, always=sets_aside)
        if sets_aside:
            self.host.notice("Went back to before this cell's last run. `%undo` brings back the later work.")

    def _commit(self, cell_id: str | None = None, always: bool = False) -> None:
        self.history = self.history.advanced(self._moment(), cell_id)
        if always or self._lost_settings or self.history.now.snapshot != self._undo_to.now.snapshot:
            self.history = self.history.remembered(self._undo_to, self._lost_settings)

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        history, settings = self.history, self.host.settings
        self._undo_to, self._lost_settings = history, None
        try:
            yield
        except BaseException as error:
            self.host.settings = settings
            self._go_to(history)
            if isinstance(error, ProgramError | BrokenPipeError | SystemExit):
                raise
            raise _explained(error) from error
        finally:
            self._cell = None
            self.host.flush()
            self.host.front.flush()

    def _moment(self) -> Moment:
        unread = self.host.input if self.machine.unfinished else None
        return Moment(self.machine.snapshot(), unread, self.host.input.position)

    def _go_to(self, history: History) -> None:
        self.history = history
        self.machine.restore(history.now.snapshot)
        if history.now.input:
            self.host.input = history.now.input
            self.host.input.position = history.now.position


def _explained(error: BaseException) -> ProgramError:
    unchanged = "The cell changed nothing."
    if isinstance(error, KeyboardInterrupt):
        return Interrupted("interrupted at a point where the program cannot pause", hint=unchanged)
    if isinstance(error, MemoryError):
        return LimitReached("reached the limit of this computer's memory", hint=unchanged)
    logging.getLogger("ipymotley").debug("internal error", exc_info=error)
    return InternalError(
        f"Motley itself failed here, which is a bug worth reporting ({error})", hint=unchanged
    )
