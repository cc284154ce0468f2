"""Explains a wrong answer: the wanted machine beside the one found, and the rules that never fired."""

import re
from collections.abc import Iterator
from itertools import filterfalse, islice

from ipymotley import markup
from ipymotley.markup import Tone
from ipymotley.output import Output
from ipymotley.source import shorten
from morphene_kernel.explain import descriptions, panel
from morphene_kernel.model.values import Context, Rule
from morphene_kernel.runtime.commands import DEFAULT, comment_end
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.summary import ACTIVE, summarise
from morphene_kernel.runtime.words import name_of, plain, words_of
from morphene_kernel.syntax.prelude import is_from_prelude

MAX_RULES = 4
MAX_RULES_SEARCHED = 300
_LINE = re.compile(
    rf"^((?:{ACTIVE})?(\$input|\$collect|first|second|another second|running|chosen|open|defined"
    r"|[→⇉] waits with|queue))  +(.*)",
    re.MULTILINE,
)


def panels(state: State, expected: str) -> Output | None:
    """Each part of the machine, expected beside found. None if the expected text describes no machine."""
    wanted = {line[2]: (line[1], shorten(line[3], 200)) for line in _LINE.finditer(expected)}
    if not wanted:
        return None
    found = {summary.label: summary for summary in summarise(state)}
    texts, rows = [["", "", "expected", "found"]], []
    for label in {**found, **wanted}:
        summary, (title, text) = found.get(label), wanted.get(label, ("", ""))
        got = summary.text() if summary else "not shown"
        differs = not summary or (title, text) != (summary.title, got)
        if summary and title and title != summary.title:
            text += " (not active)" if summary.active else " (active)"
        text = text or "not mentioned"
        texts.append(["✗" * differs, summary.title if summary else label, text, got])
        rows.append(
            [
                panel.title(summary) if summary else markup.muted(label),
                markup.code(markup.mark(text, Tone.DIFFERS) if differs else text),
                panel.values(summary, 0 if differs else None, Tone.DIFFERS) if summary else markup.muted(got),
            ]
        )
    return Output(markup.text_table(texts), markup.table(["", "Expected", "Found"], rows))


def likely_causes(machine: MorpheneMachine) -> Iterator[str]:
    """Sentences on what the program left unfinished, and on its rules that never fired."""
    state = machine.state
    if state.waiting:
        yield f"The last `{state.waiting.glyph}` is still waiting for its body."
    elif state.rules.fallback.body == "∪" and not comment_end(state):
        yield "The program ends inside a string, whose closing quote is missing."
    elif len(state.open) > 1:
        yield "A `⿸` has no `⿹`, so the rules after it went into a context that is still open."
    unfired = (definition.value for definition in machine.host.record.unfired())
    for rule in islice(filterfalse(is_from_prelude, unfired), MAX_RULES):
        name = descriptions.with_place(rule)
        yield f"T{name[1:]}, never fired{_why_not(state, rule)}."


def _why_not(state: State, rule: Rule) -> str:
    key = rule.key
    if key == "":
        return ": its key is empty, since `$input` was empty at its arrow"
    if isinstance(key, str) and key.isspace() and state.rules.find(" ") in (DEFAULT, rule):
        return ": white space before its arrow replaced `$input`, and became its key"
    if not isinstance(key, str):
        return ": only a text is looked up, and its key is not one"
    if home := _context_of(state, rule):
        rules = state.rules_of(home)
        if rules.hides(rule):
            return f": it is hidden by {descriptions.with_place(rules.find(key))}"
        if home.number and home not in state.running:
            return f": it is in context {name_of(home)}, and applies only after a switch to that"
    if caller := _older_caller(state, rule):
        return (
            f": the body of {plain(words_of(caller))} has its key, but runs by the rules from before it was "
            "defined. Define it first, or call it with `⿷`"
        )
    if len(key) > 1:
        return ": a program is read one character at a time, so a longer key has to be run with `⿷`"
    return ""


def _context_of(state: State, rule: Rule) -> Context | None:
    return next((c for c in descriptions.contexts(state) if rule in descriptions.own_rules(state, c)), None)


def _older_caller(state: State, rule: Rule) -> Rule | None:
    """An expansion that names this rule, but captured its rules too early to see it."""
    for other in islice(state.rules.defined(), MAX_RULES_SEARCHED):
        is_older = other.captured and other.number < rule.number
        if is_older and isinstance(other.body, str) and rule.key in {other.body, *other.body}:
            return other
    return None
