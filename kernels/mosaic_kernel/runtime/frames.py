"""The frames that `.` shows in one cell. However many there are, an even sample of them is kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from mosaic_kernel.model.tiling import Tiling

MAX_KEPT = 120
MAX_BLOCKS = 1_000_000  # in all the kept frames, each of which has its own table of them

T = TypeVar("T")


@dataclass(frozen=True)
class Frame:
    number: int  # from 1
    tiling: Tiling


class Frames:
    def __init__(self) -> None:
        self.count = 0
        self.kept: list[Frame] = []
        self._stride = 1

    def add(self, tiling: Callable[[], Tiling]) -> None:
        self.count += 1
        if (self.count - 1) % self._stride == 0:
            self.kept.append(frame := Frame(self.count, tiling()))
            if len(self.kept) > max(4, min(MAX_KEPT, MAX_BLOCKS // (len(frame.tiling.blocks) + 1))):
                del self.kept[1::2]
                self._stride *= 2


def evenly(items: Sequence[T], most: int) -> list[T]:
    """Up to `most` of them, the first and the last among them."""
    if len(items) <= most:
        return list(items)
    return [items[each * (len(items) - 1) // (most - 1)] for each in range(most)]
