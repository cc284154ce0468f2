"""The rules that a notebook holds, on a page for each cell that defined or undefined any."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from typing import TypeAlias

from ipymotley.source import Source
from modal_kernel.items import Items, same, text
from modal_kernel.patterns import Pattern

Owner: TypeAlias = object  # a cell's id, or a mere token for a cell that has none
Rank: TypeAlias = tuple[int, int]  # a page's position and a rule's index: the lower, the older
BEFORE_RULES: Rank = (-1, -1)  # of definitions and lambdas, which go first at their place


class Rule:
    def __init__(self, left: Items, right: Items, index: int, source: Source) -> None:
        self.left = left
        self.right = right
        self.index = index  # among all that its cell defined, so an undefined rule leaves a gap
        self.source = source  # of the program that defined it
        self.left_text = text(left)
        self.pattern = Pattern(left)


@dataclass(frozen=True, eq=False)
class CellRules:
    owner: Owner
    rules: tuple[Rule, ...] = ()
    undefined: tuple[str, ...] = ()  # left sides, each of which takes away a rule of an earlier page
    defined: int = 0

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, CellRules)
            and (self.owner, self.undefined, self.defined) == (other.owner, other.undefined, other.defined)
            and [rule.left_text for rule in self.rules] == [rule.left_text for rule in other.rules]
            and same(tuple(rule.right for rule in self.rules), tuple(rule.right for rule in other.rules))
        )


@dataclass(frozen=True)
class RuleSet:
    pages: tuple[CellRules, ...] = ()
    # While a cell runs again, its new rules are safe from what later cells once undefined.
    sheltered: Owner = field(default=None, compare=False)

    def position(self, owner: Owner) -> int:
        """Of this owner's page, or of the page that it would get."""
        return next((at for at, page in enumerate(self.pages) if page.owner == owner), len(self.pages))

    def page(self, owner: Owner) -> CellRules:
        at = self.position(owner)
        return self.pages[at] if at < len(self.pages) else CellRules(owner)

    def with_page(self, page: CellRules) -> "RuleSet":
        at = self.position(page.owner)
        return replace(self, pages=(*self.pages[:at], page, *self.pages[at + 1 :]))

    def in_force(self) -> Iterator[tuple[Rank, Rule]]:
        """The rules that no `><` has taken away, oldest first."""
        by_left: dict[str, list[Rank]] = {}
        rules: dict[Rank, Rule] = {}
        for position, page in enumerate(self.pages):
            for left in page.undefined:
                if by_left.get(left):
                    del rules[by_left[left].pop(0)]
            for rule in page.rules:
                rules[position, rule.index] = rule
                if page.owner != self.sheltered:
                    by_left.setdefault(rule.left_text, []).append((position, rule.index))
        return iter(rules.items())

    def has_rules_of(self, other: "RuleSet") -> bool:
        """Whether the very same rules are in force, at the same ranks."""
        if self.pages is not other.pages and list(map(id, self.pages)) != list(map(id, other.pages)):
            return False
        shelters = {self.sheltered, other.sheltered}
        first = min(map(self.position, shelters))
        return len(shelters) == 1 or not any(page.undefined for page in self.pages[first + 1 :])

    def number(self, rank: Rank) -> str:
        """Rules are numbered as if their cells had each run once, in order."""
        return f"{self._first_numbers[rank[0]] + rank[1]:02}"

    @cached_property
    def _first_numbers(self) -> list[int]:
        return [0, *accumulate(page.defined for page in self.pages)]


class CellRulesBuilder:
    """The page of the program that is running, in a form that is cheap to change."""

    def __init__(self, book: RuleSet, owner: Owner) -> None:
        page = book.page(owner)
        self.owner = owner
        self.position = book.position(owner)
        self.rules = {rule.index: rule for rule in page.rules}
        self.undefined = list(page.undefined)
        self.defined = page.defined
        self.changed = False

    def add(self, left: Items, right: Items, source: Source) -> Rule:
        rule = self.rules[self.defined] = Rule(left, right, self.defined, source)
        self.defined += 1
        self.changed = True
        return rule

    def remove(self, rank: Rank, rule: Rule) -> None:
        if rank[0] == self.position:
            del self.rules[rule.index]
        else:
            self.undefined.append(rule.left_text)
        self.changed = True

    def written_into(self, book: RuleSet) -> RuleSet:
        if not self.changed:
            return book
        self.changed = False
        return book.with_page(
            CellRules(self.owner, tuple(self.rules.values()), tuple(self.undefined), self.defined)
        )
