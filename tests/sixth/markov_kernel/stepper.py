"""What each step did, for `%trace` and `%watch`."""

from collections.abc import Mapping

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from ipymotley.source import shorten
from markov_kernel.machine import MarkovMachine

CONTEXT = 60  # characters on each side of a change


class MarkovStepper(Stepper[MarkovMachine]):
    columns = ("Rule", "Before", "After")

    def trace(self) -> TraceRow | None:
        if not (rule := self.machine.due()):
            return None
        scene = self.scene()
        return TraceRow(f"{rule}: {shorten(self.machine.state.word)}", [scene.rule, *scene.panels.values()])

    def still(self) -> Scene:
        return Scene(Markup(), {"Word": markup.code(shorten(self.machine.state.word, 2 * CONTEXT))})

    def scene(self) -> Scene:
        if not (rule := self.machine.due()):
            return self.still()
        head, _, tail = self.machine.state.word.partition(rule.left)
        head, tail = shorten(head[::-1], CONTEXT)[::-1], shorten(tail, CONTEXT)
        self.machine.run(1)
        before = markup.code(head, markup.mark(rule.left, Tone.MATCHED), tail)
        after = markup.code(head, markup.mark(rule.right, Tone.WRITTEN), tail)
        return Scene(markup.code(str(rule)), {"Before": before, "After": after})

    def rules(self) -> Mapping[str, str]:
        return {str(rule): str(rule) for rule in self.machine.state.rules}

    def run_until(self, rule: str, budget: int) -> bool:
        for _ in range(budget):
            due = self.machine.due()
            self.machine.run(1)
            if str(due) == rule:
                return True
        return False
