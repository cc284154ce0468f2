"""The rules that a notebook holds, grouped by the cell that defined or undefined them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from ipymotley.source import Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items, same
from modal_kernel.model.patterns import Pattern

Owner: TypeAlias = object  # a cell's id, or a new object for a cell that has none
Rank: TypeAlias = tuple[int, int]  # a cell's position and a rule's index: the lower, the older
BEFORE_RULES: Rank = (-1, -1)  # the rank of definitions and lambdas, which go first at their place


class Rule:
    """What `<>` defines."""

    def __init__(
        self,
        left: Items,
        right: Items,
        index: int,
        source: Source,
        dialect: Dialect,
        pattern: Pattern | None = None,
    ) -> None:
        self.left = left
        self.right = right
        self.index = index  # among all that its cell defined, so an undefined rule leaves a gap
        self.source = source  # of the program that defined it
        self.dialect = dialect
        self.pattern = pattern or Pattern(left, dialect)
        self.left_text = self.pattern.text


@dataclass(frozen=True, eq=False)
class CellRules:
    """What one cell did to the rules."""

    owner: Owner
    dialect: Dialect
    rules: tuple[Rule, ...] = ()
    undefined: tuple[str, ...] = ()  # left sides, each of which takes away a rule of an earlier cell
    defined: int = 0  # how many rules it defined, counting those that it took away again

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, CellRules)
            and (self.owner, self.dialect) == (other.owner, other.dialect)
            and (self.undefined, self.defined) == (other.undefined, other.defined)
            and [rule.left_text for rule in self.rules] == [rule.left_text for rule in other.rules]
            and same(tuple(rule.right for rule in self.rules), tuple(rule.right for rule in other.rules))
        )


@dataclass(frozen=True)
class RuleSet:
    """All the rules, of both dialects. It never changes: `with_cell` makes a new one."""

    cells: tuple[CellRules, ...] = ()
    # The cell whose program is running. If it has run before, a later cell may have undefined its old rules.
    # That must not take away its new ones until it has ended.
    running_owner: Owner = field(default=None, compare=False)

    def position(self, owner: Owner) -> int:
        """Where this cell's rules are, or where they would be added."""
        return next((at for at, cell in enumerate(self.cells) if cell.owner == owner), len(self.cells))

    def with_cell(self, cell: CellRules) -> "RuleSet":
        """With these in place of the same owner's earlier rules, or else at the end."""
        at = self.position(cell.owner)
        return replace(self, cells=(*self.cells[:at], cell, *self.cells[at + 1 :]))

    def in_force(self, dialect: Dialect | None = None) -> Iterator[tuple[Rank, Rule]]:
        """The rules of one dialect, or of both, that no `><` has taken away. The oldest comes first."""
        by_left: dict[tuple[Dialect, str], list[Rank]] = {}
        rules: dict[Rank, Rule] = {}
        for position, cell in enumerate(self.cells):
            if dialect not in (None, cell.dialect):
                continue
            for left in cell.undefined:
                if ranks := by_left.get((cell.dialect, left)):
                    del rules[ranks.pop(0)]
            for rule in cell.rules:
                rules[position, rule.index] = rule
                if cell.owner != self.running_owner:
                    by_left.setdefault((cell.dialect, rule.left_text), []).append((position, rule.index))
        return iter(rules.items())

    def has_rules_of(self, other: "RuleSet") -> bool:
        """Whether the very same rules are in force, at the same ranks."""
        if self.cells is not other.cells and list(map(id, self.cells)) != list(map(id, other.cells)):
            return False
        owners = {self.running_owner, other.running_owner}
        first = min(map(self.position, owners))
        return len(owners) == 1 or not any(cell.undefined for cell in self.cells[first + 1 :])

    def number(self, rank: Rank) -> str:
        """A rule's number, such as "03". Each dialect counts as if the cells had each run once, in order."""
        return f"{self._first_numbers[rank[0]] + rank[1]:02}"

    @cached_property
    def _first_numbers(self) -> list[int]:
        numbers, counts = [], Counter[Dialect]()
        for cell in self.cells:
            numbers.append(counts[cell.dialect])
            counts[cell.dialect] += cell.defined
        return numbers


class CellRulesBuilder:
    """The `CellRules` of the program that is running, in a form that is cheap to change."""

    def __init__(self, rule_set: RuleSet, owner: Owner, dialect: Dialect) -> None:
        self.owner = owner
        self.position = at = rule_set.position(owner)
        cell = rule_set.cells[at] if at < len(rule_set.cells) else CellRules(owner, dialect)
        self._dialect = dialect
        self._rules = {rule.index: rule for rule in cell.rules}
        self._undefined = list(cell.undefined)
        self._defined = cell.defined
        self._changed = False

    def add(self, left: Items, right: Items, pattern: Pattern, source: Source) -> Rule:
        """Define a rule."""
        rule = self._rules[self._defined] = Rule(left, right, self._defined, source, self._dialect, pattern)
        self._defined += 1
        self._changed = True
        return rule

    def remove(self, rank: Rank, rule: Rule) -> None:
        """Take away a rule of this cell or of an earlier one."""
        if rank[0] == self.position:
            del self._rules[rule.index]
        else:
            self._undefined.append(rule.left_text)
        self._changed = True

    def written_into(self, rule_set: RuleSet) -> RuleSet:
        """The rule set, with whatever has changed since the last call."""
        if not self._changed:
            return rule_set
        self._changed = False
        rules, undefined = tuple(self._rules.values()), tuple(self._undefined)
        return rule_set.with_cell(CellRules(self.owner, self._dialect, rules, undefined, self._defined))
