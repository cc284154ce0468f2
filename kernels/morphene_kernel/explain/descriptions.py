"""Rules in words, and the contexts that hold them: for `%state`, Shift+Tab, traces and messages."""

from collections.abc import Iterator
from itertools import islice

from morphene_kernel.model.values import Context, Rule
from morphene_kernel.runtime.commands import COMMANDS, DEFAULT
from morphene_kernel.runtime.memory import reachable
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import Word, annotation, name_of, plain, words_of
from morphene_kernel.syntax.prelude import is_from_prelude

MAX_VALUES = 60  # that are followed from the top of each stack
MAX_SEARCHED = 30_000


def definition(rule: Rule) -> list[Word]:
    """A rule as its key, an arrow and its body."""
    if rule is DEFAULT:
        return [annotation("default rule")]
    if rule.number < 0:
        return [annotation(f"built-in \\{COMMANDS[str(rule.body)].name}")]
    return [*words_of(rule.key), annotation("→"), *words_of(rule.body)]


def meaning(rule: Rule, text: str = "") -> str:
    """What the rule does when it takes this text."""
    if rule is DEFAULT:
        return "Run its characters, one by one." if len(text) > 1 else COMMANDS["∩"].meaning
    if rule.command:
        return COMMANDS[str(rule.body)].meaning
    if isinstance(rule.body, Context):
        return f"Switch to context {name_of(rule.body)}."
    return "Run the body, by the rules that were captured with it."


def contexts(state: State) -> list[Context]:
    """Those that the machine can still reach, nearest first. The search ends early in a huge state."""
    things = (thing for thing, _ in islice(reachable(state, MAX_VALUES), MAX_SEARCHED))
    return [thing for thing in things if isinstance(thing, Context) and thing.number is not None]


def own_rules(state: State, context: Context) -> Iterator[Rule]:
    """The rules that a context did not inherit, newest first."""
    rules = state.rules_of(context)
    return islice(rules.defined(), rules.count - context.inherited)


def with_place(rule: Rule) -> str:
    """Name a program's rule in a message, as in: the rule "a" → "b", on line 2."""
    where = "from `%prelude`" if is_from_prelude(rule) else f"on {rule.place}"
    return f"the rule `{plain(definition(rule))}`, {where}"
