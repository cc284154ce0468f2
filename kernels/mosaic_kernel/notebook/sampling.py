"""Chooses the moments of a run that a strip of frames or an animation shows.

Even spacing suits a run that ends, but can hide what an endless one does: if the mosaic repeats every 3
frames, then every 30th frame is the same. So a run that repeats shows one round, and any other that was
cut short shows consecutive moments.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import pairwise
from typing import TypeVar

from ipymotley.errors import ProgramError
from ipymotley.source import counted
from ipymotley.stepping.recording import Recording
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.frames import Frame, Frames
from mosaic_kernel.runtime.machine import MosaicMachine

# The search for a repeat compares a state at each step, so its cost is the steps times the blocks.
MAX_STEPS_IN_ROUND = 5_000
MAX_BLOCKS_COMPARED = 2_000_000
MAX_SPREAD_STEPS = 60

T = TypeVar("T")


class Kind(Enum):
    """How the moments of a `Sample` lie in their run."""

    SPREAD = auto()  # over all of it
    ROUND = auto()  # over one round of a run that repeats
    START = auto()  # one after another, from its start


@dataclass(frozen=True)
class Sample:
    """Moments of a run, each with the number of its frame or step."""

    kind: Kind
    moments: Sequence[tuple[int, Tiling]]
    unit: str  # "frame" or "step"
    span: int  # how many of those the round has, or else the whole run

    def cut_to(self, most: int) -> "Sample":
        """With fewer moments, of the same kind."""
        moments = self.moments
        if self.kind is Kind.START:
            moments = moments[:most]
        elif self.kind is Kind.SPREAD:
            moments = evenly(moments, most)
        elif len(moments) > most:  # The round's last moment must not lie closer to its first than others do.
            moments = [moments[each * len(moments) // most] for each in range(most)]
        if _changes(moments) < _changes(self.moments[:most]) // 2:
            # The spacing has fallen in step with a repeat of the picture.
            return replace(self, kind=Kind.START, moments=self.moments[:most])
        return replace(self, moments=moments)

    def in_words(self) -> str:
        """Where the moments come from, to follow a count of them."""
        span, (first, _), (last, _) = counted(self.span, self.unit), self.moments[0], self.moments[-1]
        if self.kind is Kind.ROUND:
            return f"from one round of a run that repeats every {span.removeprefix('1 ')}"
        if self.kind is Kind.START:
            return f"from {self.unit}s {first:,} to {last:,}"
        return f"spread evenly over {span}"


def of_frames(frames: Frames, has_ended: bool) -> Sample:
    """From the frames that `.` showed, of which there has to be one."""
    if not has_ended:
        for stretch in frames.stretches:
            if repeated := _round(stretch):
                return Sample(Kind.ROUND, _moments(repeated), "frame", len(repeated))
    first = frames.stretches[0]
    if len(first) == frames.count and has_ended:
        return Sample(Kind.SPREAD, _moments(first), "frame", frames.count)
    spread = _moments(frames.spread)
    # A program that reads input can show the same few pictures over and over, and still end.
    if has_ended and 2 * _changes(spread) >= min(len(spread) - 1, _changes(_moments(first))):
        return Sample(Kind.SPREAD, spread, "frame", frames.count)
    return Sample(Kind.START, _moments(first), "frame", frames.count)


def of_steps(recording: Recording[MosaicMachine], has_ended: bool, most: int) -> Sample:
    """From a run that showed no frames. A round, or a start, gives up to `most` moments."""
    steps: Sequence[int]
    if has_ended:
        kind, span, steps = Kind.SPREAD, recording.steps, evenly(range(recording.steps + 1), MAX_SPREAD_STEPS)
    elif repeated := _round_of_steps(recording):
        kind, span, count = Kind.ROUND, len(repeated), min(most, len(repeated))
        steps = [repeated[each * span // count] for each in range(count)]
    else:
        kind, span, steps = Kind.START, recording.steps, range(min(most, recording.steps + 1))
    return Sample(kind, [(step, recording.at(step).tiling) for step in steps], "step", span)


def evenly(items: Sequence[T], most: int) -> list[T]:
    """Up to `most` of them, the first and the last among them."""
    if len(items) <= most:
        return list(items)
    return [items[each * (len(items) - 1) // (most - 1)] for each in range(most)]


def _moments(frames: Sequence[Frame]) -> list[tuple[int, Tiling]]:
    return [(frame.number, frame.tiling) for frame in frames]


def _changes(moments: Sequence[tuple[int, Tiling]]) -> int:
    return sum(one.blocks != other.blocks for (_, one), (_, other) in pairwise(moments))


def _round(frames: Sequence[Frame]) -> Sequence[Frame]:
    """The earliest whole round among consecutive frames, or none."""
    states = [(frame.position, frame.tiling) for frame in frames]
    period = next((back for back in range(1, len(states)) if states[-1 - back] == states[-1]), 0)
    if not period:
        return ()
    start = next(at for at, state in enumerate(states) if states[at + period] == state)
    return frames[start : start + period]


def _round_of_steps(recording: Recording[MosaicMachine]) -> range:
    """The steps of one round, or none. Its length is found by running on until the state is back."""

    def state_at(step: int) -> object:
        machine = recording.at(step)
        machine.run(0)
        return machine.snapshot(), machine.host.input.position

    end = recording.steps
    with contextlib.suppress(ProgramError):
        last, machine = state_at(end), recording.copy
        most = min(end, MAX_STEPS_IN_ROUND, MAX_BLOCKS_COMPARED // (len(machine.tiling.blocks) + 1))
        for period in range(1, most + 1):
            machine.run(1)
            if (machine.snapshot(), machine.host.input.position) == last:
                if state_at(0) == state_at(period):
                    return range(period)
                return range(end - period, end) if state_at(end - period) == last else range(0)
    return range(0)
