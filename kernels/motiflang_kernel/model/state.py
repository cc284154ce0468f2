"""What a running program changes, and its frozen form for snapshots."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat

from motiflang_kernel.model.program import Instruction, Program

ADDRESSES = 655_357
PAGE = 2048
ZEROS = bytes(4 * PAGE)

Pages = tuple[bytes, ...]
Position = tuple[int, int]  # a section's colour, and an index into its code


@dataclass(slots=True)
class State:
    """The stack, memory and position. Compiled code keeps these lists, so they are never replaced."""

    program: Program = field(default_factory=Program)
    stack: list[int] = field(default_factory=list)
    memory: list[int] = field(default_factory=list)  # only as far as it has been used
    calls: list[int] = field(default_factory=list)  # where each goes on, as a colour and then an index
    position: Position | None = None  # of the next instruction, while there is one
    printed: list[str] = field(default_factory=list)  # and not yet sent
    steps: int = 0

    @property
    def depth(self) -> int:
        return len(self.calls) // 2

    @property
    def instruction(self) -> Instruction:
        assert self.position
        colour, index = self.position
        return self.program.sections[colour].code[index]

    def go_to(self, colour: int, index: int) -> None:
        """Make this the next instruction. The end of a section returns, and that takes no step."""
        sections, calls = self.program.sections, self.calls
        while index == len(sections[colour].code):
            if not calls:
                self.position = None
                return
            index, colour = calls.pop(), calls.pop()
        self.position = colour, index

    def leave_section(self, colour: int) -> None:
        """Return from this section."""
        self.go_to(colour, len(self.program.sections[colour].code))

    def reach(self, address: int) -> None:
        """Make memory long enough to hold this address."""
        if address >= len(self.memory):
            length = min(ADDRESSES, (2 * address // PAGE + 1) * PAGE)
            self.memory += repeat(0, length - len(self.memory))


@dataclass(frozen=True)
class Snapshot:
    """The state as a value that never changes."""

    program: Program = field(default_factory=Program)
    stack: Pages = ()
    memory: Pages = ()  # without the zeros at its end, so that reading memory changes no snapshot
    calls: Pages = ()
    position: Position | None = None
    # These describe the last program that was loaded. See `StackMachine`.
    added: Sequence[int] = field(default=(), compare=False)
    starts: tuple["Snapshot", ...] = field(default=(), compare=False)
    only_defined: bool = field(default=False, compare=False)


def freeze(values: list[int], earlier: Pages) -> Pages:
    """Four bytes a value, in pages that are shared with the earlier snapshot where they are the same."""
    pages = []
    for start, old in zip(range(0, len(values), PAGE), chain(earlier, repeat(ZEROS)), strict=False):
        part = values[start : start + PAGE]
        page = struct.pack(f"{len(part)}i", *part)
        pages.append(old if page == old else page)
    return tuple(pages)


def without_last_zeros(pages: Pages) -> Pages:
    """Drop the pages at the end that hold only zeros."""
    used = len(pages)
    while used and ZEROS.startswith(pages[used - 1]):
        used -= 1
    return pages[:used]


def thaw(pages: Pages) -> list[int]:
    """The values that `freeze` packed."""
    return memoryview(b"".join(pages)).cast("i").tolist()
