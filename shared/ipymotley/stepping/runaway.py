"""Says why a run does not end: it repeats, it keeps growing, or it is simply busy with certain rules.

A `Sample` watches a few thousand steps. It finds a repeat by Brent's cycle detection: remember the state at
steps 1, 2, 4, 8 and so on, and compare each later state with the one remembered last. The first state is
kept as well, since a run that has gone on for long is usually inside its cycle already.
"""

import contextlib
import time
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.language import Stepper
from ipymotley.settings import OFF
from ipymotley.source import counted

MAX_STEPS = 4096
MIN_STEPS = 8  # fewer show no trend
MAX_RULES_LISTED = 6
VAST = 10**10  # only doubling gets this far, and a language may stop counting exactly
PERCENT_TO_BLAME = 80


@dataclass(frozen=True)
class Cause:
    """Why a run goes on, as the start of a message, and the rules that are to blame."""

    claim: str
    rules: tuple[str, ...]
    repeats: bool = False

    def __str__(self) -> str:
        listed = [f"    {rule}" for rule in self.rules[:MAX_RULES_LISTED]]
        if len(self.rules) > MAX_RULES_LISTED:
            listed.append(f"    and {len(self.rules) - MAX_RULES_LISTED} more")
        return "\n".join([self.claim + (":" if listed else "."), *listed])

    def in_one_line(self) -> str:
        """For the progress line."""
        rules = "; ".join(self.rules[:2]) + "; and others" * (len(self.rules) > 2)
        return f"{self.claim[0].upper()}{self.claim[1:]}{': ' if rules else ''}{rules}."


class Remembered(NamedTuple):
    step: int
    rule: str
    size: int
    fingerprint: object


class Sample:
    """Takes some of a machine's steps one at a time, and notes which rule took each and what it did."""

    def __init__(self, stepper: Stepper[Any], seconds: float) -> None:
        self._machine, self._stepper = stepper.machine, stepper
        self._input = stepper.machine.host.input
        self._reads = self._input.reads
        self._rules: list[str] = []
        self._sizes = [self._stepper.size()]
        self._remembered: list[Remembered] = []
        self._period = 0
        self._deadline = time.perf_counter() + seconds  # last, since a vast state takes long to measure

    @property
    def wants_more(self) -> bool:
        """False once a repeat is found, or there are enough steps, or the time is up."""
        has_time = time.perf_counter() < self._deadline or len(self._rules) < MIN_STEPS
        return not self._period and len(self._rules) < MAX_STEPS and has_time

    @property
    def size(self) -> int:
        """Of the state, after the latest step."""
        return self._sizes[-1]

    def step(self) -> None:
        """Take one step."""
        steps_before = self._machine.steps
        rule = self._stepper.fire()
        if self._machine.steps == steps_before:
            return
        self._rules.append(rule)
        self._sizes.append(size := self._stepper.size())
        if self._input.reads != self._reads or not self._machine.unfinished:
            return  # with other input, the same state could lead elsewhere
        step = len(self._rules)
        alike = [earlier for earlier in self._remembered if (earlier.rule, earlier.size) == (rule, size)]
        is_power_of_two = step & (step - 1) == 0
        if alike or is_power_of_two:
            now = Remembered(step, rule, size, self._stepper.fingerprint())
            self._period = next((step - old.step for old in alike if old.fingerprint == now.fingerprint), 0)
            if is_power_of_two:
                self._remembered[1:] = [now]

    def cause(self) -> Cause | None:
        """What the steps so far show, if anything."""
        if self._period:
            every = "every step" if self._period == 1 else f"every {self._period:,} steps"
            rules = tuple(sorted(set(filter(None, self._rules[-self._period :])), key=self._rules.index))
            claim = f"the run repeats {every}, so it will never end"
            return Cause(claim + (". Each round is made by" if rules else ""), rules, repeats=True)
        if len(self._rules) < MIN_STEPS or not self._machine.unfinished:
            return None
        return self._growth() or self._busiest()

    def _growth(self) -> Cause | None:
        """The size has to rise from each quarter of the sample to the next, not only swing."""
        quarter = len(self._sizes) // 4
        lows = [min(self._sizes[at * quarter : (at + 1) * quarter]) for at in range(4)]
        if not all(earlier < later for earlier, later in pairwise(lows)):
            return None
        added: Counter[str] = Counter()
        for rule, (before, after) in zip(self._rules, pairwise(self._sizes), strict=True):
            added[rule] += after - before
        thing, unit = self._stepper.measures
        pace, rules = _pace(lows, quarter, unit), _most_of(+added)
        return Cause(f"{thing} keeps growing, {pace}" + (". It is fed by" if rules else ""), rules)

    def _busiest(self) -> Cause | None:
        rules = _most_of(Counter(self._rules))
        return Cause("most of the work is done by", rules) if rules else None


def _pace(sizes: list[int], steps_apart: int, unit: str) -> str:
    """In round figures, so that the words do not depend on how many steps there was time for."""
    gains = [later - earlier for earlier, later in pairwise(sizes)]
    if gains[-1] > 3 * gains[0] or sizes[-1] > VAST:
        return "faster and faster"
    gain, steps = sum(gains), steps_apart * len(gains)
    if 3 * gain >= 2 * steps:
        return f"by about {counted(_round_figure(gain / steps), unit)} a step"
    return f"by about 1 {unit} in {counted(_round_figure(steps / gain), 'step')}"


def _round_figure(number: float) -> int:
    return max(1, round(float(f"{number:.1g}")))


def _most_of(shares: Counter[str]) -> tuple[str, ...]:
    """The fewest rules that together have most of the total."""
    rules, covered, total = [], 0, shares.total()
    for rule, share in shares.most_common():
        if 100 * covered >= PERCENT_TO_BLAME * total:
            break
        rules.append(rule)
        covered += share
    return tuple(filter(None, rules))


def silent_host(host: Host, slack: float = 1) -> Host:
    """A host for a machine's copy: the same input, no output, and limits `slack` times as high."""
    limits = {name: min(OFF, int(limit.value * slack)) for name, limit in host.settings.limits.items()}
    copy = Host(host.settings.with_limits(limits))
    copy.input = Input(bytes(host.input.data))
    copy.input.position = host.input.position
    return copy


def cause_on_copy(stepper: Stepper[Any], seconds: float) -> Cause | None:
    """Run the stepper of a machine's copy on for a while, to see why the original did not end."""
    sample = Sample(stepper, seconds)
    with contextlib.suppress(ProgramError):
        while stepper.machine.unfinished and sample.wants_more:
            sample.step()
    return sample.cause()
