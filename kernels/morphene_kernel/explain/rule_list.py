"""`%rules`, and the tables of rules that `%why` shows."""

from collections.abc import Sequence
from textwrap import indent

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from morphene_kernel.explain import descriptions, neighbours, panel
from morphene_kernel.explain.names import ContextNames, key_text
from morphene_kernel.explain.typing_mistakes import key_meant
from morphene_kernel.model.values import Rule
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import plain
from morphene_kernel.syntax.prelude import is_from_prelude
from morphene_kernel.syntax.std import is_from_std

MAX_RULES = 300


def sentence(text: str) -> Output:
    """A line of ordinary text, which may be a `Linked`."""
    return Output(text, markup.block(markup.prose(text)))


def rule_table(
    rules: Sequence[Rule], names: ContextNames, notes: Sequence[str] = (), columns: Sequence[str] = ()
) -> Output:
    """Each rule with its context, its address, and its note if there are notes."""
    lines, rows = [columns] if columns else [], []
    for index, rule in enumerate(rules):
        where, context = descriptions.where_cell(rule), names.label(rule.home)
        words, note = names.in_words(descriptions.definition(rule)), notes[index : index + 1]
        lines.append([plain(words), context, where.text, *note])
        rows.append([panel.chips(words), context, where.html or "", *note])
    return Output(indent(markup.text_table(lines), "" if columns else "  "), markup.table(columns, rows))


def rule_list(state: State, key: str | None) -> Output:
    """The rules of every context that can be reached, or those that have to do with one key."""
    every, names = descriptions.all_rules(state), ContextNames(state)
    if key is not None:
        return _rules_for(state, names, every, key_meant(state.rules, key))
    if not every:
        return markup.remark("There are no rules yet.")
    own = [rule for rule in every if not (is_from_prelude(rule) or is_from_std(rule))]
    parts = _counted_table(state, names, own or every)
    for magic, is_from in (("%prelude", is_from_prelude), ("%use std", is_from_std)):
        if own and (folded := list(filter(is_from, every))):
            said = f"{counted(len(folded), 'more rule')} came from `{magic}`."
            table = markup.stacked(_counted_table(state, names, folded))
            parts.append(Output(said, markup.folded(markup.muted(markup.prose(said)), table.html or "")))
    return markup.stacked(parts)


def _rules_for(state: State, names: ContextNames, every: list[Rule], key: str) -> Output:
    keyed = [r for r in every if r.key == key or (key and isinstance(r.key, str) and r.key.startswith(key))]
    callers = [
        r for r in every if key.strip() and isinstance(r.body, str) and key in r.body and r not in keyed
    ]
    parts = _counted_table(state, names, keyed) if keyed else []
    if not keyed:
        near = neighbours.neighbours(state.rules, key)
        said = f"No rule that a program defined has a key that starts with `{key_text(key)}`."
        said += f" {neighbours.sentence_about(near)}" if near else ""
        parts.append(sentence(markup.Linked(said, *(rule.place for rule in near))))
    if callers:
        parts.append(sentence(f"`{key_text(key)}` is in the body of {counted(len(callers), 'other rule')}:"))
        parts += _counted_table(state, names, callers)
    return markup.stacked(parts)


def _counted_table(state: State, names: ContextNames, rules: Sequence[Rule]) -> list[Output]:
    shown, fired = rules[:MAX_RULES], []
    hidden = descriptions.hidden_at_home(state, shown)
    for rule in shown:
        times = state.host.times_fired(rule.fingerprint)
        fired.append((f"{times:,}" if times else "never") + (" (now hidden)" if rule in hidden else ""))
    parts = [rule_table(shown, names, fired, ["Rule", "Context", "Where", "Fired"])]
    if len(rules) > MAX_RULES:
        said = f"The first {MAX_RULES} of {counted(len(rules), 'rule')}. `%rules KEY` picks some out."
        parts.append(markup.remark(said))
    return parts
