"""One step at a time: for `%trace`, for `%watch`, and to find out why a run does not end."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass
from itertools import islice

from ipymotley import markup
from ipymotley.explain.calls import CallLog
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from ipymotley.source import counted
from morphene_kernel.explain import descriptions, panel
from morphene_kernel.explain.calls import follow_calls, next_leave_at
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.explain.typing_mistakes import key_meant
from morphene_kernel.model.values import ANY, FIRST, Context, Rule, Structure
from morphene_kernel.runtime.commands import BUILT_IN, COMMANDS, DEFAULT, add, nothing, print_
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.state import LEAVE, Arrow, Entry
from morphene_kernel.runtime.summary import CONTEXT_STACKS, PartSummary, summarise
from morphene_kernel.runtime.words import Word, annotation, plain, words_of

MAX_RULES = 300
MAX_IN_A_ROW = 6


@dataclass(frozen=True)
class Step:
    """The value that a step took, the rule that took it, and the machine before and after."""

    value: list[Word]
    rule: list[Word]
    meaning: str
    printed: list[Word]
    before: Sequence[PartSummary]
    after: Sequence[PartSummary]

    def shared(self) -> dict[str, int]:
        """For each part of the machine, how many of its values the step left alone."""
        before, after = ({summary.label: summary for summary in side} for side in (self.before, self.after))
        # One that comes or goes was empty, or held only the root.
        shared = {label: int(label in CONTEXT_STACKS) for label in {*before, *after}}
        return shared | {label: before[label].shared_with(after[label]) for label in before if label in after}

    def changed(self) -> list[PartSummary]:
        before = {summary.label: summary for summary in self.before}
        return [
            summary
            for summary in self.after
            if summary.label != "queue" and not _looks_the_same(before.get(summary.label), summary)
        ]


def _looks_the_same(before: PartSummary | None, after: PartSummary) -> bool:
    if not before or (after.active and not before.active):
        return False
    return (before.total, before.values) == (after.total, after.values)


def _cells(step: Step, names: ContextNames) -> list[str]:
    shared = step.shared()
    changes = [panel.title(s) + " " + panel.values(s, names, shared[s.label]) for s in step.changed()]
    if step.printed:
        changes.append(markup.muted("printed ") + panel.chips(step.printed, Tone.WRITTEN))
    value, rule = (panel.chips(names.in_words(words)) for words in (step.value, step.rule))
    return [value, rule, markup.join(changes, " \u2003")]


class MorpheneStepper(Stepper[MorpheneMachine]):
    """See `Stepper`."""

    columns = ("Takes", "Rule", "What changed")
    measures = ("the machine", "value")

    def __init__(self, machine: MorpheneMachine) -> None:
        super().__init__(machine)
        self._names: dict[Rule, str] = {}
        self._context_names = ContextNames(machine.state)  # for `fire`, which names thousands of rules
        self._leave_at: int | None = None  # where in the queue the outermost call of the traced key ends

    def trace(self) -> TraceRow | None:
        if not self.machine.unfinished:
            return None
        if self.only is not None and not self._involves(key_meant(self.machine.state.rules, self.only)):
            self.machine.run(1)
            return None
        step = self._step(MAX_IN_A_ROW)
        changes = [(summary.title, summary.text()) for summary in step.changed()]
        changes += [("printed", plain(step.printed))] if step.printed else []
        text = f"{plain(step.value):7} {plain(step.rule):20} {'; '.join(map(' '.join, changes))}".rstrip()
        return TraceRow(text, () if self.text_only else _cells(step, ContextNames(self.machine.state)))

    def still(self) -> Scene:
        state = self.machine.state
        return Scene(markup.join([]), {"Machine": panel.table(summarise(state), ContextNames(state))})

    def scene(self) -> Scene:
        step = self._step()
        shared, names = step.shared(), ContextNames(self.machine.state)
        # The front of the queue was taken, even where the step put its like back.
        taken = next(summary.total - 1 for summary in step.before if summary.label == "queue")
        shared["queue"] = min(taken, shared["queue"])
        lines = [
            markup.block(markup.muted("Takes "), panel.chips(names.in_words(step.value), Tone.MATCHED)),
            markup.block(panel.chips(names.in_words(step.rule))),
            markup.caption(step.meaning),
        ]
        if step.printed:
            lines.append(markup.block(markup.muted("Prints "), panel.chips(step.printed, Tone.WRITTEN)))
        before = panel.table(step.before, names, shared, Tone.MATCHED)
        after = panel.table(step.after, names, shared)
        return Scene(markup.join(lines), {"Before": before, "After": after})

    def rules(self) -> Mapping[str, str]:
        state = self.machine.state
        defined = (
            rule
            for context in descriptions.contexts(state)
            for rule in descriptions.own_rules(state, context)
        )
        names = ContextNames(state)
        labels = {
            str(rule.number): descriptions.in_one_line(rule, names) for rule in islice(defined, MAX_RULES)
        }
        for glyph, command in COMMANDS.items():
            labels[str(BUILT_IN.find(glyph).number)] = f"{glyph} {command.name}"
        return labels | {str(DEFAULT.number): "the default rule"}

    def run_until(self, rule: str, budget: int) -> bool:
        end = self.machine.steps + budget
        while self.machine.unfinished and self.machine.steps < end:
            if self.machine.run_until(int(rule), end - self.machine.steps):
                return True
        return False

    def follow_calls(self, log: CallLog) -> Iterator[None]:
        return follow_calls(self.machine, log)

    def fire(self) -> str:
        """A step inside a body counts for the body's rule, which says more than the name of a command."""
        state = self.machine.state
        if not state.unfinished:
            return ""
        value, rule = self.machine.front, state.running[-1].expands
        if isinstance(value, str) and not state.waiting:
            own = state.rules.find(value)
            rule = own if own.captured or (own.place and not rule) else rule
        self.machine.run(1)
        if rule and rule not in self._names:
            self._names[rule] = descriptions.with_place(rule, self._context_names)
        return self._names[rule] if rule else ""

    def size(self) -> int:
        state = self.machine.state
        stacks = map(state.store.values, (FIRST, state.running[-1].second))
        lists: tuple[Sized, ...] = (
            state.input,
            state.collect,
            state.running,
            state.chosen,
            state.open,
            *stacks,
        )
        # The unread program is left out: it shrinks as it runs, which would hide what it builds up.
        return len(state.queue) + sum(map(len, lists))

    def fingerprint(self) -> object:
        """No state ever comes back, so this equals nothing.

        Only a body that runs inside another can keep a run going, and each leaves a `leave` on the queue.
        So an endless run has a queue that grows without end.
        """
        return object()

    def _involves(self, key: str) -> bool:
        """Whether the next step runs this key, defines it, or does something inside a call of it."""
        state, value, rule = self.machine.state, self.machine.front, self.machine.next_rule
        if self._leave_at is not None and len(state.queue) <= self._leave_at:
            self._leave_at = None
        is_in_string = rule and rule.key == ANY and rule.command is add
        if rule and (key == rule.key or (key == value and not is_in_string)):
            if rule.captured and self._leave_at is None:
                self._leave_at = next_leave_at(state)
            return True
        arrow = value if isinstance(value, Arrow) else state.waiting
        if value is not LEAVE and arrow and arrow.key == key:
            return True
        return self._leave_at is not None and not (rule and rule.command is nothing)

    def _step(self, most: int = 10) -> Step:
        state, value = self.machine.state, self.machine.front
        before = summarise(state, most)
        rule, meaning, printed = self._describe_next(value)
        self.machine.run(1)
        return Step(words_of(value), rule, meaning, printed, before, summarise(state, most))

    def _describe_next(self, value: Entry) -> tuple[list[Word], str, list[Word]]:
        """What will take this value, what that means, and what it will print."""
        state = self.machine.state
        if value is None:
            return [], "A body has run to its end, so the top running context goes.", []
        if isinstance(value, Arrow):
            return (
                [annotation("defines"), *words_of(value.key)],
                "`$input` becomes the body of the new rule.",
                [],
            )
        if state.waiting and not state.waiting.captured:
            meaning = "This value does not run: it becomes the body of the new rule."
            return [annotation("defines"), *words_of(state.waiting.key)], meaning, []
        if isinstance(value, Context):
            return [annotation("a reference")], "Switch to this context.", []
        if isinstance(value, Structure):
            return [annotation("a structure")], "Run its values, one by one.", []
        rule = state.rules.find(value)
        words = descriptions.definition(rule)
        if rule is DEFAULT and len(value) > 1:
            words.append(annotation(f"(queues {counted(len(value), 'character')})"))
        printed = words_of(state.join(state.input)) if rule.command is print_ else []
        return words, descriptions.meaning(rule, value, ContextNames(state)), printed
