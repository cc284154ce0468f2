"""The programs that led to the state. Cutting a program into cells changes nothing, so they add up to one."""

from dataclasses import dataclass
from enum import Enum


class Caveat(Enum):
    """Why the programs, run as one, might end in another state."""

    NAME = "a cell ran a rule by its whole name, which a longer program cannot do"
    INPUT = "a cell read input, which is not saved"
    LIBRARY_INPUT = "a library reads input, which `%use` did not give it"
    LIBRARY_OUTPUT = "a library prints, which `%use` did not show"
    PAUSED = "a cell that was left paused is saved whole"


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Transcript:
    """A linked list of texts and caveats, newest first, so that snapshots share all but their own part."""

    last: str | Caveat = ""
    earlier: "Transcript | None" = None

    def then(self, entry: str | Caveat) -> "Transcript":
        """This, followed by a program's text or a caveat."""
        return self if isinstance(entry, Caveat) and entry is self.last else Transcript(entry, self)

    def entries(self, since: "Transcript | None" = None) -> list[str | Caveat]:
        """Oldest first: all of them, or those that were added to `since`."""
        entries: list[str | Caveat] = []
        link: Transcript | None = self
        while link and link is not since:
            entries.append(link.last)
            link = link.earlier
        return entries[::-1]
