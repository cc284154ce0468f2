"""Points an error from a device at the rule or lambda that sent to it."""

from ipymotley.errors import ProgramError
from ipymotley.source import shorten
from modal_kernel.model.dialects import lambda_sides
from modal_kernel.model.items import Lambda, text
from modal_kernel.model.rules import RuleSet
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.engine import Engine
from modal_kernel.syntax.places import place_of, place_of_lambda


def with_place(error: ProgramError, engine: Engine, rule_set: RuleSet) -> ProgramError:
    """The error, with the place of the rule or lambda whose step was due."""
    if error.place:
        return error
    step = engine.step
    action, matched = step[0], step[0].matched(step)
    if isinstance(action, RuleRewrite):
        who, place = f"rule {rule_set.number(action.rank)}", place_of(rule_set, action.rank, action.rule)
    elif matched and type(matched[0]) is Lambda:
        # A rule of any cell may have written it.
        sources = dict.fromkeys([engine.source, *(each.rule.source for each in engine.rules.values())])
        places = (place_of_lambda(source, lambda_sides(matched[0].body)[0]) for source in sources)
        who, place = "a lambda", next(filter(None, places), None)
    else:
        return error
    hint = f"It was rewriting `{shorten(text(matched, 80), 80)}`."
    return ProgramError(f"{error.message}, in {who}", place, hint)
