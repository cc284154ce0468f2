"""Notices for text that will run, but probably not as its writer meant."""

import re
from collections.abc import Iterator
from itertools import islice

from ipymotley.source import Source, shorten
from morphene_kernel.model.values import Context, Rules
from morphene_kernel.runtime.commands import DEFAULT, KEYS
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.state import State
from morphene_kernel.syntax.parser import program_text, without_strings
from morphene_kernel.syntax.prelude import is_from_prelude

MAX_CHARS_SEARCHED = 100_000
MAX_RULES_SEARCHED = 300

_GLYPHS = {f"\\{key.name}": key.glyph for key in KEYS}
_UNTYPED = re.compile(f"(?:{'|'.join(map(re.escape, _GLYPHS))})(?![a-z])")
_OPENING_QUOTE = re.compile(r"""(?:[ \t\n]|;.*+)*+(["'])""")
_FALSE_DOT = re.compile("[·•⋅・](?=[→⇉])")
_FALSE_SPACE = re.compile("[\u00a0\u202f]")
# A quote that is printed, defined or collected at once is being used as the character that it is.
_CURLY_QUOTE = re.compile(r"(?<![→⇉])[“”„‘’‚«»](?!\s*[→⇉⇇]|⿶(?:\s|\w|$)|⿶⿳(?![⿰-⿻]*[“”‘’]))")
_STRING = re.compile(r"""(["'])[^\W\d]{2}[\w ,.!?]*\1""")
_FALSE_ARROW = re.compile(r"(?<=[^→⇉])(->|=>|[⟶➔➜⇒⮕])(?=[^→⇉⇇⿶⿷])")
_SPACED_ARROW = re.compile(r"(?<=[^\s→⇉]) ([→⇉]) (?=\S)")
_NAME = re.compile(r"\\[a-z]{3,12}")


def for_program(machine: MorpheneMachine, source: Source) -> Iterator[str]:
    """The hints for a program that is about to be loaded."""
    state, text = machine.state, program_text(source.text)
    if machine.runs_by_name(text):
        return
    yield from _anywhere(state, source)
    yield from _misspelt_key(state.rules, text)
    if not state.waiting:
        yield from _in_code(state.rules, source, _surely_code(state.rules, text[:MAX_CHARS_SEARCHED]))


def _anywhere(state: State, source: Source) -> Iterator[str]:
    """Slips that are as likely inside a string, since a string may be a rule's body."""
    rules = state.rules
    if state.input and (found := _OPENING_QUOTE.match(source.text)) and is_from_prelude(rules.find(found[1])):
        yield (
            f"The string on {source.place(found.start(1))} adds to what an earlier cell left in `$input`. "
            "While `$collect` is empty, a `⿵` before it clears that."
        )
    if found := _UNTYPED.search(source.text):
        yield (
            f"`{found[0]}` on {source.place(found.start())} runs as {len(found[0])} characters. "
            f"Press Tab just after it to get `{_GLYPHS[found[0]]}`."
        )
    if found := _FALSE_DOT.search(source.text):
        yield (
            f"`{found[0]}` on {source.place(found.start())} is an ordinary key. "
            "The one that matches everything is `∙`: type `\\any` and press Tab."
        )
    if (found := _FALSE_SPACE.search(source.text)) and not rules.named(found[0]):
        yield f"There is a no-break space on {source.place(found.start())}. No rule for a space matches it."


def _surely_code(rules: Rules, text: str) -> str:
    """The part of a text that is certain not to be a string or a comment, with its offsets kept.

    Only a context can make strings and comments. We know how those of the prelude read, but no others.
    """
    defined = islice(rules.defined(), MAX_RULES_SEARCHED)
    has_own_context = any(isinstance(rule.body, Context) and not is_from_prelude(rule) for rule in defined)
    if has_own_context or rules.fallback is not DEFAULT or rules.count > MAX_RULES_SEARCHED:
        return ""
    return (without_strings(text) if is_from_prelude(rules.find('"')) else text).partition("⿸")[0]


def _in_code(rules: Rules, source: Source, code: str) -> Iterator[str]:
    """Slips in characters that have no rule, and get none in this program."""

    def first(pattern: re.Pattern[str], group: int = 0) -> re.Match[str] | None:
        defined = set(re.findall(r"(.)[→⇉]", code))
        matches = pattern.finditer(code)
        return next((m for m in matches if not rules.named(c := m[group][0]) and c not in defined), None)

    if is_from_prelude(rules.find('"')):
        if found := first(_CURLY_QUOTE):
            straight = "'" if found[0] in "‘’‚" else '"'
            yield (
                f"`{found[0]}` (U+{ord(found[0]):04X}) on {source.place(found.start())} is a curly quote, "
                f"which starts no string. Type a straight one, `{straight}`."
            )
    elif found := first(_STRING):
        yield (
            f"`{shorten(found[0], 30)}` on {source.place(found.start())} is not a string: each character "
            "replaces `$input`. For strings, put `%prelude` on the first line."
        )
    if found := first(_FALSE_ARROW):
        yield (
            f"`{found[0]}` on {source.place(found.start())} defines nothing. "
            "For `→`, type `\\define` and press Tab."
        )
    if found := _SPACED_ARROW.search(code):
        yield (
            f"The `{found[1]}` on {source.place(found.start(1))} takes the space after it as the next value. "
            "Write the key, the arrow and the body with no spaces between them."
        )
    if (found := first(_NAME)) and not _UNTYPED.match(found[0]) and (name := _closest(found[0], [*_GLYPHS])):
        yield (
            f"`{found[0]}` on {source.place(found.start())} runs as {len(found[0])} characters. "
            f"Did you mean `{name}`? Press Tab just after it to get `{_GLYPHS[name]}`."
        )


def _misspelt_key(rules: Rules, text: str) -> Iterator[str]:
    """A cell of one word runs the rule of that name, and does next to nothing if there is none."""
    word = text.strip()
    if not re.fullmatch(r"\w{2,40}", word) or any(rules.find(character) is not DEFAULT for character in word):
        return
    if rules.named(word):
        yield f"The rule `{word}` does not run, since the cell has white space beside its name."
        return
    keys = [rule.key for rule in islice(rules.defined(), MAX_RULES_SEARCHED) if not rules.hides(rule)]
    if key := _closest(word, [key for key in keys if isinstance(key, str) and 2 < len(key) <= 40]):
        yield f"No rule is named `{word}`, so its characters run one by one. Did you mean `{key}`?"


def _closest(word: str, choices: list[str]) -> str | None:
    if not choices:
        return None
    from difflib import get_close_matches

    return next(iter(get_close_matches(word, choices, n=1, cutoff=0.75)), None)
