"""The rules that a notebook holds, grouped by the cell that defined or undefined them.

What has to look at every cell does so with `map` and the like, whose loops run in C. A cell then costs about
the same among thousands of others as among ten.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress, count, islice, takewhile
from operator import attrgetter, indexOf, is_not
from typing import TypeAlias

from ipymotley.record import Library, Record
from ipymotley.source import Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items, same, tokens
from modal_kernel.model.patterns import Pattern

MAX_WORDS = 1000  # that are read from one side of a rule, since shared trees can make it vast
Rank: TypeAlias = tuple[int, int]  # a cell's position and a rule's index: the lower, the older
BEFORE_RULES: Rank = (-1, -1)  # the rank of definitions and lambdas, which go first at their place
# A rule's key in a run's record: its rank, the text that defined it, and its dialect. These stay the same
# when its cell runs again unchanged.
Key: TypeAlias = tuple[Rank, str, Dialect]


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

    def key(self, rank: Rank) -> Key:
        """Its key in a record, when it has this rank."""
        return rank, self.source.text, self.dialect

    def words(self) -> set[str]:
        """The words on either side."""
        found = {*islice(tokens(self.left), MAX_WORDS), *islice(tokens(self.right), MAX_WORDS)}
        return found - {"(", ")", "?("}


@dataclass(frozen=True, eq=False)
class CellRules:
    """What one run of a cell did to the rules. Each cell of a library has one of its own."""

    record: Record  # of that run
    dialect: Dialect
    rules: tuple[Rule, ...] = ()
    undefined: tuple[str, ...] = ()  # left sides, each of which takes away a rule of an earlier cell
    defined: int = 0  # how many rules it defined, counting those that it took away again
    library: Library | None = None

    def vacated(self, record: Record) -> "CellRules":
        """With no rules, to keep the position for the next run of the same cell or library."""
        return CellRules(record, self.dialect, library=self.library and replace(self.library, version=b""))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, CellRules)
            and self.dialect is other.dialect
            and (self.undefined, self.defined, self.library)
            == (other.undefined, other.defined, other.library)
            and [rule.left_text for rule in self.rules] == [rule.left_text for rule in other.rules]
            and same(tuple(rule.right for rule in self.rules), tuple(rule.right for rule in other.rules))
        )


@dataclass(frozen=True)
class RuleSet:
    """All the rules, of both dialects. It never changes: `with_cell` makes a new one."""

    cells: tuple[CellRules, ...] = ()
    # The position of the cell whose program is running, if that is not the last. A later cell may have
    # undefined that cell's old rules, which must not take away its new ones until the program has ended.
    running_at: int | None = field(default=None, compare=False)
    newest: int = field(default=-1, compare=False)  # no cell has a higher `Record.number`

    def position(self, record: Record) -> int:
        """Where this run's rules are, or where they would be added."""
        if record.number > self.newest:  # the usual case, which needs no search
            return len(self.cells)
        return indexOf(chain(map(attrgetter("record"), self.cells), [record]), record)

    def with_cell(self, at: int, cell: CellRules) -> "RuleSet":
        """With these in place of the rules at a position, which may be one past the end."""
        cells = self.cells[:at] + (cell,) + self.cells[at + 1 :]  # noqa: RUF005 (unpacking copies twice)
        return replace(self, cells=cells, newest=max(self.newest, cell.record.number))

    def holds(self, library: Library) -> bool:
        """Whether this very version of a library has been loaded."""
        return library in map(attrgetter("library"), self.cells)

    def with_room_for(self, library: Library, record: Record, dialect: Dialect) -> "RuleSet":
        """With a position for one cell of a library. A new version takes the positions of the old one."""
        if self.position(record) < len(self.cells):
            return self
        rule_set, free = self, []
        for at, cell in enumerate(self.cells):
            if cell.library and cell.library.key == library.key and cell.library != library:
                rule_set = rule_set.with_cell(at, cell.vacated(Record()))
                free.append(at)
        return rule_set.with_cell(
            min(free, default=len(self.cells)), CellRules(record, dialect, library=library)
        )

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
                if position != self.running_at:
                    by_left.setdefault((cell.dialect, rule.left_text), []).append((position, rule.index))
        return iter(rules.items())

    def differences(self, other: "RuleSet") -> list[int]:
        """The positions at which the two do not have the very same cell."""
        if self.cells is other.cells:
            return []
        shorter, longer = sorted((len(self.cells), len(other.cells)))
        return [*compress(count(), map(is_not, self.cells, other.cells)), *range(shorter, longer)]

    def undefines_from(self, position: int) -> bool:
        """Whether the cell at this position, or any later one, takes away an earlier cell's rule."""
        return any(map(attrgetter("undefined"), self.cells[position:]))

    def rules_at(self, positions: Iterable[int], dialect: Dialect | None = None) -> list[tuple[Rank, Rule]]:
        """The rules of one dialect, or of both, that the cells at these positions defined."""
        rules = ((at, rule) for at in positions for cell in self.cells[at : at + 1] for rule in cell.rules)
        return [((at, rule.index), rule) for at, rule in rules if dialect in (None, rule.dialect)]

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

    def __init__(self, rule_set: RuleSet, record: Record, dialect: Dialect) -> None:
        self._record = record
        self.position = at = rule_set.position(record)
        cell = rule_set.cells[at] if at < len(rule_set.cells) else CellRules(record, dialect)
        self._dialect, self._library = dialect, cell.library
        self._rules = {rule.index: rule for rule in cell.rules}
        self._undefined = list(cell.undefined)
        self._defined = self._reported = cell.defined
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

    def is_recorded(self, rank: Rank) -> bool:
        """Whether a rule is another cell's, or `take_new_rules` has given it."""
        return rank[0] != self.position or rank[1] < self._reported

    def take_new_rules(self) -> list[Rule]:
        """The rules that were defined since the last call and are still in force, oldest first."""
        first, self._reported = self._reported, self._defined
        return list(takewhile(lambda rule: rule.index >= first, reversed(self._rules.values())))[::-1]

    def written_into(self, rule_set: RuleSet) -> RuleSet:
        """The rule set, with whatever has changed since the last call."""
        if not self._changed:
            return rule_set
        self._changed = False
        rules, undefined = tuple(self._rules.values()), tuple(self._undefined)
        cell = CellRules(self._record, self._dialect, rules, undefined, self._defined, self._library)
        return rule_set.with_cell(self.position, cell)
