"""The program that `%prelude` runs: comments, quoted strings and free layout, written in morphene."""

from ipymotley.source import Source
from morphene_kernel.model.values import Rule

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
    """Whether `%prelude` defined this rule."""
    return rule.origin == PRELUDE.name
