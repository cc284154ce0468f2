"""The programs that led to the state. Cutting a program into cells changes nothing, so they add up to one."""

from dataclasses import dataclass
from enum import Enum


class Caveat(Enum):
    """Why the programs, run as one, might end in another state."""

    NAME = "a cell ran a rule by its whole name, which a longer program cannot do"
    INPUT = "a cell read input, which is not saved"
    PAUSED = "a cell that was left paused is saved whole"


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Transcript:
    last: str = ""
    earlier: "Transcript | None" = None
    caveats: tuple[Caveat, ...] = ()

    def then(self, text: str) -> "Transcript":
        return Transcript(text, self, self.caveats)

    def noting(self, caveat: Caveat) -> "Transcript":
        return (
            self if caveat in self.caveats else Transcript(self.last, self.earlier, (*self.caveats, caveat))
        )

    def text(self) -> str:
        texts, part = [self.last], self.earlier
        while part:
            texts.append(part.last)
            part = part.earlier
        return "".join(reversed(texts))
