"""Keeps some of the frames that `.` shows in one cell, in bounded memory, however many there are.

Which of them are worth showing is known only after the run, so two samples are kept. One is spread evenly:
every frame, then every second, then every fourth. The other is made of stretches of consecutive frames,
which begin at frames 1, 512, 1024, 2048 and so on. Those reveal a run that repeats, even after a long start.
"""

from collections.abc import Callable
from dataclasses import dataclass

from mosaic_kernel.model.tiling import Tiling

MAX_SPREAD = 120
MAX_CONSECUTIVE = 256
MAX_BLOCKS = 500_000  # in all the frames of one list, each of which has its own table of them


@dataclass(frozen=True)
class Frame:
    """The mosaic at one `.`."""

    number: int  # from 1
    tiling: Tiling
    position: object  # in the program and its input; with the tiling, this decides the rest of the run


class Frames:
    """The count of a cell's frames, and both samples of them."""

    def __init__(self) -> None:
        self.count = 0
        self.spread: list[Frame] = []
        self.stretches: list[list[Frame]] = []  # the first, and the latest two
        self._stride = 1
        self._next_stretch = 1
        self._is_in_stretch = False

    def skip(self) -> bool:
        """Count a frame if it is not to be kept, and say if so. The first is always kept."""
        if self._is_in_stretch or not self.count % self._stride or self.count + 1 == self._next_stretch:
            return False
        self.count += 1
        return True

    def add(self, take: Callable[[int], Frame]) -> None:
        """Count a frame. Only if it is to be kept is `take` called, with the frame's number."""
        if self.skip():
            return
        self.count = number = self.count + 1
        if number == self._next_stretch:
            self.stretches[1:] = [*self.stretches[1:][-1:], []]
            self._next_stretch, self._is_in_stretch = 2 * max(number, MAX_CONSECUTIVE), True
        is_in_spread = (number - 1) % self._stride == 0
        frame = take(number)
        room = max(4, MAX_BLOCKS // (len(frame.tiling.blocks) + 1))
        if self._is_in_stretch:
            self.stretches[-1].append(frame)
            self._is_in_stretch = len(self.stretches[-1]) < min(MAX_CONSECUTIVE, room)
        if is_in_spread:
            self.spread.append(frame)
            if len(self.spread) > min(MAX_SPREAD, room):
                del self.spread[1::2]
                self._stride *= 2
