"""Likely causes of a wrong answer: what a program left open, and its rules that never fired."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from ipymotley.markup import Linked
from ipymotley.source import Place, counted
from morphene_kernel.explain import descriptions
from morphene_kernel.explain.mistakes import MistakeFinder
from morphene_kernel.explain.names import ContextNames, key_text
from morphene_kernel.explain.typing_mistakes import FALSE_DOTS, GLYPHS
from morphene_kernel.model.values import Context, Rule
from morphene_kernel.runtime.commands import DEFAULT, comment_end, is_in_string
from morphene_kernel.runtime.machine import MAX_DEFINITIONS_RECORDED, MorpheneMachine
from morphene_kernel.runtime.state import State
from morphene_kernel.syntax.parser import without_strings
from morphene_kernel.syntax.prelude import is_from_prelude

MAX_RULES = 4
MAX_RULES_SEARCHED = 300
_COMMAND_NAME = re.compile(f"(?:{'|'.join(map(re.escape, GLYPHS))})(?![a-z])")


def likely_causes(machine: MorpheneMachine) -> Iterator[str]:
    """Sentences about the cell whose record the machine has."""
    state, names = machine.state, ContextNames(machine.state)
    if left_open := _left_open(state):
        yield left_open
    yield from islice(_names_in_bodies(state), 1)
    unfired = _unfired(state)
    # A rule that has a reason is the likelier cause, so it goes first.
    homes = {context.number: context for context in descriptions.contexts(state)} if unfired else {}
    reasons = [
        (rule, _reason(machine, names, rule, homes.get(rule.home))) for rule in unfired[:MAX_RULES_SEARCHED]
    ]
    for rule, (reason, other) in sorted(reasons, key=lambda pair: not pair[1][0])[:MAX_RULES]:
        said = f"T{descriptions.with_place(rule, names)[1:]}, never fired. {reason}".rstrip()
        yield Linked(said, rule.place, other.place if other else None)
    if len(unfired) > MAX_RULES:
        yield f"{counted(len(unfired) - MAX_RULES, 'more rule')} never fired."


def _left_open(state: State) -> str | None:
    if state.unfinished:
        return None
    if state.waiting:
        return f"The last `{state.waiting.glyph}` is still waiting for its body."
    if comment_end(state):
        return "The program ends inside a comment."
    if is_in_string(state):
        return "The program ends inside a string, whose closing quote is missing."
    if len(state.open) > 1:
        return "A `⿸` has no `⿹`, so the rules after it went into a context that is still open."
    return None


def _names_in_bodies(state: State) -> Iterator[str]:
    """A name such as `\\print` may be data in a string, so it is suspected only if the answer is wrong."""
    for definition in islice(state.host.record.defined.values(), MAX_RULES_SEARCHED):
        rule: Rule = definition.value
        if not (rule.captured and isinstance(rule.body, str) and rule.captured.find("\\") is DEFAULT):
            continue
        if found := _COMMAND_NAME.search(without_strings(rule.body)):
            yield Linked(
                f"The body of `{key_text(rule.key)}`, {descriptions.where(rule)}, has the name `{found[0]}`. "
                f"Press Tab just after it to get `{GLYPHS[found[0]]}`.",
                rule.place,
            )


def _unfired(state: State) -> list[Rule]:
    """A loop, or each case, may run one definition many times. It counts as fired if any of those fired."""
    record = state.host.record
    if len(record.defined) >= MAX_DEFINITIONS_RECORDED:
        return []  # one that was not recorded may have fired
    written: dict[tuple[Place | None, str], Rule] = {}
    fired = set()
    for fingerprint, definition in record.defined.items():
        rule: Rule = definition.value
        same = rule.place, key_text(rule.key)
        written[same] = rule
        if record.fired[fingerprint] or is_from_prelude(rule):
            fired.add(same)
    return [rule for same, rule in written.items() if same not in fired]


def _reason(
    machine: MorpheneMachine, names: ContextNames, rule: Rule, home: Context | None
) -> tuple[str, Rule | None]:
    """A fact that may explain why a rule never fired, or "". With it comes any other rule that it names."""
    state, key = machine.state, rule.key
    if not isinstance(key, str):
        return "Its key is not a text, and only a text is looked up.", None
    if (ran := _ran_instead(machine, rule)) and ran.key != key:
        said = f"The `{key_text(ran.key)}` before its arrow already has a rule, {descriptions.where(ran)}"
        return f"{said}, so it ran and did not become the key.", ran
    if not key:
        return "Its key is empty, since `$input` held no text at its arrow.", None
    if key.isspace() and re.fullmatch(rf"[^→⇉]?\w{key}[→⇉].", _written_before(rule, 5), re.DOTALL):
        return "Its key is the white space before its arrow, which replaced `$input`.", None
    if len(key) == 1 and key in FALSE_DOTS:
        return "The key that matches everything is `∙`: type `\\any` and press Tab.", None
    if home:
        rules = state.rules_of(home)
        own = list(islice(descriptions.own_rules(state, home), MAX_RULES_SEARCHED))
        if rule in own and rules.hides(rule):
            return f"It is hidden by {descriptions.with_place(rules.find(key), names)}.", rules.find(key)
        is_unused = not any(state.host.record.fired[other.fingerprint] for other in own)
        if rule in own and rule.home and is_unused and home not in state.running:
            return f"It is in {names.of(home)}, and applies only after a switch to that.", None
    if caller := _older_caller(state, rule):
        return (
            f"The body of `{key_text(caller.key)}`, {descriptions.where(caller)}, has its key, but runs by "
            "the rules from before it was defined. Define it first, or call it with `⿷`."
        ), caller
    if len(key) > 1 and _is_written_as_code(state, rule):
        return "A program is read one character at a time, so a longer key has to be run with `⿷`.", None
    return "", None


def _ran_instead(machine: MorpheneMachine, rule: Rule) -> Rule | None:
    """The rule of the character before this rule's arrow, if that ran."""
    if not (rule.place and isinstance(machine.observer, MistakeFinder)):
        return None
    return machine.observer.ran_before_arrow.get(rule.place.source.place(rule.place.offset - 1))


def _written_before(rule: Rule, most: int) -> str:
    """The last characters that had been read when a rule was defined."""
    end = rule.place.offset + 1 if rule.place else 0
    return rule.place.source.text[max(0, end - most) : end] if rule.place else ""


def _older_caller(state: State, rule: Rule) -> Rule | None:
    """An expansion that fired and names this rule, but captured its rules too early to see it."""
    for other in islice(state.rules.defined(), MAX_RULES_SEARCHED):
        body = other.body
        if not (other.captured and other.number < rule.number and isinstance(body, str)):
            continue
        has_key = rule.key in {body, *without_strings(body)} and f"{rule.key}⿷" not in body
        if has_key and state.host.record.fired[other.fingerprint]:
            return other
    return None


def _is_written_as_code(state: State, rule: Rule) -> bool:
    """Whether the key stands outside quotes in the program that defined it, as if that could call it."""
    text, key = rule.place.source.text if rule.place else "", str(rule.key)
    is_quoted = is_from_prelude(state.rules.find('"')) and (f'"{key}"' in text or f"'{key}'" in text)
    return is_quoted and key in _words_in_code(text)


@lru_cache(maxsize=1)
def _words_in_code(program: str) -> set[str]:
    return set(without_strings(program).split())
