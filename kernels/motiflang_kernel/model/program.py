"""A program as plain data: a palette, and sections of instructions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ipymotley.source import Place
from motiflang_kernel.model.operations import WITH_ARGUMENT
from motiflang_kernel.model.rows import Row, Symbol


@dataclass(frozen=True, slots=True)
class Line:
    """A row, and where it was written."""

    row: Row
    number: int  # it is compared, since later errors and traces quote it
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Palette:
    """The rows that give each symbol its number, which is called its colour."""

    rows: tuple[Row, ...] = ()

    @property
    def width(self) -> int:
        return self.rows[0].width if self.rows else 0

    @cached_property
    def symbols(self) -> list[Symbol]:
        return [symbol for row in self.rows for symbol in row.colours]

    @cached_property
    def numbers(self) -> dict[Symbol, int]:
        return {symbol: number for number, symbol in enumerate(self.symbols)}

    @cached_property
    def printed(self) -> list[str]:
        """What `printsym` prints for each colour."""
        return [symbol if isinstance(symbol, str) else f"{symbol:x}" for symbol in self.symbols]

    @property
    def can_be_typed(self) -> bool:
        return all(isinstance(symbol, str) for symbol in self.symbols)

    def sum(self, row: Row) -> int:
        """The sum of a row's colours, each counted once."""
        return sum(map(self.numbers.__getitem__, row.colours))


@dataclass(slots=True)
class Instruction:
    """A pair of rows and its meaning. It never changes once the parser has found its target."""

    name: str
    argument: int
    first: Line
    second: Line
    target: int = 0  # the index that a jump goes to, or that of a block's other end
    depth: int = 0  # how many blocks enclose it

    @property
    def place(self) -> Place:
        return self.first.place

    def __str__(self) -> str:
        return f"{self.name} {self.argument}" if self.name in WITH_ARGUMENT else self.name


@dataclass(frozen=True)
class Section:
    """A solid row, and the instructions under it."""

    head: Line
    code: tuple[Instruction, ...]


@dataclass(frozen=True)
class Program:
    """All the sections that the cells so far have defined."""

    palette: Palette = Palette()
    sections: Mapping[int, Section] = field(default_factory=dict)  # by colour
    main: int | None = None  # the section that ran last, which a saved file starts with

    @property
    def order(self) -> list[int]:
        """The sections' colours, with the main one first."""
        return sorted(self.sections, key=lambda colour: colour != self.main)

    def rows(self, colours: Iterable[int], with_palette: bool = True) -> Iterable[Row]:
        """These sections, as a file holds them."""
        yield from self.palette.rows if with_palette else ()
        for colour in colours:
            yield self.sections[colour].head.row
            for instruction in self.sections[colour].code:
                yield from (instruction.first.row, instruction.second.row)


def reachable(program: Program, start: int) -> list[int]:
    """This section's colour, and all that its calls can lead to, whether they are defined or not."""
    colours, seen = [start], {start}
    for colour in colours:  # the list grows as calls are found
        for instruction in program.sections[colour].code if colour in program.sections else ():
            if instruction.name == "call" and instruction.argument not in seen:
                seen.add(instruction.argument)
                colours.append(instruction.argument)
    return colours
