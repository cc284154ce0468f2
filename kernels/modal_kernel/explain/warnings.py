"""Warnings after a run: rules that can never fire, and words that seem to be misspelt."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from ipymotley.host import MAX_NOTICES
from ipymotley.source import shorten
from modal_kernel.explain.hints import LONG_REGISTER, has_long_register
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.spelling import misspelt_devices, misspelt_words
from modal_kernel.model.cursor import linked
from modal_kernel.model.rules import RuleSet
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.engine import Engine
from modal_kernel.runtime.machine import ModalMachine


def warnings(machine: ModalMachine) -> Iterator[str]:
    """About the program that has just ended. One that handles events is warned of its rules only once."""
    yield from misspelt_devices(machine)
    if not machine.final or machine.final.has_waited:
        return
    source, engine, rule_set = machine.final.program.source, machine.engine, machine.rule_set
    own = (pair for pair in machine.rules_of_cell() if pair[0].rule.source is source)
    flawed = ((action, defined, why) for action, defined in own if (why := flaw(engine, rule_set, action)))
    has_hint = cache(lambda: has_long_register(source, engine.dialect))
    for action, defined, why in islice(flawed, MAX_NOTICES + 1):
        if LONG_REGISTER.fullmatch(str(action.pattern.unmatchable)) and has_hint():
            continue  # one notice, about the dialect, stands for all such rules
        place = defined.locate()
        yield f"Rule {rule_set.number(action.rank)}{f' on {place}' if place else ''} can never fire: {why}."
    yield from misspelt_words(machine)


def flaw(engine: Engine, rule_set: RuleSet, action: RuleRewrite) -> str | None:
    """Why a rule can never fire, if so."""
    if (word := action.pattern.unmatchable) is not None:
        if not engine.dialect.rewrites_words:
            return f"only a tree is ever rewritten, and `{shorten(str(word))}` is a word"
        return f"a register is `?` and one character, so `{shorten(str(word))}` matches nothing"
    if older := _hidden_by(engine, action):
        left = Notation(engine.dialect).clipped(older.left, 60)
        return f"the older rule {rule_set.number(older.rank)}, `{left}`, always takes its place"
    return None


def _hidden_by(engine: Engine, action: RuleRewrite) -> RuleRewrite | None:
    """An older rule that matches wherever this one does. Such a rule matches this one's left side itself."""
    step = engine.search.scan(None, linked(action.left), None)
    is_older = isinstance(step[0], RuleRewrite) and step[0].rank < action.rank
    return step[0] if is_older and step[1] is None and step[3] is None else None
