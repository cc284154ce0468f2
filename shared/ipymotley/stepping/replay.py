"""Answers what `%watch` asks of a recording, a slice of time at once, so that the kernel stays free."""

import time
from array import array
from collections.abc import Iterator
from typing import Any

from markupsafe import Markup

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.explain.calls import CallLog
from ipymotley.language import Scene, Stepper
from ipymotley.source import shorten
from ipymotley.stepping.call_tree import followed
from ipymotley.stepping.garbage import gc_paused
from ipymotley.stepping.recording import Recording, Rerun
from ipymotley.stepping.runner import BURST_SECONDS, FIRST_BURST

SLICE_SECONDS = 0.1
MAX_BURST = 50_000  # a machine may return early, which must not pass for speed
MAX_RULES = 3_000
RULE_WIDTH = 70


class Replay:
    """Shows any step of a recorded run, and finds the next one at which a rule fires."""

    def __init__(self, recording: Recording[Any]) -> None:
        self._recording = recording
        self.steps = recording.steps
        self.has_calls = recording.language.call_name is not None
        self._depths = array("I", [0])  # by step, as far as the calls have been followed
        self._later_depths = _depths_of(recording.rerun)

    def rules(self) -> list[tuple[str, str]]:
        """What can be searched for, as key and label."""
        rules = list(self._stepper(self.steps).rules().items())[:MAX_RULES]
        return [(key, shorten(label, RULE_WIDTH)) for key, label in rules]

    def approach(self, step: int) -> bool:
        """Replay for one slice, and say whether this step can now be shown at once."""
        before = max(0, step - 1)
        for budget in _bursts():
            goal = min(before, self._recording.nearest(before) + budget)
            self._recording.at(goal)
            if goal == before or self._recording.position < goal:
                return True
        return False

    def search(self, rule: str, after: int) -> tuple[int, bool]:
        """Look for one slice. Gives the step that was reached, and whether the rule fired at it."""
        if not self.approach(after + 1):
            return after, False
        recording, stepper = self._recording, self._stepper(after)
        try:
            for budget in _bursts():
                if recording.position >= self.steps or not stepper.machine.unfinished:
                    return self.steps, False
                with gc_paused():
                    if stepper.run_until(rule, min(budget, self.steps - recording.position)):
                        return recording.position, True
        except ProgramError:
            return self.steps, False  # the error that ended the run
        return recording.position, False

    def leave(self, step: int, levels: int, after: int) -> tuple[int, bool]:
        """Look for one slice for the next step that `%calls` would list `levels` further out than this one.

        With no levels that steps over a call, and with one it steps out. The search goes on from `after`.
        Gives the step that was reached, and whether it is the one. With none left, that is the last step.
        """
        depths, deadline = self._depths, time.perf_counter() + SLICE_SECONDS
        with gc_paused():
            while after < self.steps and time.perf_counter() < deadline:
                after = min(max(after, step) + 1, len(depths), self.steps)
                if after == len(depths):
                    depths.append(next(self._later_depths, 0))
                if after > step and depths[after] <= depths[step] - levels:
                    return after, True
        return after, after >= self.steps

    def html(self, step: int) -> Markup:
        """Step 0 is how things stood before the first."""
        stepper = self._stepper(step - 1)
        try:
            return _laid_out(stepper.scene() if step else stepper.still())
        except ProgramError as error:
            return markup.notice(f"This step failed: {error.message}")

    def _stepper(self, step: int) -> Stepper[Any]:
        return self._recording.language.stepper(self._recording.at(step))


def _depths_of(rerun: Rerun[Any]) -> Iterator[int]:
    """How many calls are around each step. A step's outer calls can be found only from the first step on."""
    log = CallLog(keeps_calls=False)
    for _ in followed(rerun, log):
        yield log.depth


def _bursts() -> Iterator[int]:
    """Budgets of steps that fill one slice, each sized by how long the one before it took."""
    budget, now = FIRST_BURST, time.perf_counter()
    deadline = now + SLICE_SECONDS
    while True:
        yield budget
        started, now = now, time.perf_counter()
        if now >= deadline:
            return
        budget = min(MAX_BURST, 1 + int(budget * min(4, BURST_SECONDS / (now - started + 1e-9))))


def _laid_out(scene: Scene) -> Markup:
    """The rule beside the panels. Widths do not follow the content, so nothing jumps from step to step."""
    row = Markup('<div style="display:flex;flex-wrap:wrap;{}">{}</div>')
    panels = markup.join(_panel(title, body, "1 1 280px") for title, body in scene.panels.items())
    rule = _panel("Rule", scene.rule, "1 1 200px") if scene.rule else Markup()
    return row.format("font-size:13px", rule + row.format("flex:3 1 400px;min-width:0", panels))


def _panel(title: str, body: Markup, flex: str) -> Markup:
    return Markup(
        '<div style="flex:{};min-width:0;box-sizing:border-box;padding:6px 10px;overflow-wrap:anywhere">'
        '<div style="font-size:11px;font-weight:bold;opacity:0.65;margin-bottom:3px">{}</div>'
        '<div style="overflow:auto;padding-bottom:2px;line-height:1.6">{}</div></div>'
    ).format(flex, title, body)
