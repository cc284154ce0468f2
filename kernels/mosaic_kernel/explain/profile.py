"""The rows of `%profile`. Only patterns are listed, since input and output take no steps."""

from collections.abc import Iterator

from ipymotley.language import RuleCount
from mosaic_kernel.explain import chips
from mosaic_kernel.model.program import Pattern
from mosaic_kernel.runtime.machine import MosaicMachine


def rule_counts(machine: MosaicMachine) -> Iterator[RuleCount]:
    """The patterns of all the cell's programs, or of the earlier one that it continued or checked."""
    record = machine.host.record
    patterns: list[Pattern] = [each.value for each in record.defined.values()] or machine.program.patterns
    return (_row(each, record.fired[each.key]) for each in patterns)


def _row(pattern: Pattern, fired: int) -> RuleCount:
    return RuleCount("", chips.brief(pattern.place), lambda: pattern.place, fired)
