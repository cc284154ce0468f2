"""`%trace` and `%watch`: a step, as the value that it took, the rule that took it, and what changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from ipymotley import markup
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from ipymotley.source import counted
from morphene_kernel import explain, panel
from morphene_kernel.commands import BUILT_IN, COMMANDS, DEFAULT, print_
from morphene_kernel.glance import CONTEXT_STACKS, Strip, glance
from morphene_kernel.machine import MorpheneMachine
from morphene_kernel.state import Arrow, Entry
from morphene_kernel.values import Context, Structure
from morphene_kernel.words import Word, aside, plain, spell

MAX_RULES = 300
MAX_IN_A_ROW = 6


@dataclass(frozen=True)
class Step:
    value: list[Word]
    rule: list[Word]
    meaning: str
    printed: list[Word]
    before: Sequence[Strip]
    after: Sequence[Strip]

    def shared(self) -> dict[str, int]:
        """For each strip, how many of its values the step left alone."""
        before, after = ({strip.label: strip for strip in side} for side in (self.before, self.after))
        # One that comes or goes was empty, or held only the root.
        shared = {label: int(label in CONTEXT_STACKS) for label in {*before, *after}}
        return shared | {label: before[label].shared_with(after[label]) for label in before if label in after}

    def changed(self) -> list[Strip]:
        before = {strip.label: strip for strip in self.before}
        return [
            strip
            for strip in self.after
            if strip.label != "queue" and not _looks_the_same(before.get(strip.label), strip)
        ]


def _looks_the_same(before: Strip | None, after: Strip) -> bool:
    if not before or (after.active and not before.active):
        return False
    return (before.total, before.values) == (after.total, after.values)


def _cells(step: Step) -> list[str]:
    shared = step.shared()
    changes = [panel.title(s) + " " + panel.values(s, shared[s.label]) for s in step.changed()]
    if step.printed:
        changes.append(markup.muted("printed ") + panel.chips(step.printed, Tone.WRITTEN))
    return [panel.chips(step.value), panel.chips(step.rule), markup.join(changes, " \u2003")]


class MorpheneStepper(Stepper[MorpheneMachine]):
    columns = ("Takes", "Rule", "What changed")

    def trace(self) -> TraceRow | None:
        if not self.machine.unfinished:
            return None
        step = self._step(MAX_IN_A_ROW)
        changes = [(strip.title, strip.text()) for strip in step.changed()]
        changes += [("printed", plain(step.printed))] if step.printed else []
        text = f"{plain(step.value):7} {plain(step.rule):20} {'; '.join(map(' '.join, changes))}".rstrip()
        return TraceRow(text, () if self.text_only else _cells(step))

    def still(self) -> Scene:
        return Scene(markup.join([]), {"Machine": panel.table(glance(self.machine.state))})

    def scene(self) -> Scene:
        step = self._step()
        shared = step.shared()
        # The front of the queue was taken, even where the step put its like back.
        taken = next(strip.total - 1 for strip in step.before if strip.label == "queue")
        shared["queue"] = min(taken, shared["queue"])
        lines = [
            markup.block(markup.muted("Takes "), panel.chips(step.value, Tone.MATCHED)),
            markup.block(panel.chips(step.rule)),
            markup.caption(step.meaning),
        ]
        if step.printed:
            lines.append(markup.block(markup.muted("Prints "), panel.chips(step.printed, Tone.WRITTEN)))
        before, after = panel.table(step.before, shared, Tone.MATCHED), panel.table(step.after, shared)
        return Scene(markup.join(lines), {"Before": before, "After": after})

    def rules(self) -> Mapping[str, str]:
        state = self.machine.state
        defined = (rule for context in explain.contexts(state) for rule in explain.own_rules(state, context))
        labels = {str(rule.number): plain(explain.definition(rule)) for rule in islice(defined, MAX_RULES)}
        for glyph, command in COMMANDS.items():
            labels[str(BUILT_IN.find(glyph).number)] = f"{glyph} {command.name}"
        return labels | {str(DEFAULT.number): "the default rule"}

    def run_until(self, rule: str, budget: int) -> bool:
        end = self.machine.steps + budget
        while self.machine.unfinished and self.machine.steps < end:
            if self.machine.run_until(int(rule), end - self.machine.steps):
                return True
        return False

    def _step(self, most: int = 10) -> Step:
        state, value = self.machine.state, self.machine.front
        before = glance(state, most)
        rule, meaning, printed = self._foresee(value)
        self.machine.run(1)
        return Step(spell(value), rule, meaning, printed, before, glance(state, most))

    def _foresee(self, value: Entry) -> tuple[list[Word], str, list[Word]]:
        """What will take this value, what that means, and what it will print."""
        state = self.machine.state
        if value is None:
            return [], "A body has run to its end, so the top running context goes.", []
        if isinstance(value, Arrow):
            return [aside("defines"), *spell(value.key)], "`$input` becomes the body of the new rule.", []
        if state.waiting and not state.waiting.captured:
            meaning = "This value does not run: it becomes the body of the new rule."
            return [aside("defines"), *spell(state.waiting.key)], meaning, []
        if isinstance(value, Context):
            return [aside("a reference")], "Switch to this context.", []
        if isinstance(value, Structure):
            return [aside("a structure")], "Run its values, one by one.", []
        rule = state.rules.find(value)
        words = explain.definition(rule)
        if rule is DEFAULT and len(value) > 1:
            words.append(aside(f"(queues {counted(len(value), 'character')})"))
        printed = spell(state.join(state.input)) if rule.command is print_ else []
        return words, explain.meaning(rule, value), printed
