"""Takes Modal's steps one at a time: for `%trace`, for `%watch`, and to find out why a run does not end."""

import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.explain.calls import CallLog
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from ipymotley.source import Place
from modal_kernel.explain.notation import Excerpt, Notation
from modal_kernel.explain.pictures import viewport_html
from modal_kernel.explain.steps.calls import follow_calls
from modal_kernel.explain.steps.growth import TapeSize
from modal_kernel.model.cursor import Step, linked
from modal_kernel.model.dialects import DIALECTS
from modal_kernel.model.items import DEFINE, LINE_END, UNDEFINE, Items, same, tokens, word
from modal_kernel.model.rules import MAX_WORDS, RuleSet
from modal_kernel.model.screen import Screen
from modal_kernel.runtime.actions import Define, RuleRewrite, Undefine
from modal_kernel.runtime.engine import Until
from modal_kernel.runtime.machine import ModalMachine

ROW_WIDTH = 160
SIDE_WIDTH = 56
LINE_WIDTH = 1000
SCENE_WIDTH = 400


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """All that decides a program's further steps, apart from input."""

    items: Items  # the tape, the queued events, and both sides of each rule
    screen: Screen

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Fingerprint) and same(self.items, other.items) and self.screen == other.screen
        )


class ModalStepper(Stepper[ModalMachine]):
    """See `Stepper`."""

    measures = ("the tape", "character")

    def __init__(self, machine: ModalMachine) -> None:
        super().__init__(machine)
        self._leading = 0  # definitions at the start of the tape, which the manual's traces leave out
        self._size: TapeSize | None = None
        self._places: dict[RuleRewrite, Place | None] = {}
        self._has_word: dict[RuleRewrite, bool] = {}  # the one that `only` names
        self._notations = {dialect: Notation(dialect) for dialect in DIALECTS.values()}

    @property
    def columns(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("Rule", "Matched", "Wrote") if self.only else ("Rule", "Tape")

    @property
    def _notation(self) -> Notation:
        return self._notations[self.machine.dialect]

    def opening(self) -> TraceRow | None:
        running, engine = self.machine.running, self.machine.engine
        right = linked(running.items if running else self.machine.tape())
        while right is not None and any(right[0] is each for each in (*engine.dialect.keywords, LINE_END)):
            self._leading += right[0] is not LINE_END
            right = right[1] if right[0] is LINE_END else engine.search.scan(None, right, None)[2]
        if self.only:
            return None
        line = Notation().excerpt(None, (), right, None, self._line_width)
        row = self._notation.excerpt(None, (), right, None, 3 * ROW_WIDTH)
        return TraceRow(f".. {line}".rstrip(), [markup.muted(markup.code("..")), markup.code(str(row))])

    def trace(self) -> TraceRow | None:
        step, written = self._take()
        self._leading -= 1
        if step is None or self._leading >= 0 or (self.only and not self._involves(step, self.only)):
            return None
        label = self._label(step)
        line = f"{label} {Notation().excerpt(step[1], written, step[2], step[3], self._line_width)}".rstrip()
        rule = markup.code(label, " ", markup.muted(self._notation.clipped(_left_side(step), 40)))
        if not self.only:
            return TraceRow(line, [rule, self._around(step, written, ROW_WIDTH).html(Tone.WRITTEN)])
        # These steps are far apart, so the tape around them would only be in the way.
        sides = (self._notation.abridged(items, SIDE_WIDTH) for items in (step[0].matched(step), written))
        rule = markup.join([markup.code(label), self._address(step)], " ")
        return TraceRow(
            line, [rule, *(markup.code(side) if side else markup.muted("nothing") for side in sides)]
        )

    def _involves(self, step: Step, wanted: str) -> bool:
        """Whether the word is written in the step's rule, or a register is bound to just that word."""
        action = step[0]
        if isinstance(action, RuleRewrite):
            if action not in self._has_word:
                self._has_word[action] = wanted in action.rule.words()
            is_written = self._has_word[action]
        else:
            is_written = wanted in islice(tokens(_left_side(step)), MAX_WORDS)
        as_item = word(wanted)
        return is_written or any(
            type(v) is type(as_item) and v == as_item for v in action.bindings(step).values()
        )

    def follow_calls(self, log: CallLog) -> Iterator[None]:
        return follow_calls(self.machine, log)

    def still(self) -> Scene:
        tape = markup.code(self._notation.clipped(self.machine.tape(), 4 * SCENE_WIDTH))
        return Scene(markup.muted("No rule has fired yet."), {"Tape": tape, **self._viewport()})

    def scene(self) -> Scene:
        step, written = self._take()
        if step is None:
            return Scene(markup.muted("The program has stopped."), self.still().panels)
        action = step[0]
        matched = action.matched(step)
        what = (
            self._notation.rule(action.rule, SCENE_WIDTH)
            if isinstance(action, RuleRewrite)
            else self._notation.clipped(_left_side(step), SCENE_WIDTH)
        )
        rule = markup.block(markup.strong(self._title(step)), " ", self._address(step))
        rule += markup.block(markup.code(what))
        captured = getattr(action, "captured", ())
        if bound := [(name, value) for name, value in action.bindings(step).items() if name not in captured]:
            rows = [
                (markup.code(f"?{name}"), markup.code(self._notation.clipped((value,), 120)))
                for name, value in bound
            ]
            rule += markup.table([], rows)
        panels = {
            "Before": self._around(step, matched, SCENE_WIDTH).html(Tone.MATCHED),
            "After": self._around(step, written, SCENE_WIDTH).html(Tone.WRITTEN),
        }
        return Scene(rule, {**panels, **self._viewport()})

    def rules(self) -> Mapping[str, str]:
        rule_set = self.machine.rule_set
        return {
            f"{rank[0]} {rank[1]}": f"{rule_set.number(rank)}  {self._notation.clipped(rule.left, 50)}"
            for rank, rule in rule_set.in_force(self.machine.dialect)
        }

    def run_until(self, rule: str, budget: int) -> bool:
        position, index = map(int, rule.split())
        until = Until((position, index))
        if self.machine.unfinished:
            self.machine.run(budget, until)
        return until.step is not None

    def fire(self) -> str:
        step, written = self._take()
        if step is None:
            return ""
        action = step[0]
        if self._size:
            self._size.note_step(action.matched(step), written, action.bindings(step).values())
        left = self._notation.clipped(_left_side(step), 40)
        if isinstance(action, RuleRewrite):
            place = self._place(action)
            return f"rule {self._label(step)}, `{left}`{f', on {place.address}' if place else ''}"
        if isinstance(action, Define | Undefine):
            # The right side is left out, so that all the assignments to one variable count together.
            return f"`{self._notation.clipped(_left_side(step)[:2], 40)}`"
        return f"the lambda `{left}`"

    def size(self) -> int:
        self._size = self._size or TapeSize(self.machine.tape())
        return self._size.characters

    def fingerprint(self) -> Fingerprint:
        machine, tape = self.machine, self.machine.running
        rules = tuple((rule.left, rule.right) for _, rule in machine.rule_set.in_force(machine.dialect))
        items = (tape.items, tape.events, tape.handles_events) if tape else ()
        return Fingerprint((items, rules), machine.devices.viewport.snapshot())

    def _place(self, action: RuleRewrite) -> Place | None:
        if action not in self._places:
            self._places[action] = self.machine.place_of(action)
        return self._places[action]

    def _address(self, step: Step) -> Markup:
        return markup.address(self._place(step[0])) if isinstance(step[0], RuleRewrite) else Markup()

    def _around(self, step: Step, middle: Items, most: int) -> Excerpt:
        return self._notation.excerpt(step[1], middle, step[2], step[3], most)

    @property
    def _line_width(self) -> int:
        host = self.machine.host
        return min(host.settings.limit("tape"), sys.maxsize // 4) if self.text_only else LINE_WIDTH

    def _take(self) -> tuple[Step | None, Items]:
        until = Until()
        if self.machine.unfinished:
            self.machine.run(1, until)
        return until.step, until.written

    def _label(self, step: Step) -> str:
        return label_of(step, self.machine.rule_set)

    def _title(self, step: Step) -> str:
        label = self._label(step)
        if label == "-1":
            return "A lambda" if len(step[0].matched(step)) > 1 else "A lambda that does not match"
        return {DEFINE: "A definition", UNDEFINE: "An undefinition"}.get(label, label)

    def _viewport(self) -> dict[str, Markup]:
        screen = self.machine.devices.viewport.snapshot()
        return {} if screen.is_untouched else {"Viewport": viewport_html(screen)}


def label_of(step: Step, rule_set: RuleSet) -> str:
    """What a trace calls a step: a rule's number, `-1` for a lambda, `<>` or `><`."""
    if isinstance(step[0], RuleRewrite):
        return rule_set.number(step[0].rank)
    return DEFINE if isinstance(step[0], Define) else UNDEFINE if isinstance(step[0], Undefine) else "-1"


def _left_side(step: Step) -> Items:
    """What names a step: a rule's left side, a lambda, or a whole definition."""
    action = step[0]
    if isinstance(action, RuleRewrite):
        return action.left
    matched: Items = action.matched(step)
    return matched if isinstance(action, Define | Undefine) else matched[:1]
