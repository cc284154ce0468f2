"""Tells the writer which rule an error came from, and which new rules can never fire."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ipymotley.errors import ProgramError
from ipymotley.host import MAX_NOTICES
from ipymotley.source import shorten
from modal_kernel.actions import RuleRewrite, sides
from modal_kernel.cursor import linked
from modal_kernel.engine import Engine
from modal_kernel.items import Lambda, text
from modal_kernel.rules import RuleSet
from modal_kernel.syntax import locate


def placed(error: ProgramError, engine: Engine, book: RuleSet) -> ProgramError:
    """A device's error, pointing at the rule or lambda whose step was due."""
    if error.place:
        return error
    step = engine.step
    action, matched = step[0], step[0].matched(step)
    if isinstance(action, RuleRewrite):
        who, opening, left, sources = (
            f"rule {book.number(action.rank)}",
            "<>",
            action.left,
            [action.rule.source],
        )
    elif matched and type(matched[0]) is Lambda:
        who, opening, left = "a lambda", "?(", sides(matched[0].body)[0]
        sources = list(
            {id(s): s for s in (engine.source, *(a.rule.source for a in engine.rules.values()))}.values()
        )
    else:
        return error
    for source in sources:
        named = source if source is engine.source or source.name else replace(source, name="another cell")
        if place := locate(named, opening, left):
            break
    return ProgramError(
        f"{error.message}, in {who}", place, f"It was rewriting `{shorten(text(matched, 80), 80)}`."
    )


def hider(engine: Engine, action: RuleRewrite) -> RuleRewrite | None:
    """An older rule that matches wherever this one does. Such a rule matches this one's left side itself."""
    step = engine.search.scan(None, linked(action.left), None)
    is_older = isinstance(step[0], RuleRewrite) and step[0].rank < action.rank
    return step[0] if is_older and step[1] is None and step[3] is None else None


def flaw(engine: Engine, book: RuleSet, action: RuleRewrite) -> str | None:
    """Why a rule can never fire, if so."""
    if word := action.pattern.unmatchable:
        return f"a register is `?` and one character, so `{shorten(word)}` matches nothing"
    if older := hider(engine, action):
        left = shorten(older.rule.left_text)
        return f"the older rule {book.number(older.rank)}, `{left}`, always takes its place"
    return None


def warnings(engine: Engine, book: RuleSet) -> Iterator[str]:
    """About the rules that the running program has defined."""
    draft = engine.draft
    actions = (
        engine.rules[draft.position, at] for at, rule in draft.rules.items() if rule.source is engine.source
    )
    flawed = ((action, why) for action in actions if (why := flaw(engine, book, action)))
    for action, why in islice(flawed, MAX_NOTICES + 1):
        place = locate(engine.source, "<>", action.left, nth=_twins_before(engine, action))
        yield f"Rule {book.number(action.rank)}{f' on {place}' if place else ''} can never fire: {why}."


def _twins_before(engine: Engine, action: RuleRewrite) -> int:
    twins = engine.search.index.by_left[action.rule.left_text]
    return sum(twin.rank[0] == action.rank[0] and twin.rank < action.rank for twin in twins)
