"""A program as the parser gives it: a flat list of instructions, with loops as ranges of that list."""

from dataclasses import dataclass
from functools import cached_property

from ipymotley.source import Place
from mosaic_kernel.model.geometry import ORIGIN, Box, Point
from mosaic_kernel.model.tiles import BLANK, accepts
from mosaic_kernel.model.tiling import Tiling

Forms = dict[Point, str]  # by offset from the top-left tile, in reading order; `__` is left out


@dataclass(eq=False)
class Loop:
    """A range of instructions. The whole program is one too, with no outer loop, and it never repeats."""

    outer: "Loop | None"
    depth: int
    start: int
    end: int = 0
    deepest: int = 0  # the greatest depth of any loop in this one

    @property
    def is_innermost(self) -> bool:
        """Whether it has no loop inside it."""
        return self.deepest == self.depth


@dataclass(frozen=True, eq=False)
class Instruction:
    """A pattern or a command, with the innermost loop around it."""

    place: Place
    loop: Loop
    matcher: Forms

    @property
    def key(self) -> tuple[str | None, int]:
        """Its key in a run's record: its file, and its offset there or in its cell."""
        return self.place.source.path, self.place.offset

    @cached_property
    def matches_blanks(self) -> bool:
        """Such a matcher would match all over the endless grid, so it keeps to the region."""
        return all(accepts(form, BLANK) for form in self.matcher.values())


@dataclass(frozen=True, eq=False)
class Pattern(Instruction):
    """Replaces the first match of its matcher."""

    replacement: Forms
    box: Box = ORIGIN  # holds the matcher and the replacement as they were written


@dataclass(frozen=True, eq=False)
class Transfer(Instruction):
    """One of `i`, `I`, `o` and `O`."""

    letter: str

    @cached_property
    def count(self) -> int:
        """How many tiles it needs."""
        return 8 if self.letter.isupper() else 1


@dataclass(frozen=True, eq=False)
class Debug(Instruction):
    """The command `.`."""

    always: bool  # it is outside all loops, or first in its own


@dataclass(frozen=True, eq=False)
class Program:
    """An initial mosaic, if there is one, and the instructions."""

    initial: Tiling | None
    instructions: list[Instruction]
    whole: Loop  # around all the instructions

    @cached_property
    def patterns(self) -> list[Pattern]:
        """The instructions that take steps."""
        return [each for each in self.instructions if isinstance(each, Pattern)]

    @cached_property
    def most_written(self) -> int:
        """The most tiles that one step can add."""
        return max([1, *(len(each.replacement) for each in self.patterns)])


NO_PROGRAM = Program(None, [], Loop(None, 0, 0))
