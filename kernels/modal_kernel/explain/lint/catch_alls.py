"""Finds catch-all rules that fire before their argument is evaluated, and so change the answer.

With `((same ?x ?x))` above `((same ?x ?y))`, the tape `(same (not false) true)` can be rewritten in two ways
that end differently. This is called a critical pair. To find such a tape, take one that the older rule
matches, and put in place of one argument a call that gives that argument.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from modal_kernel.explain.laws.templates import Template
from modal_kernel.explain.lint.arguments import argument_at, call_of, unevaluated_arguments
from modal_kernel.explain.stuck import Vocabulary, stuck_calls
from modal_kernel.explain.trials import Trials
from modal_kernel.model.cursor import linked
from modal_kernel.model.items import Item, Items, same, text, tokens, word
from modal_kernel.model.numerals import wrapped
from modal_kernel.model.patterns import Bindings, match
from modal_kernel.model.rules import MAX_WORDS
from modal_kernel.runtime.actions import RuleRewrite

STEPS_FOR_A_VALUE = 200
STEPS_FOR_AN_ANSWER = 5_000
MAX_WORK = 300_000  # steps in all, where each tape and each pair of rules counts as some
WORK_OF_A_TAPE = 20
MAX_LEFT_CHARS = 300
MAX_FILLERS = 3  # that come from one word's rules
MAX_CALLS = 4  # that are tried in one argument


@dataclass(frozen=True)
class Witness:
    """A tape that has been run both ways."""

    rule: RuleRewrite
    tape: Items
    call: Item
    answer: Items | None  # Modal's, if it ended
    other: Items  # with the call evaluated first


class OutOfWork(Exception):
    """The search has used up `MAX_WORK`."""


class CatchAlls:
    """Searches the rules of a `Trials`, whose machine has a tape loaded."""

    def __init__(self, trials: Trials) -> None:
        self._trials, self._dialect = trials, trials.machine.dialect
        actions = trials.machine.engine.rules.values()
        self._vocabulary = Vocabulary(actions)
        self._unevaluated = unevaluated_arguments(actions, self._vocabulary)
        groups = (
            [action for action, _ in rules if len(action.pattern.text) < MAX_LEFT_CHARS]
            for rules in self._vocabulary.rules_for.values()
        )
        self._groups = list(filter(None, groups))  # the rules for each word, oldest first
        self._work = 0
        self.is_cut_short = False

    def witnesses(self) -> Iterator[Witness]:
        """At most one for each rule."""
        try:
            for group in self._groups:
                for age, younger in enumerate(group):
                    olders = group[:age] if self._open_arguments(younger) else ()
                    yield from islice(filter(None, (self._best(each, younger, group) for each in olders)), 1)
        except OutOfWork:
            self.is_cut_short = True

    def _open_arguments(self, rule: RuleRewrite) -> list[int]:
        """Where in its call a rule takes anything, although a call may stand there."""
        word = self._vocabulary.word_of(rule) or ""
        registers = (at for at, item in enumerate(call_of(rule)) if self._is_register(item))
        return [at for at in registers if argument_at(rule, word, at) in self._unevaluated]

    def _best(self, older: RuleRewrite, younger: RuleRewrite, group: Sequence[RuleRewrite]) -> Witness | None:
        """A witness whose two answers are both plain values is the easiest to understand."""
        self._spend(1)
        first = None
        for tape, call, evaluated in self._tapes(older, younger, group):
            other = self._value(evaluated)
            if other is None or not self._fires_first(younger, tape):
                continue
            outcome = self._trials.run(tape, STEPS_FOR_AN_ANSWER)
            self._spend(WORK_OF_A_TAPE)
            if not outcome.error and (outcome.result is None or not same(outcome.result, other)):
                witness = Witness(younger, tape, call, outcome.result, other)
                if outcome.result is None or not self._is_stuck(outcome.result):
                    return witness
                first = first or witness
        return first

    def _tapes(
        self, older: RuleRewrite, younger: RuleRewrite, group: Sequence[RuleRewrite]
    ) -> Iterator[tuple[Items, Item, Items]]:
        """Tapes that only the younger rule matches, each with its call, and with the call's value instead."""
        wanted, general = call_of(older), call_of(younger)
        if len(wanted) != len(general) or len(older.left) != len(younger.left):
            return
        for at in self._open_arguments(younger):
            if self._is_register(wanted[at]) and list(tokens(wanted)).count(wanted[at]) == 1:
                continue  # the older rule does not care what stands there
            fitting = (
                (call, value, found[0])
                for call, value in self._calls
                if (found := match(((wanted[at],),), linked(((value,),)), self._dialect))
            )
            for call, value, bindings in islice(fitting, MAX_CALLS):
                # Where the older rule takes anything, the younger one may need something.
                merged = [
                    theirs if self._is_register(ours) and ours[1:] not in bindings else ours
                    for ours, theirs in zip(wanted, general, strict=True)
                ]
                for filler in [*self._fillers(group), value]:
                    row = [self._filled(item, bindings, filler) for item in merged]
                    tape, evaluated = (
                        _left(older, (*row[:at], argument, *row[at + 1 :])) for argument in (call, value)
                    )
                    if self._matches(older, evaluated) and self._matches(younger, tape):
                        yield tape, call, evaluated

    @cached_property
    def _calls(self) -> list[tuple[Item, Item]]:
        """Small calls with their values. Each is a left side that is filled in.

        Those that make the most sense come first: short ones, whose rule uses all that it was given.
        """
        calls: dict[tuple[int, int, str], tuple[Item, Item]] = {}
        for group in self._groups:
            for rule in group:
                unused = len({f"?{name}" for name in rule.names} - set(islice(tokens(rule.right), MAX_WORDS)))
                for filler in self._fillers(group) if rule.names else [None]:
                    call = self._filled(rule.left[0] if len(rule.left) == 1 else rule.left, {}, filler)
                    value = self._value((call,))
                    if not value or len(value) > 1 or same(value[0], call):
                        continue
                    if len(spelling := text([call, *value], 2 * MAX_LEFT_CHARS)) < 2 * MAX_LEFT_CHARS:
                        calls[unused, len(spelling), spelling] = call, value[0]
        return [calls[key] for key in sorted(calls)]

    def _fillers(self, group: Sequence[RuleRewrite]) -> list[Item]:
        """Values that suit a word: the constants that its rules match, and two numbers."""
        constants = {
            text([item]): item
            for rule in group[: 2 * MAX_FILLERS]
            for item in call_of(rule)
            if item is not self._vocabulary.word_of(rule) and "?" not in text([item])
        }
        return [
            *islice(constants.values(), MAX_FILLERS),
            0,
            wrapped(0, 1) if self._dialect.has_numerals else 1,
        ]

    def _filled(self, item: Item, bindings: Bindings, filler: Item) -> Item:
        values: list[Item] = []

        def hole_for(token: str) -> int | None:
            if token == "?(" or not (register := self._dialect.register(token)):
                return None
            value = bindings.get(register.name, filler)
            values.append(
                word(register.prefix + text([value]))
                if register.prefix and type(value) is not tuple
                else value
            )
            return len(values) - 1

        return Template((item,), hole_for).filled(values)[0]

    def _value(self, tape: Items) -> Items | None:
        """What a tape gives, if it ends soon and leaves no call stuck."""
        self._spend(WORK_OF_A_TAPE)
        result = self._trials.run(tape, STEPS_FOR_A_VALUE).result
        return None if result is None or self._is_stuck(result) else result

    def _fires_first(self, rule: RuleRewrite, tape: Items) -> bool:
        self._trials.take_firings()
        self._trials.run(tape, 1)
        return list(self._trials.take_firings()) == [rule.rule.key(rule.rank)]

    def _is_stuck(self, tape: Items) -> bool:
        return any(not call.may_be_data for call in stuck_calls(tape, self._vocabulary, self._dialect))

    def _is_register(self, item: Item) -> bool:
        register = self._dialect.register(item)
        return register is not None and not register.prefix + register.suffix

    def _matches(self, rule: RuleRewrite, tape: Items) -> bool:
        return match(rule.left, linked(tape), self._dialect) is not None

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work + self._trials.machine.steps > MAX_WORK:
            raise OutOfWork


def _left(rule: RuleRewrite, arguments: Items) -> Items:
    """The opposite of `call_of`."""
    return arguments if call_of(rule) is rule.left else (arguments,)
