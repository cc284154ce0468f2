"""Comments, quoted strings and free layout, in morphene."""

from ipymotley.source import Source
from morphene_kernel.commands import back
from morphene_kernel.values import Rule
from morphene_kernel.state import State

PRELUDE = Source(
    # A string's context adds every character to $input, until its own quote goes back.
    '⿸∙→∪"→⿴⿹⿶"⇉⿵'
    "⿸∙→∪'→⿴⿹⿶'⇉⿵"
    # A comment's context drops every character, until a newline goes back.
    "⿸∙→∅\n→⿴⿹⿶;⇉⿵"
    # White space leaves $input alone.
    "\n→∅\t→∅ →∅",
    name="%prelude",
)


def is_from_prelude(rule: Rule) -> bool:
    return rule.origin == PRELUDE.name


def comment_end(state: State) -> Rule | None:
    """The rule that ends a comment, if the machine is in one: a context that only a newline leaves."""
    rules = state.rules
    rule = rules.named("\n")
    return rule if rule and rule.command is back and rules.fallback.body == "∅" else None
