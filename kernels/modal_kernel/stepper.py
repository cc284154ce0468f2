"""Modal's steps for `%trace` and `%watch`."""

import sys
from collections.abc import Mapping

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from modal_kernel.actions import Define, RuleRewrite, Step, Undefine
from modal_kernel.cursor import linked
from modal_kernel.engine import Until
from modal_kernel.excerpts import Excerpt, clipped, excerpt
from modal_kernel.items import DEFINE, UNDEFINE, Items
from modal_kernel.machine import ModalMachine
from modal_kernel.views import rule_text, viewport_html

ROW_WIDTH = 160
LINE_WIDTH = 1000
SCENE_WIDTH = 400


class ModalStepper(Stepper[ModalMachine]):
    columns = ("Rule", "Tape")
    _leading = 0  # definitions at the start of the tape, which the manual's traces leave out

    def opening(self) -> TraceRow:
        right, engine = linked(self.machine.tape()), self.machine.engine
        while right is not None and (right[0] is DEFINE or right[0] is UNDEFINE):
            right = engine.search.scan(None, right, None)[2]
            self._leading += 1
        line, row = (str(excerpt(None, (), right, None, most)) for most in (self._line_width, 3 * ROW_WIDTH))
        return TraceRow(f".. {line}".rstrip(), [markup.muted(markup.code("..")), markup.code(row)])

    def trace(self) -> TraceRow | None:
        step, written = self._take()
        self._leading -= 1
        if step is None or self._leading >= 0:
            return None
        label = self._label(step)
        line = f"{label} {_around(step, written, self._line_width)}".rstrip()
        rule = markup.code(label, " ", markup.muted(clipped(_left_side(step), 40)))
        return TraceRow(line, [rule, _around(step, written, ROW_WIDTH).html(Tone.WRITTEN)])

    def still(self) -> Scene:
        tape = markup.code(clipped(self.machine.tape(), 4 * SCENE_WIDTH))
        return Scene(markup.muted("No rule has fired yet."), {"Tape": tape, **self._viewport()})

    def scene(self) -> Scene:
        step, written = self._take()
        if step is None:
            return Scene(markup.muted("The program has stopped."), self.still().panels)
        action = step[0]
        matched = action.matched(step)
        what = (
            rule_text(action.rule, SCENE_WIDTH)
            if isinstance(action, RuleRewrite)
            else clipped(_left_side(step), SCENE_WIDTH)
        )
        rule = markup.block(markup.strong(self._title(step))) + markup.block(markup.code(what))
        captured = getattr(action, "captured", ())
        if bound := [(name, value) for name, value in action.bindings(step).items() if name not in captured]:
            rows = [(markup.code(f"?{name}"), markup.code(clipped((value,), 120))) for name, value in bound]
            rule += markup.table([], rows)
        panels = {
            "Before": _around(step, matched, SCENE_WIDTH).html(Tone.MATCHED),
            "After": _around(step, written, SCENE_WIDTH).html(Tone.WRITTEN),
        }
        return Scene(rule, {**panels, **self._viewport()})

    def rules(self) -> Mapping[str, str]:
        book = self.machine.book
        return {
            f"{rank[0]} {rank[1]}": f"{book.number(rank)}  {clipped(rule.left, 50)}"
            for rank, rule in book.in_force()
        }

    def run_until(self, rule: str, budget: int) -> bool:
        page, index = map(int, rule.split())
        until = Until((page, index))
        if self.machine.unfinished:
            self.machine.run(budget, until)
        return until.step is not None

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
        if isinstance(step[0], RuleRewrite):
            return self.machine.book.number(step[0].rank)
        return DEFINE if isinstance(step[0], Define) else UNDEFINE if isinstance(step[0], Undefine) else "-1"

    def _title(self, step: Step) -> str:
        label = self._label(step)
        if label == "-1":
            return "A lambda" if len(step[0].matched(step)) > 1 else "A lambda that does not match"
        return {DEFINE: "A definition", UNDEFINE: "An undefinition"}.get(label, label)

    def _viewport(self) -> dict[str, Markup]:
        screen = self.machine.devices.viewport.snapshot()
        return {} if screen.is_untouched else {"Viewport": viewport_html(screen)}


def _around(step: Step, middle: Items, most: int) -> Excerpt:
    return excerpt(step[1], middle, step[2], step[3], most)


def _left_side(step: Step) -> Items:
    """What names a step: a rule's left side, a lambda, or a whole definition."""
    action = step[0]
    if isinstance(action, RuleRewrite):
        return action.left
    matched: Items = action.matched(step)
    return matched if isinstance(action, Define | Undefine) else matched[:1]
