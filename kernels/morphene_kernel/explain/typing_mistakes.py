"""Text that is probably not what its writer meant to type, such as `\\print` for `⇇`.

Any character may be in a string, in a comment or redefined, and only a run can tell. So a pattern only finds
the places that are worth a look, and its check is made when the machine is about to read that character.
"""

import re
from collections.abc import Callable
from itertools import islice

from ipymotley.explain.spelling import closest
from ipymotley.markup import Linked
from ipymotley.record import STD
from ipymotley.source import Place, shorten
from morphene_kernel.explain import descriptions
from morphene_kernel.explain.neighbours import MAX_RULES_SEARCHED
from morphene_kernel.model.values import Context, Rules
from morphene_kernel.runtime.commands import DEFAULT, KEYS, bind, comment_end, define, nothing
from morphene_kernel.runtime.state import State
from morphene_kernel.syntax.std import STD_BY_GLYPH, STD_KEYS

# It gets the state, and the text that its pattern matched. It returns the notice, if there is a mistake.
Check = Callable[[State, Place], str | None]
CHECKS: dict[Check, re.Pattern[str]] = {}

GLYPHS = {f"\\{key.name}": key.glyph for key in KEYS} | {f"\\{key.name}": key.glyph for key in STD_KEYS}
FALSE_DOTS = "·•⋅・"
_CURLY = "[“”„‘’‚«»]"


def key_meant(rules: Rules, typed: str) -> str:
    """For a magic's argument: the glyph that a name such as `\\print` stands for, or else the text itself."""
    return GLYPHS[typed] if typed in GLYPHS and not rules.named(typed) else typed


def looks_for(pattern: str) -> Callable[[Check], Check]:
    """Add the decorated function to `CHECKS`."""

    def register(check: Check) -> Check:
        CHECKS[check] = re.compile(pattern)
        return check

    return register


def has_no_rules(state: State, text: str) -> bool:
    """Whether each of these characters would only replace `$input`."""
    return all(state.rules.find(character) is DEFAULT for character in text)


@looks_for(r"\\[a-z]{3,12}")
def _name_without_tab(state: State, found: Place) -> str | None:
    if not has_no_rules(state, "\\"):
        return None
    said = f"`{found.text}` on {found} runs as {found.length} characters."
    if found.text in GLYPHS:
        return f"{said} Press Tab just after it to get `{GLYPHS[found.text]}`."
    name = closest(found.text, GLYPHS) if has_no_rules(state, found.text) else None
    return name and f"{said} Did you mean `{name}`? Press Tab just after it to get `{GLYPHS[name]}`."


@looks_for(f"[{FALSE_DOTS}](?=→[∪∅])")
def _false_dot(state: State, found: Place) -> str | None:
    if len(state.open) == 1 or not has_no_rules(state, found.text):
        return None
    return (
        f"`{found.text}` on {found} is an ordinary key. "
        "The one that matches everything is `∙`: type `\\any` and press Tab."
    )


@looks_for("[\u00a0\u202f](?![→⇉⇇⿶])")
def _no_break_space(state: State, found: Place) -> str | None:
    if has_no_rules(state, " ") or not has_no_rules(state, found.text):
        return None
    return f"There is a no-break space on {found}. The rule for a space does not match it."


# A curly quote may be data. It is not if the next letter replaces it, or if a pair encloses a rule's body.
@looks_for(rf"{_CURLY}(?:\w|(?=.{{1,200}}?{_CURLY}⿶ ?\S{{1,40}}⇉))")
def _curly_quote(state: State, found: Place) -> str | None:
    quote = found.text[0]
    straight = "'" if quote in "‘’‚" else '"'
    if not has_no_rules(state, found.text) or not isinstance(state.rules.find(straight).body, Context):
        return None
    return (
        f"`{quote}` (U+{ord(quote):04X}) on {found} is a curly quote, which starts no string. "
        f"Type a straight one, `{straight}`."
    )


# Words in quotes, or any text in quotes that is then made a rule's body.
@looks_for(r"""(["'])(?:[^\W\d]{2}[\w ,.!?]*\1|[^"'\n→⇉]{2,200}\1(?=⿶ ?\S{1,40}⇉⿵))""")
def _string_without_rules(state: State, found: Place) -> str | None:
    is_body = found.source.text.startswith("⿶", found.offset + found.length)
    if not has_no_rules(state, found.text[0] if is_body else found.text.replace(" ", "")):
        return None
    return (
        f"`{shorten(found.text, 30)}` on {found} is not a string, since no rule makes it one. "
        "For strings, put `%prelude` on the first line of the notebook."
    )


# Before an arrow it is a key, and before a command that takes `$input` it is data.
@looks_for(f"[{''.join(STD_BY_GLYPH)}](?![→⇉⇇⿶])")
def _std_not_loaded(state: State, found: Place) -> str | None:
    if not has_no_rules(state, found.text) or any(library.key == STD for library in state.libraries):
        return None
    return f"`{found.text}` on {found} has no rule. For the one in the standard library, add `%use std`."


@looks_for(r"(?<=[^→⇉])(?:->|=>|[⟶➔➜⇒⮕])[^→⇉⇇⿶⿷]")
def _false_arrow(state: State, found: Place) -> str | None:
    # Its first character is lost to the second, so it cannot be meant as a value.
    if not has_no_rules(state, found.text[:2]):
        return None
    return f"`{found.text[:-1]}` on {found} defines nothing. For `→`, type `\\define` and press Tab."


@looks_for(r"[→⇉](?<=[^\s→⇉] [→⇉])(?= \S)")
def _spaced_arrow(state: State, found: Place) -> str | None:
    if state.rules.find(found.text).command not in (define, bind):
        return None
    return (
        f"The `{found.text}` on {found} takes the space after it as the next value. "
        "Write the key, the arrow and the body with no spaces between them."
    )


@looks_for(r"\A\s*\w{2,40}\s*\Z")
def _misspelt_key(state: State, found: Place) -> str | None:
    """A program of one word runs the rule of that name, and does next to nothing if there is none."""
    word, rules = found.text.strip(), state.rules
    if not has_no_rules(state, word):
        return None
    if rule := rules.named(word):
        said = f"The rule for `{word}`, {descriptions.where(rule)}, does not run"
        return Linked(f"{said}, since there is white space beside its name.", rule.place)
    keys = (rule.key for rule in islice(rules.defined(), MAX_RULES_SEARCHED) if not rules.hides(rule))
    key = closest(word, (key for key in keys if isinstance(key, str) and len(key) > 1))
    if not (key and (rule := rules.named(key))):
        return None
    said = f"No rule is named `{word}`, so its characters run one by one."
    return Linked(f"{said} Did you mean `{key}`, {descriptions.where(rule)}?", rule.place)


@looks_for(r"\A.*\S")
def _inside_old_comment(state: State, found: Place) -> str | None:
    """The machine ends the prelude's comments itself, so one that is still open is the program's own kind."""
    if not (comment_end(state) and all(state.rules.find(c).command is nothing for c in found.text)):
        return None
    return (
        f"The text on {found} does not run, since the program before it ended inside a comment. "
        "Add an empty line to the end of that program."
    )


# A library that is right in its own notebook can fail these, so `%use` does not hide their notices.
DEPEND_ON_USER = (_string_without_rules, _std_not_loaded)
