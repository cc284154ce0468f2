"""`%why`: what a key would do now, and which rule decides that."""

from collections.abc import Iterator, Sequence

from ipymotley import markup
from ipymotley.markup import Linked
from ipymotley.output import Output
from ipymotley.source import counted
from morphene_kernel.explain import descriptions, neighbours, panel
from morphene_kernel.explain.causes import likely_causes
from morphene_kernel.explain.names import ContextNames, key_text
from morphene_kernel.explain.rule_list import rule_table, sentence
from morphene_kernel.explain.typing_mistakes import key_meant
from morphene_kernel.model.values import ANY, Rule, Rules
from morphene_kernel.runtime.commands import COMMANDS, DEFAULT, KEYS
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.words import annotation, plain, words_of
from morphene_kernel.syntax.parser import without_strings
from morphene_kernel.syntax.prelude import is_from_prelude

MAX_RULES = 8  # in each table
MAX_BODY_CHARS = 400


def why_last_run(machine: MorpheneMachine) -> Output:
    """With no key: what a failed check would say of the last program, and which context is running."""
    state = machine.state
    causes = ["The program is paused."] if state.unfinished else []
    causes = [*causes, *likely_causes(machine)] or ["No string, arrow or `⿸` is left open."]
    if len(state.running) > 1:
        causes.append(f"Keys are now looked up in {ContextNames(state).of(state.running[-1])}.")
    how = markup.remark("To see the rule that a key would run, write the key after `%why`.")
    return markup.stacked([*map(sentence, causes), how])


def why_key(state: State, key: str) -> Output:
    """The rule that takes a key in the running context, and the rules that one might have expected."""
    rules, names = state.rules, ContextNames(state)
    key = key_meant(rules, key)
    rule, shown = rules.find(key), f"`{key_text(key)}`"
    hidden = [other for other in _rules_for(rules, key) if other is not rule]
    seen = {rule, *hidden}
    elsewhere = [other for other in descriptions.all_rules(state) if other.key == key and other not in seen]
    parts = list(_the_rule(state, names, key, rule))
    parts += _table(f"It hides {counted(len(hidden), 'older rule')} for {shown}:", hidden, names)
    captured, unseen = _rules_in_body(rules, rule)
    body = f"The body of `{key_text(rule.key)}`"
    parts += _table(f"{body} captured these rules for its characters:", captured, names)
    parts += _table(f"{body} does not see these rules, since they were defined too late:", unseen, names)
    hidden_there = descriptions.hidden_at_home(state, elsewhere)
    notes = ["hidden there by a newer rule" if other in hidden_there else "" for other in elsewhere]
    parts += _table(f"Rules for {shown} that do not apply in this context:", elsewhere, names, notes)
    if state.waiting and not state.waiting.captured:
        parts.append(sentence("A `→` is waiting, so the very next value becomes its body and does not run."))
    return markup.stacked(parts)


def _the_rule(state: State, names: ContextNames, key: str, rule: Rule) -> Iterator[Output]:
    shown, meaning = f"`{key_text(key)}`", descriptions.meaning(rule, key, names)
    here = f"{names.of(state.running[-1])} is running. " if len(state.running) > 1 else ""
    here = here[:1].upper() + here[1:]
    if rule is DEFAULT:
        does = "runs its characters one by one" if len(key) > 1 else "puts it in `$input`"
        near = neighbours.neighbours(state.rules, key) if len(key) > 1 else _longer_keys(state.rules, key)
        yield sentence(f"{here}{shown} has no rule, so the default rule {does}.")
        if near:
            yield sentence(Linked(neighbours.sentence_about(near), *(other.place for other in near)))
    elif rule.number < 0:
        yield sentence(f"{here}{shown} is the built-in command `\\{COMMANDS[key].name}`. {meaning}")
    else:
        runs = "runs" if rule.key == key else "is taken by"
        said = (
            f"{here}{shown} {runs} this rule of {names.in_sentence(rule.home)}, {descriptions.where(rule)}:"
        )
        yield sentence(Linked(said, rule.place))
        words = names.in_words([*words_of(rule.key), annotation("→"), *words_of(rule.body, MAX_BODY_CHARS)])
        yield Output(f"  {plain(words)}", markup.block("\u2003", panel.chips(words)))
        if not rule.captured or descriptions.meaning_in_std(rule):
            yield markup.remark(meaning)
        if len(key) > 1 and rule.key == key:
            yield markup.remark("A key this long runs through `⿷`, or as the whole of a program or a body.")
    if key == ANY:
        yield markup.remark(KEYS[-1].meaning)


def _rules_for(rules: Rules | None, key: str) -> Iterator[Rule]:
    """Every rule that would take this key if no newer one did, newest first, but for the default rule."""
    while rules and rules.older:
        if rules.newest.key in (key, ANY):
            yield rules.newest
        rules = rules.older


def _longer_keys(rules: Rules, start: str) -> list[Rule]:
    """The rules whose keys start with a character, such as `i(0)` for `i`."""
    fitting = (r for r in rules.defined() if start and isinstance(r.key, str) and r.key.startswith(start))
    return [rule for rule in fitting if not rules.hides(rule)][::-1]


def _rules_in_body(rules: Rules, rule: Rule) -> tuple[list[Rule], list[Rule]]:
    """The program's rules for a body's characters: those that it captured, and those that came later."""
    captured, body = rule.captured, rule.body
    if not (captured and isinstance(body, str)):
        return [], []
    code = without_strings(body).replace("\0", "") if is_from_prelude(captured.find('"')) else body
    texts = dict.fromkeys([body, *code] if captured.find(body) is DEFAULT else [body])
    then = dict.fromkeys(map(captured.find, texts))
    now = filter(None, map(rules.named, texts))
    return (
        [other for other in then if other.place and not is_from_prelude(other)],
        [other for other in now if other.number >= rule.number],
    )


def _table(
    heading: str, rules: Sequence[Rule], names: ContextNames, notes: Sequence[str] = ()
) -> list[Output]:
    if not rules:
        return []
    parts = [sentence(heading), rule_table(rules[:MAX_RULES], names, notes)]
    if len(rules) > MAX_RULES:
        parts.append(markup.remark(f"And {len(rules) - MAX_RULES:,} more."))
    return parts
