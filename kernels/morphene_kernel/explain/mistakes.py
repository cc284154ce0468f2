"""Notices for a program that runs, but not as its writer meant. Each is given at the step that goes wrong."""

import re
from bisect import bisect_right
from functools import lru_cache

from ipymotley.markup import Linked
from ipymotley.source import Place
from morphene_kernel.explain import descriptions, neighbours
from morphene_kernel.explain.names import key_text
from morphene_kernel.explain.typing_mistakes import CHECKS, DEPEND_ON_USER, Check
from morphene_kernel.model.values import Rule, Rules, Value
from morphene_kernel.runtime.commands import COMMANDS, DEFAULT, bind, define, nothing
from morphene_kernel.runtime.observer import NEVER, Observer
from morphene_kernel.runtime.state import State
from morphene_kernel.syntax.prelude import PRELUDE, is_from_prelude

MAX_CHARS_SEARCHED = 100_000
MAX_COMPARISONS = 10_000  # how many rules one cell compares, in all, with the texts that `⿷` runs
MAX_MISSING_RULES = 3  # how many notices about `⿷` one cell gets

_ARROW = re.compile("[→⇉]")
_OPENING_QUOTE = re.compile(r"""(?:[ \t\n]|;.*+)*+(["'])""")
_COMMAND = re.compile(f"[{''.join(COMMANDS)}]")
# Before an arrow, these commands are a usual way to supply the key or to end it, under any name.
_BEFORE_ARROWS = ("⿵", "⿱", "⿴", "←", "∩", "∪", "⿺", "⿹")


class MistakeFinder(Observer):
    """See `Observer`."""

    def restart(self, state: State) -> None:
        self.ran_before_arrow: dict[Place, Rule] = {}  # by the place of the arrow
        self._old_input, self._old_length = state.input, len(state.input)  # commands replace or extend it
        self._done: set[Check] = set()  # each kind of typing mistake gets one notice
        self._executed: set[tuple[object, ...]] = set()
        self._comparisons = self._missing_rules = 0

    def before_reading(self, state: State) -> int:
        if state.source.name == PRELUDE.name:
            return NEVER
        positions, checks = _worth_a_look(state.source.text)
        # The value after an arrow is its body, or supplies it, and may be any character.
        if not state.waiting:
            self._check_key(state)
            self._check_first_string(state)
            for check, length in checks.get(state.position, ()):
                if check not in self._done and (
                    said := check(state, state.source.place(state.position, length))
                ):
                    self._done.add(check)
                    (state.warn if check in DEPEND_ON_USER else state.host.notice)(said)
        following = bisect_right(positions, state.position)
        return positions[following] if following < len(positions) else NEVER

    def _check_key(self, state: State) -> None:
        """In `,→x`, a `,` that has a rule runs. This is called before the `,`, and again before the arrow."""
        text, at = state.source.text, state.position
        rule = state.rules.named(text[at])
        if rule and _ARROW.match(text, at + 1) and _is_meant_as_key(rule):
            self.ran_before_arrow[state.source.place(at + 1)] = rule
        elif rule and rule.command in (define, bind) and not any(state.input):
            arrow = state.source.place(at)
            if ran := self.ran_before_arrow.get(arrow):
                state.warn(_defines_empty_key(state, ran, arrow))

    def _check_first_string(self, state: State) -> None:
        """A cell looks like a fresh start, but a string adds to what `$input` holds."""
        found = _OPENING_QUOTE.match(state.source.text, 0, MAX_CHARS_SEARCHED) if not state.position else None
        is_old = state.input is self._old_input and len(state.input) == self._old_length
        if not (found and is_old and any(state.input)):
            return
        if state.rules.fallback is DEFAULT and is_from_prelude(state.rules.find(found[1])):
            who = "an earlier cell or a library" if state.libraries else "an earlier cell"
            state.host.notice(
                f"The string on {state.source.place(found.start(1))} adds to what {who} left in "
                "`$input`. While `$collect` is empty, a `⿵` before it clears that."
            )

    def before_executing(self, state: State) -> None:
        values, rules = state.input, state.rules_of(state.chosen[-1])
        if len(values) > neighbours.MAX_KEY_CHARS or self._comparisons > MAX_COMPARISONS:
            return
        if (executed := (rules, *values)) in self._executed:  # a loop gets no further than this
            return
        self._executed.add(executed)
        self._comparisons += 1
        if (
            (text := _name_in(values))
            and rules.fallback is DEFAULT
            and self._missing_rules < MAX_MISSING_RULES
        ):
            self._comparisons += 0 if rules.named(text) else rules.count
            if said := (_missing_rule if len(values) == 1 else _not_joined)(state, rules, text):
                self._missing_rules += 1
                state.host.notice(said)


