"""Warnings after a run: rules that can never fire, and devices that seem to be misspelt."""

from collections.abc import Iterator
from functools import cache
from itertools import islice

from ipymotley.host import MAX_NOTICES
from ipymotley.markup import Linked
from ipymotley.source import shorten
from modal_kernel.explain.hints import LONG_REGISTER, looks_like_2026, shorter_register
from modal_kernel.explain.names import about_rule
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.spelling import misspelt_devices
from modal_kernel.model.cursor import linked
from modal_kernel.model.items import UNDEFINE
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine


def warnings(machine: ModalMachine) -> Iterator[str]:
    """About the program that has just ended or been stopped. A live one is warned of its rules only once."""
    yield from misspelt_devices(machine)
    program, is_stopped = machine.program, machine.unfinished
    if not program or (not is_stopped and machine.final and machine.final.has_waited):
        return
    source = program.source
    own = [action for action, _ in machine.rules_of_cell() if action.rule.source is source]
    flawed = ((action, why) for action in own if (why := flaw(machine, action)))
    if is_stopped:  # a runaway may have made any number of rules, and only those in its text can be fixed
        flawed = (
            (action, why) for action in own if machine.place_of(action) and (why := flaw(machine, action))
        )
    has_hint = cache(lambda: looks_like_2026(source, machine.dialect))
    for action, why in islice(flawed, MAX_NOTICES + 1):
        # The one notice about the dialect stands for all the rules with a long register.
        if not (LONG_REGISTER.fullmatch(str(action.pattern.unmatchable)) and has_hint()):
            yield about_rule(machine, action, Linked(f"can never fire: {why}.", why))


def flaw(machine: ModalMachine, action: RuleRewrite) -> str | None:
    """Why a rule can never fire, if so."""
    if (word := action.pattern.unmatchable) is not None:
        word = shorten(str(word))
        if not machine.dialect.rewrites_words:
            return f"only a tree is ever rewritten, and `{word}` is a word"
        short = shorter_register(word, action.rule.words()) if LONG_REGISTER.fullmatch(word) else None
        advice = f". Use a shorter name, such as `{short}`" if short else ""
        return f"a register is `?` and one character, so `{word}` matches nothing{advice}"
    older = _hidden_by(machine, action)
    if older and not (older.rule.left_text == action.rule.left_text and _may_be_undefined(machine)):
        left, place = Notation(machine.dialect).abridged(older.left, 60), machine.place_of(older)
        where = f" on {place.address}," if place else ""
        number = machine.rule_set.number(older.rank)
        why = f"the older rule {number}, `{left}`,{where} always takes its place"
        if machine.rule_set.cells[older.rank[0]].library and UNDEFINE in machine.dialect.keywords:
            side = Notation().clipped([machine.dialect.side_as_item(older.left)], 1000)
            why += f". To use yours, put `>< {side}` above it"
        return Linked(why, place)
    return None


def _hidden_by(machine: ModalMachine, action: RuleRewrite) -> RuleRewrite | None:
    """An older rule that matches wherever this one does. Such a rule matches this one's left side itself."""
    step = machine.engine.search.scan(None, linked(action.left), None)
    is_older = isinstance(step[0], RuleRewrite) and step[0].rank < action.rank
    return step[0] if is_older and step[1] is None and step[3] is None else None


def _may_be_undefined(machine: ModalMachine) -> bool:
    """Whether some rule writes `><`. Rules with one left side may then be a queue, each waiting its turn."""
    return UNDEFINE in machine.dialect.keywords and any(
        UNDEFINE in action.rule.words() for action in machine.engine.rules.values()
    )
