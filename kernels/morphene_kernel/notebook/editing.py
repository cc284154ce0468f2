"""Answers Tab, Shift+Tab, and Enter in a console."""

import re

from ipymotley import markup
from ipymotley.language import Completions, Draft
from ipymotley.output import Output
from ipymotley.record import STD
from morphene_kernel.explain import descriptions, panel
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.model.values import ANY
from morphene_kernel.runtime.commands import COMMANDS, KEYS
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import annotation, plain, words_of
from morphene_kernel.syntax.parser import is_unfinished, program_text
from morphene_kernel.syntax.std import STD_KEYS

_NAME = re.compile(r"\\[a-z]*\Z")
_LONGEST_NAME = 1 + max(len(key.name) for keys in (KEYS, STD_KEYS) for key in keys)


def complete(state: State, draft: Draft) -> Completions:
    """After a backslash, offer the names that fit, or the glyph once only one does.

    `std` never makes a command longer to type: `\\pr` stays `\\print`, although there is `\\previous`.
    """
    typed = _NAME.search(draft.text, max(0, draft.cursor - _LONGEST_NAME), draft.cursor)
    if not typed:
        return Completions(draft.cursor)
    start = typed[0][1:]
    names = {f"\\{key.name}": key.glyph for key in KEYS if key.name.startswith(start)}
    # The `%use std` may be in this very cell, so a name that can only be one of its own is always offered.
    if not names or (len(names) > 1 and any(library.key == STD for library in state.libraries)):
        names |= {f"\\{key.name}": key.glyph for key in STD_KEYS if key.name.startswith(start)}
    if len(names) > 1:
        return Completions(typed.start(), names, inserts=names)
    return Completions(typed.start(), {glyph: name for name, glyph in names.items()})


def inspect(machine: MorpheneMachine, draft: Draft) -> Output | None:
    """Explain the characters on both sides of the cursor."""
    program = program_text(draft.text)
    typed = complete(machine.state, draft).choices
    if machine.runs_by_name(program):
        texts = [program]
    elif len(typed) == 1:
        texts = list(typed)
    else:
        beside = draft.text[max(0, draft.cursor - 1) : draft.cursor + 1]
        texts = list(dict.fromkeys(beside.strip("\n") or beside))
    if not texts:
        return None
    names = ContextNames(machine.state)
    parts = [_entry(machine.state, names, text) for text in texts]
    parts.append(markup.remark(f"By the rules of {names.of(machine.state.running[-1])}."))
    return Output("\n".join(part.text for part in parts), markup.join(part.html or "" for part in parts))


def _entry(state: State, names: ContextNames, text: str) -> Output:
    rule = state.rules.find(text)
    definition, sentences = descriptions.definition(rule), [descriptions.meaning(rule, text, names)]
    if rule.place:
        sentences.append(f"The rule is {descriptions.where(rule)}.")
    if text in COMMANDS and rule.number > 0:
        sentences.append(f"This hides the built-in `\\{COMMANDS[text].name}`.")
    if text == ANY:
        sentences.append(KEYS[-1].meaning)
    if rule is state.rules.fallback and rule.number:
        definition = [annotation("is taken by"), *definition]
    heading = definition if rule.number > 0 and rule.key == text != ANY else words_of(text) + definition
    meaning = markup.Linked(" ".join(sentences), rule.place)
    heading = names.in_words(heading)
    html = markup.block(panel.chips(heading)) + markup.block(markup.prose(meaning))
    return Output(f"{plain(heading)}\n  {meaning}", html)


def is_complete(draft: Draft) -> bool:
    """A guess, since any character may have been redefined. So an empty line always ends the entry."""
    return draft.text.endswith("\n") or not is_unfinished(draft.text)
