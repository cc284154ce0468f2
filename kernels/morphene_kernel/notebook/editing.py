"""Tab, Shift+Tab and Enter."""

import re

from ipymotley import markup
from ipymotley.language import Completions, Draft
from ipymotley.output import Output
from morphene_kernel import explain, panel
from morphene_kernel.commands import COMMANDS, KEYS
from morphene_kernel.machine import MorpheneMachine
from morphene_kernel.values import ANY
from morphene_kernel.state import State
from morphene_kernel.words import aside, name_of, plain, spell

_NAME = re.compile(r"\\[a-z]*\Z")
_LONGEST_NAME = 1 + max(len(key.name) for key in KEYS)
# As the prelude reads a program: a rule's key, a comment, a string, a quote that stays open, or a bracket.
_PIECE = re.compile(r""".(?=[→⇉])|;[^\n]*|"[^"]*"|'[^']*'|(["'⿸⿹])""", re.DOTALL)


def complete(draft: Draft) -> Completions:
    """The glyph, once only one name fits. Until then, the names."""
    typed = _NAME.search(draft.text, max(0, draft.cursor - _LONGEST_NAME), draft.cursor)
    if not typed:
        return Completions(draft.cursor)
    names = {f"\\{key.name}": key.glyph for key in KEYS if key.name.startswith(typed[0][1:])}
    if len(names) > 1:
        return Completions(typed.start(), names, inserts=names)
    return Completions(typed.start(), {glyph: name for name, glyph in names.items()})


def inspect(machine: MorpheneMachine, draft: Draft) -> Output | None:
    """A cursor stands between two characters, so both are explained."""
    program = draft.text.removesuffix("\n")
    typed = complete(draft).choices
    if machine.runs_by_name(program):
        texts = [program]
    elif len(typed) == 1:
        texts = list(typed)
    else:
        beside = draft.text[max(0, draft.cursor - 1) : draft.cursor + 1]
        texts = list(dict.fromkeys(beside.strip("\n") or beside))
    if not texts:
        return None
    parts = [_entry(machine.state, text) for text in texts]
    parts.append(markup.remark(f"In the current context, {name_of(machine.state.running[-1])}."))
    return Output("\n".join(part.text for part in parts), markup.join(part.html or "" for part in parts))


def _entry(state: State, text: str) -> Output:
    rule = state.rules.find(text)
    definition, sentences = explain.definition(rule), [explain.meaning(rule, text)]
    if rule.origin:
        sentences.append(f"Defined by {rule.origin}.")
    if text in COMMANDS and rule.number > 0:
        sentences.append(f"This hides the built-in `\\{COMMANDS[text].name}`.")
    if text == ANY:
        sentences.append(KEYS[-1].meaning)
    if rule is state.rules.fallback and rule.number:
        definition = [aside("is taken by"), *definition]
    heading = definition if rule.number > 0 and rule.key == text != ANY else spell(text) + definition
    meaning = " ".join(sentences)
    html = markup.block(panel.chips(heading)) + markup.block(markup.prose(meaning))
    return Output(f"{plain(heading)}\n  {meaning}", html)


def is_complete(draft: Draft) -> bool:
    """A guess, since any character may have been redefined. So an empty line always ends the entry."""
    if draft.text.endswith("\n"):
        return True
    found = _PIECE.findall(draft.text)
    waits = draft.text.endswith(("→", "⇉"))
    return not (waits or '"' in found or "'" in found or found.count("⿸") > found.count("⿹"))
