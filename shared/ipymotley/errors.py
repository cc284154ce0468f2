"""The ways in which a cell ends badly. `str(error)` is the whole message, for a person."""

from ipymotley.source import Place


class ProgramError(Exception):
    """A mistake in a program or a magic. The cell that raised it changes nothing."""

    title = "Error"
    stdout = ""  # what the cell had printed, filled in by `Session.run`

    def __init__(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.hint = hint

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.message}", self.place.quote()] if self.place else [self.message]
        return "\n".join([*lines, self.hint] if self.hint else lines)


class Pause(ProgramError):
    """Stops a run between two steps, and keeps the state. Raised anywhere else, it is a plain error."""


class LimitReached(Pause):
    """One of the limits that `%limit` lists was reached."""

    title = "Limit"


class Interrupted(Pause):
    """The user pressed the stop button, or Ctrl+C."""

    title = "Interrupted"


class Unexpected(ProgramError):
    """An exercise's check has failed."""

    title = "Not as expected"


class InternalError(ProgramError):
    """A bug in Motley, reported without Python's traceback. Its `__cause__` is the original."""

    title = "Internal error"
