"""Rules in words, and the contexts that hold them: for `%state`, Shift+Tab, traces and messages."""

from collections.abc import Iterable, Iterator
from itertools import islice

from ipymotley import markup
from ipymotley.output import Output
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.model.values import Context, Rule
from morphene_kernel.runtime.commands import COMMANDS, DEFAULT
from morphene_kernel.runtime.memory import reachable
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import Word, annotation, plain, words_of
from morphene_kernel.syntax.prelude import is_from_prelude
from morphene_kernel.syntax.std import STD_BY_GLYPH, is_from_std

MAX_VALUES = 60  # that are followed from the top of each stack
MAX_SEARCHED = 30_000


def definition(rule: Rule) -> list[Word]:
    """A rule as its key, an arrow and its body."""
    if rule is DEFAULT:
        return [annotation("default rule")]
    if rule.number < 0:
        return [annotation(f"built-in \\{COMMANDS[str(rule.body)].name}")]
    return [*words_of(rule.key), annotation("→"), *words_of(rule.body)]


def meaning(rule: Rule, text: str, names: ContextNames) -> str:
    """What the rule does when it takes this text."""
    if rule is DEFAULT:
        return "Run its characters, one by one." if len(text) > 1 else COMMANDS["∩"].meaning
    if said := meaning_in_std(rule):
        return said
    if rule.command:
        return COMMANDS[str(rule.body)].meaning
    if isinstance(rule.body, Context):
        return f"Switch to {names.of(rule.body)}."
    return "Run the body, by the rules that were captured with it."


def meaning_in_std(rule: Rule) -> str | None:
    """The name and the purpose of one of `std`'s glyphs."""
    key = STD_BY_GLYPH.get(str(rule.key)) if is_from_std(rule) else None
    return f"`\\{key.name}`: {key.meaning}" if key else None


def contexts(state: State) -> list[Context]:
    """Those that the machine can still reach, nearest first. The search ends early in a huge state."""
    things = (thing for thing, _ in islice(reachable(state, MAX_VALUES), MAX_SEARCHED))
    return [thing for thing in things if isinstance(thing, Context) and thing.number is not None]


def own_rules(state: State, context: Context) -> Iterator[Rule]:
    """The rules that a context did not inherit, newest first."""
    rules = state.rules_of(context)
    return islice(rules.defined(), rules.count - context.inherited)


def all_rules(state: State) -> list[Rule]:
    """The rules of every context that can be reached, oldest first."""
    found = {rule for context in contexts(state) for rule in own_rules(state, context)}
    return sorted(found, key=lambda rule: rule.number)


def hidden_at_home(state: State, rules: Iterable[Rule]) -> set[Rule]:
    """Those of the rules that a newer one hides, in the context in which they were defined."""
    homes = {context.number: state.rules_of(context) for context in contexts(state)}
    return {rule for rule in rules if rule.home in homes and homes[rule.home].hides(rule)}


def in_one_line(rule: Rule, names: ContextNames) -> str:
    """Such as `"a" → "b"`, or `"⟦" → context ⟦`."""
    return plain(names.in_words(definition(rule)))


def where(rule: Rule) -> str:
    """Such as "on line 2 of cell [4]". Put the sentence in a `Linked`, to make a link of that."""
    if is_from_prelude(rule):
        return "from `%prelude`"
    return f"on {rule.place.address}" if rule.place else "built in"


def where_cell(rule: Rule) -> Output:
    """The same for a table."""
    if is_from_prelude(rule) or not rule.place:
        text = "%prelude" if rule.place else "built in"
        return Output(text, markup.muted(text))
    return Output(rule.place.address, markup.address(rule.place))


def with_place(rule: Rule, names: ContextNames) -> str:
    """Name a program's rule in a message, as in: the rule `"a" → "b"`, on line 2."""
    return f"the rule `{in_one_line(rule, names)}`, {where(rule)}"