def _name_in(values: list[Value]) -> str | None:
    """The values as one text, if that could be a key of several characters. With a command, it is code."""
    texts = [value for value in values if isinstance(value, str)]
    if len(texts) < len(values) or not 1 < sum(map(len, texts)) <= neighbours.MAX_KEY_CHARS:
        return None
    text = "".join(texts)
    return None if _COMMAND.search(text) else text


@lru_cache(maxsize=4)
def _worth_a_look(program: str) -> tuple[list[int], dict[int, list[tuple[Check, int]]]]:
    """The positions to stop at, in order. And by position, each check with the length of its match."""
    checks: dict[int, list[tuple[Check, int]]] = {}
    for check, pattern in CHECKS.items():
        for found in pattern.finditer(program, 0, MAX_CHARS_SEARCHED):
            checks.setdefault(found.start(), []).append((check, len(found[0])))
    arrows = [found.start() for found in _ARROW.finditer(program, 0, MAX_CHARS_SEARCHED)]
    return sorted({*checks, *arrows, *(arrow - 1 for arrow in arrows)}), checks


def _is_meant_as_key(rule: Rule) -> bool:
    """Whether a character with this rule, just before an arrow, looks like a second definition of it."""
    if rule.number <= 0 or is_from_prelude(rule) or str(rule.key).isspace():
        return False
    return bool(rule.captured or (rule.command and rule.body not in _BEFORE_ARROWS))


def _defines_empty_key(state: State, ran: Rule, arrow: Place) -> str:
    key = key_text(ran.key)
    quote = next((q for q in "\"'" if is_from_prelude(state.rules.find(q))), None)
    advice = f"put the key in quotes: `{quote}{key}{quote}{arrow.text}`" if quote else "edit that rule"
    return Linked(
        f"`{key}` already has a rule, {descriptions.where(ran)}. So it runs, and the `{arrow.text}` after it "
        f"on {arrow.address} defines the empty key. To give `{key}` a new meaning, {advice}.",
        ran.place,
    )


def _only_replace_input(rules: Rules, text: str) -> bool:
    """Whether running these characters does no work, so that they cannot be meant as code."""
    return all(rule is DEFAULT or rule.command is nothing for rule in map(rules.find, text))


def _missing_rule(state: State, rules: Rules, text: str) -> str | None:
    near = [] if rules.named(text) else neighbours.neighbours(rules, text)
    if not _only_replace_input(rules, text):
        # It may be code, unless it has the frame of its neighbours, as `+(7)` has that of `+(0)`.
        ends = [neighbours.shared_ends(text, str(rule.key)) for rule in near]
        if not (rules.find(text[-1]) is DEFAULT and any(start > 1 and end > 0 for start, end in ends)):
            return None
    if not near:
        return None
    said = f"{_this_execute(state)} found no rule `{key_text(text)}`, so its characters run one by one."
    return Linked(f"{said} {neighbours.sentence_about(near)}", *(rule.place for rule in near))


def _not_joined(state: State, rules: Rules, text: str) -> str | None:
    """A string leaves its characters in `$input` as separate values."""
    rule = rules.named(text)
    is_idle = all(len(str(value)) <= 1 for value in state.input) and _only_replace_input(rules, text)
    if not (rule and is_idle):
        return None
    return Linked(
        f"{_this_execute(state)} found `{key_text(text)}` as {len(state.input)} separate values, so the rule "
        f"{descriptions.where(rule)} does not run. `⿶⿵` before the `⿷` joins them.",
        rule.place,
    )


def _this_execute(state: State) -> str:
    place = state.source.place(state.position - 1).address
    body = state.running[-1].expands if state.queue else None
    return f"{place[0].upper()}{place[1:]}: " + (f"the `⿷` in `{key_text(body.key)}`" if body else "`⿷`")
