"""What a stretch of steps printed, and how it changed the registers and stacks. This is a call's result.

Every change is written down as it happens: which values left the top of a part, and which came. Adding up
a stretch of those gives its net effect, which is written as in a diff:

    printed "A"; first -"0" +"1" "x"; $input "c"

Nearly every step replaces `$input`, so of that only the new content is given.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ipymotley.source import shorten
from morphene_kernel.explain.names import ContextNames, key_text
from morphene_kernel.model.values import FIRST, Stack, Value
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import plain, quoted, words_of

MAX_VALUES = 4  # that are shown of those that left a part, and of those that came
MAX_TEXT_CHARS = 32
PRINTED, DEFINED = "printed", "defined"

Part = Stack | str  # a stack, or the name of anything else


class Edit(NamedTuple):
    """What one step did to the top of one part."""

    part: Part
    removed: Sequence[Value]
    added: Sequence[Value]


class Mark(NamedTuple):
    """A moment between two steps."""

    edits: int  # how many had been made
    active: Stack
    second: Stack  # the active stack, or if that is the first, the running context's second stack
    input: list[Value]  # its last values
    input_length: int


@dataclass
class Net:
    """Several edits to one part, added up."""

    removed: list[Value] = field(default_factory=list)  # the top one first
    added: list[Value] = field(default_factory=list)

    def include(self, edit: Edit) -> None:
        for value in reversed(edit.removed):
            if self.added:
                self.added.pop()
            else:
                self.removed.append(value)
        self.added += edit.added

    def differing(self) -> tuple[list[Value], list[Value]]:
        """Both lists, bottom first, without the values that were only taken off and put back."""
        removed, same = self.removed[::-1], 0
        while same < min(len(removed), len(self.added)) and removed[same] == self.added[same]:
            same += 1
        return removed[same:], self.added[same:]


class EffectLog:
    """Follows one machine. Call `before_step` and `after_step` around each of its steps."""

    def __init__(self, state: State) -> None:
        self._state, self._names = state, ContextNames(state)
        self._edits: list[Edit] = []
        self._copies: dict[Part, list[Value]] = {}  # each part as it was after its last edit
        self._made_at: dict[Stack, int] = {}  # for a stack that the run made, the count of edits by then
        self._counts = state.contexts_made, state.rules_made
        self._active = state.active

    def mark(self) -> Mark:
        """The present moment."""
        state = self._state
        second = state.running[-1].second if state.active is FIRST else state.active
        return Mark(len(self._edits), state.active, second, state.input[-MAX_TEXT_CHARS:], len(state.input))

    def before_step(self, prints: bool) -> None:
        """Note what the step is about to print, and copy each part that it could change, the first time."""
        self._active = self._state.active
        if prints:
            texts = (value for value in self._state.input if value and isinstance(value, str))
            start = "".join(text[: MAX_TEXT_CHARS + 1] for text in islice(texts, MAX_TEXT_CHARS + 1))
            self._edits.append(Edit(PRINTED, (), [start]))
        for part, values in self._changeable():
            if part not in self._copies:
                self._copies[part] = list(values)

    def after_step(self) -> None:
        """Write down what the step did."""
        state = self._state
        for part, values in self._changeable():
            # A step cuts a part short, replaces its top value or adds to it, and never reaches deeper.
            copy = self._copies[part]
            kept = min(len(copy), len(values))
            if kept and copy[kept - 1] is not values[kept - 1]:
                kept -= 1
            if kept < len(copy) or kept < len(values):
                self._edits.append(Edit(part, copy[kept:], values[kept:]))
                copy[kept:] = values[kept:]
        contexts, rules = self._counts
        if state.contexts_made > contexts:
            for context in (state.running[-1], state.open[-1]):
                if context.number == state.contexts_made and not context.expands:
                    self._made_at[context.second] = len(self._edits)
        if state.rules_made > rules:
            self._edits.append(Edit(DEFINED, (), [state.rules_of(state.open[-1]).newest.key]))
        self._counts = state.contexts_made, state.rules_made

    def _changeable(self) -> Iterator[tuple[Part, Sequence[Value]]]:
        state = self._state
        yield from (("$collect", state.collect), ("running", state.running))
        yield FIRST, state.store.values(FIRST)
        if self._active is not FIRST:
            yield self._active, state.store.values(self._active)

    def describe(self, start: Mark, end: Mark, called: str) -> str:
        """The net effect of the steps between two moments. It is empty if they had none."""
        order: list[Part] = [PRINTED, FIRST, start.second, "$collect", "running", DEFINED]
        nets = {part: Net() for part in order}
        for edit in self._edits[start.edits : end.edits]:
            nets.setdefault(edit.part, Net()).include(edit)
        parts = []
        if printed := "".join(map(str, nets.pop(PRINTED).added)):
            parts.append(f"printed {quoted(shorten(printed, MAX_TEXT_CHARS))}")
        keys = [key_text(key) for key in nets.pop(DEFINED).added]
        for part, net in nets.items():
            is_local = isinstance(part, Stack) and self._made_at.get(part, -1) > start.edits
            sides = zip("-+", net.differing(), strict=True)
            if not is_local and (change := [sign + self._values(side) for sign, side in sides if side]):
                parts.append(" ".join([_label(part, start), *change]))
        if keys:
            parts.append(f"defined {' '.join(keys[:MAX_VALUES])}{' …' if len(keys) > MAX_VALUES else ''}")
        if end.active is not start.active:
            parts.append(f"{_label(end.active, start)} is now active")
        # `⿷` leaves the name of a call in `$input`. That the call drops it again is not worth a mention.
        drops_its_name = parts and start.input == [called] and not end.input
        if (start.input, start.input_length) != (end.input, end.input_length) and not drops_its_name:
            parts.append(f"$input {self._input(end)}")
        return "; ".join(parts)

    def _input(self, mark: Mark) -> str:
        if not mark.input:
            return "empty"
        if all(isinstance(value, str) and len(value) == 1 for value in mark.input):
            cut = "…" if mark.input_length > len(mark.input) else ""
            return quoted(cut + "".join(map(str, mark.input)))  # a string reads better as one text
        return self._values(mark.input, mark.input_length)

    def _values(self, values: list[Value], total: int = 0) -> str:
        """The last few. `total` is their number, if the list has been cut already."""
        shown = [_abridged(value) if isinstance(value, str) else value for value in values[-MAX_VALUES:]]
        words = self._names.in_words(word for value in shown for word in words_of(value))
        left_out = (total or len(values)) - len(shown)
        return (f"({left_out:,} more) " if left_out else "") + plain(words)


def _abridged(text: str) -> str:
    """Without its middle, since a text mostly changes at its end."""
    half = MAX_TEXT_CHARS // 2
    return text if len(text) <= MAX_TEXT_CHARS else f"{text[: half - 1]}…{text[-half:]}"


def _label(part: Part, start: Mark) -> str:
    if isinstance(part, str):
        return part
    return "first" if part is FIRST else "second" if part is start.second else "another second"
