"""What the kernel knows of `std.morphene`: the name that Tab turns into each glyph, and what it does."""

from typing import NamedTuple

from ipymotley.record import STD
from morphene_kernel.model.values import Rule


class StdKey(NamedTuple):
    """A glyph that `std` defines."""

    glyph: str
    name: str  # typed after a backslash, like a command's
    meaning: str


STD_KEYS = (
    StdKey("↧", "store", "Move `$input` to the active stack."),
    StdKey("⇅", "swap", "Swap the top two values of the active stack."),
    StdKey("◈", "case", "Pop a value `v`, and run the rule `k(v)`, where `k` is `$input`."),
    StdKey("⊞", "increment", "Add 1 to the bits on the active stack, whose lowest is on top."),
    StdKey("⊟", "decrement", "Subtract 1 from the bits on the active stack, whose lowest is on top."),
    StdKey("⊳", "next", "Replace the ASCII character in `$input` with the one after it."),
    StdKey("⊲", "previous", "Replace the ASCII character in `$input` with the one before it."),
    StdKey("⌜", "quote", "Start a string, which ends at `⌝`."),
    StdKey("⌝", "unquote", "End a string. Outside a string, add this character to `$input`."),
    StdKey("⍝", "comment", "Ignore the rest of the line."),
)
STD_BY_GLYPH = {key.glyph: key for key in STD_KEYS}
# Every character that runs outside its strings and comments. A test holds this to the file.
USED_BY_STD = (*STD_BY_GLYPH, *"∙→⇉∪∅⿰⿱⿲⿳⿴⿵⿶⿷⿸⿹☖☗")


def is_from_std(rule: Rule) -> bool:
    """Whether `%use std` defined this rule."""
    return rule.origin == STD
