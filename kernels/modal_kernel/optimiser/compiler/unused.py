"""Rough tests for the rules that a run has not used, so that a library costs a program little.

Testing for each such rule exactly would make every function long, and slow to generate. Instead, one test
asks whether a word of any of them is at hand. If so, the code hands over to the search. Should that happen
often, the JIT compiles the function again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from modal_kernel.model.items import Word
from modal_kernel.optimiser.code import Code
from modal_kernel.optimiser.compiler.candidates import Candidate, is_among
from modal_kernel.optimiser.compiler.fitting import Way
from modal_kernel.optimiser.compiler.values import KnownTree, KnownWord, Row, Value
from modal_kernel.optimiser.index import Family

FEW_FAMILIES = 8  # this many unused ones are still tested exactly
FEW_PARTS = 25  # unless their shapes are larger than this


class UnusedRules:
    """`used` has the first word of each rule that has fired. With None for it, every rule counts as used."""

    def __init__(self, code: Code, families: Iterable[Family], used: frozenset[Word] | None) -> None:
        self._code, self.used = code, used
        unused = [
            family
            for family in families
            if used is not None and family.start and not family.is_open and not family.slots[0].keys() & used
        ]
        self.families = {each for each in unused if len(unused) > FEW_FAMILIES or len(each.shape) > FEW_PARTS}
        # The first words of the sides that have more than so many items, by that number and how they start.
        self._first_words: dict[tuple[int, str], set[Word]] = defaultdict(set)
        for family in self.families:
            for passed in range(family.shape[0].number):
                self._first_words[passed, family.start].update(family.slots[0])

    def starting_at(self, value: Value, passed: int = 0) -> Iterator[list[str]]:
        """Tests that one of them may start at a value, and reach the item that is `passed` places further."""
        name, first_words = value.code, self._first_words
        if not isinstance(value, KnownTree):
            yield from self._among(value, first_words.get((passed, "word")))
        if isinstance(value, KnownTree) and value.items:
            yield from self._among(value.items[0], first_words.get((passed, "tree")))
        elif type(value) is Value:
            head = Value(f"{name}[0]", (*value.needs, f"if type({name}) is tuple", f"if {name}"))
            yield from self._among(head, first_words.get((passed, "tree")))

    def to_the_left(self, row: Row) -> Iterator[Candidate]:
        """For the matches that start before the written items, in the same tree."""
        for passed in sorted({passed for passed, _ in self._first_words if passed}):
            for lines in self.starting_at(row.item(-passed), passed):
                yield Candidate(lines, None, is_rough=True)

    def _among(self, value: Value, words: set[Word] | None) -> Iterator[list[str]]:
        if words and isinstance(value, KnownWord):
            yield from [[]] * (value.word in words)
        elif words and not isinstance(value, KnownTree) and (test := is_among(value, words, self._code)):
            yield [*value.needs, test]


def around(row: Row, ways: Iterable[tuple[Family, Way]], code: Code) -> Iterator[tuple[int, Candidate]]:
    """For matches that start outside the written items' tree. They test only that tree's size and one word.

    Each comes with the number of items that stand before the written ones.
    """
    groups: dict[tuple[int, int, int | None], set[Word]] = defaultdict(set)
    for family, way in ways:
        at, size = way.path[0]
        parts = enumerate((node.part for node in way.inner.inner), -at)
        place, word = next(((place, part) for place, part in parts if part.kind == "word"), (None, None))
        if word and not family.is_open:
            groups[at, size, place].update(family.slots[word.number])
        else:
            groups[at, size, None] = set()
    for (at, size, place), spellings in groups.items():
        test = None if place is None else is_among(row.item(place), spellings, code)
        yield at, Candidate([*row.outward(-at, size).needs, *filter(None, [test])], None, is_rough=True)
