"""The session's machine, and the moment of history that it stands at."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ipymotley.errors import InternalError, Interrupted, LimitReached, ProgramError
from ipymotley.host import Host
from ipymotley.language import Language, Machine
from ipymotley.session.history import Moment
from ipymotley.settings import Settings


class State:
    """Moves one machine from moment to moment."""

    def __init__(self, language: Language[Any], ceiling: Mapping[str, int] | None = None) -> None:
        self.host = Host(Settings.of(language.all_limits).with_limits(ceiling or {}))
        if ceiling is not None:
            self.host.ceiling = self.host.settings
        self.machine: Machine[Any] = language.machine(self.host)
        self.moment = Moment(self.machine.snapshot(), self.host.settings)

    def go_to(self, moment: Moment) -> None:
        """Put the machine and its host in this state."""
        self.host.settings, self.host.fired_before = moment.settings, moment.fired
        self.machine.restore(moment.snapshot)
        if moment.input:
            self.host.input = moment.input
            self.host.input.position = moment.position
        self.moment = moment

    def capture(self) -> Moment:
        """How things stand now, but with the version and the firings of the moment before."""
        unread = self.host.input if self.machine.unfinished else None
        self.moment = replace(
            self.moment,
            snapshot=self.machine.snapshot(),
            settings=self.host.settings,
            input=unread,
            position=self.host.input.position,
        )
        return self.moment

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Take back all that happens inside if it raises, and turn whatever it raises into a message."""
        start = self.moment
        try:
            yield
        except BaseException as error:
            self.go_to(start)
            if isinstance(error, ProgramError | BrokenPipeError | SystemExit):
                raise
            raise _explained(error) from error
        finally:
            self.host.flush()
            self.host.front.flush()


def _explained(error: BaseException) -> ProgramError:
    unchanged = "The cell changed nothing."
    if isinstance(error, KeyboardInterrupt):
        return Interrupted("interrupted at a point where the program cannot pause", hint=unchanged)
    if isinstance(error, MemoryError):
        return LimitReached("reached the limit of this computer's memory", hint=unchanged)
    hint = f"{unchanged} The kernel's log has the traceback, and so has `motley run --debug`."
    return InternalError(f"Motley itself failed here, which is a bug worth reporting ({error})", hint=hint)
