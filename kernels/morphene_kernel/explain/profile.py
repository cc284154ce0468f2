"""How often each rule fired in one cell, for `%profile`."""

from collections.abc import Hashable, Iterator

from ipymotley.language import RuleCount
from ipymotley.source import shorten
from morphene_kernel.explain import descriptions
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.model.values import Rule
from morphene_kernel.runtime.state import State

WIDTH = 60


def rule_counts(state: State) -> Iterator[RuleCount]:
    """The rules that can be reached, and those that fired but went with their context or their case."""
    record, names = state.host.record, ContextNames(state)
    rules: dict[Hashable, Rule] = {rule.fingerprint: rule for rule in descriptions.all_rules(state)}
    rules |= {key: definition.value for key, definition in record.defined.items() if record.fired[key]}
    for key, rule in rules.items():
        yield _row(rule, names, record.fired[key])
    for key, times in record.fired.items():
        if key not in rules:
            yield RuleCount("", "(a rule that %rules no longer lists)", lambda: None, times)


def _row(rule: Rule, names: ContextNames, times: int) -> RuleCount:
    text = shorten(descriptions.in_one_line(rule, names), WIDTH)
    if rule.home:
        text += f" in {names.label(rule.home)}"
    return RuleCount("", text, lambda: rule.place, times)
