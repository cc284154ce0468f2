"""The ways in which a cell ends badly. `str(error)` is the whole message, for a person."""

from ipymotley.source import Place


class ProgramError(Exception):
    """A mistake in a program or a magic. The cell that raised it changes nothing."""

    title = "Error"
    lead = ""  # lines that come before all else, such as why a run did not end
    stdout = ""  # what the cell had printed, filled in by `Session.run`

    def __init__(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.hint = hint

    @property
    def place(self) -> Place | None:
        """What the error points at."""
        return self._place

    @place.setter
    def place(self, place: Place | None) -> None:
        # An address depends on which cell is running, and the message is often read after that has ended.
        self._place, self._address = place, place.address if place else ""

    def __str__(self) -> str:
        text = f"{self._address}: {self.message}\n{self.place.quote()}" if self.place else self.message
        if self.lead:
            text = text[0].upper() + text[1:] + "." * (not self.place)
        return "\n".join(filter(None, [self.lead, text, self.hint]))


class Pause(ProgramError):
    """Stops a run between two steps, and keeps the state. Raised anywhere else, it is a plain error."""


class LimitReached(Pause):
    """One of the limits that `%limit` lists was reached."""

    title = "Limit"
    limit = ""  # its name


class Interrupted(Pause):
    """The user pressed the stop button, or Ctrl+C."""

    title = "Interrupted"


class Unexpected(ProgramError):
    """An exercise's check has failed."""

    title = "Not as expected"


class OpenExercise(Unexpected):
    """An exercise still has its blank. That is an error only while marks are being given."""


class InternalError(ProgramError):
    """A bug in Motley, reported without Python's traceback. Its `__cause__` is the original."""

    title = "Internal error"
