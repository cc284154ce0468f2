"""The top of each part of the machine: small enough to show after any cell, or to compare at each step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

from ipymotley.source import counted
from morphene_kernel.model.values import FIRST, Rule, Stack
from morphene_kernel.runtime.state import Entry, State
from morphene_kernel.runtime.words import MAX_TEXT_CHARS, Kind, Word, annotation, plain, words_of

MAX_VALUES = 12
ACTIVE = "▸ "
CONTEXT_STACKS = ("running", "chosen", "open")


@dataclass(frozen=True)
class PartSummary:
    """The last values of a register or a stack. The queue is one too, with its front last."""

    label: str
    values: Sequence[Entry | Rule]
    total: int
    active: bool = False
    longest: int = MAX_TEXT_CHARS

    @property
    def title(self) -> str:
        return ACTIVE * self.active + self.label

    @property
    def start(self) -> int:
        return self.total - len(self.values)

    def shared_with(self, other: "PartSummary") -> int:
        """How many values, from the bottom, the two seem to have in common."""
        at, end = max(self.start, other.start), min(self.total, other.total)
        if at > end:
            return max(0, end - 1)
        while at < end and self.values[at - self.start] == other.values[at - other.start]:
            at += 1
        return at

    def words(self, marked_from: int | None = None) -> list[tuple[Word, bool]]:
        """Each word, and whether it is marked."""
        cut = len(self.values) if marked_from is None else max(0, marked_from - self.start)
        parts = [(self.values[:cut], False), (self.values[cut:], True)]
        more = [(annotation(f"({self.start:,} more)"), False)] if self.start else []
        if self.label == "queue":
            return [(w, marked) for part, marked in parts[::-1] for w in self._words_of(part[::-1])] + more
        words = [(word, marked) for part, marked in parts for word in self._words_of(part)]
        if self.label in CONTEXT_STACKS:
            words = [part for word in words for part in ((annotation("›"), False), word)][1:]
        if self.label == "$input" and sum(map(_is_character, self.values)) > 1:
            words.append((annotation(f"({counted(self.total, 'value')})"), False))
        return more + words or [(annotation("empty"), False)]

    def _words_of(self, values: Sequence[Entry | Rule]) -> Iterator[Word]:
        """Where values are mostly single characters, a run of them reads better as one text."""
        for single, run in groupby(values, _is_character):
            if single and self.label in ("$input", "queue"):
                yield Word(Kind.TEXT, "".join(map(str, run)))
            else:
                yield from (word for value in run for word in words_of(value, self.longest))

    def text(self) -> str:
        """The values, without the label."""
        return plain(word for word, _ in self.words())


def _is_character(value: Entry | Rule) -> bool:
    return isinstance(value, str) and len(value) == 1


def summarise(state: State, most: int = MAX_VALUES, longest: int = MAX_TEXT_CHARS) -> list[PartSummary]:
    """The two registers, the two stacks and the running contexts, then any other part that is in use."""

    def summary(label: str, values: Sequence[Entry], active: bool = False, most: int = most) -> PartSummary:
        return PartSummary(label, values[-most:], len(values), active, longest)

    def stack(label: str, which: Stack) -> PartSummary:
        return summary(label, state.store.values(which), which is state.active)

    second = state.running[-1].second
    is_string = all(map(_is_character, state.input[-longest:]))
    summaries = [
        summary("$input", state.input, most=longest if is_string else most),
        summary("$collect", state.collect),
        stack("first", FIRST),
        stack("second", second),
    ]
    if state.active not in (FIRST, second):
        summaries.append(stack("another second", state.active))
    summaries.append(summary("running", state.running))
    summaries += [
        summary(label, c) for label, c in (("chosen", state.chosen), ("open", state.open)) if len(c) > 1
    ]
    if (rules := state.rules_of(state.open[-1])).count:
        summaries.append(PartSummary("defined", list(islice(rules.defined(), most // 2))[::-1], rules.count))
    if state.waiting:
        summaries.append(summary(f"{state.waiting.glyph} waits with", [state.waiting.key]))
    if state.unfinished:
        summaries.append(_queue(state, most))
    return summaries


def _queue(state: State, most: int) -> PartSummary:
    front, text = state.queue[-most:], state.source.text
    unread = text[state.position : state.position + 3 * (most - len(front))]  # characters take less room
    return PartSummary("queue", [*unread[::-1], *front], len(state.queue) + len(text) - state.position)


def text_of(summaries: Sequence[PartSummary]) -> str:
    """The summaries as lines, which is the result's text form."""
    width = max(len(summary.title) for summary in summaries)
    return "\n".join(f"{summary.title:{width}}  {summary.text()}" for summary in summaries)
