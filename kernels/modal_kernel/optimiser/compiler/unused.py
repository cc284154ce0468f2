"""Rough tests for the rules that a run has not used, so that a library costs a program little.

Testing for each such rule exactly would make every function long, and slow to generate. Instead, one test
asks whether a word of any of them is at hand. If so, the code hands over to the search. Should that happen
often, the JIT compiles the function again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set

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

    def __init__(self, code: Code, families: Iterable[Family], used: Set[Word] | None) -> None:
        self._code, self.used = code, used
        closed = (family for family in families if family.start and not family.is_open)
        unused = (
            [] if used is None else [family for family in closed if family.slots[0].keys().isdisjoint(used)]
        )
        self.families = [each for each in unused if len(unused) > FEW_FAMILIES or len(each.shape) > FEW_PARTS]
        # The first words of the sides that have more than so many items, by that number and how they start.
        self._first_words: dict[tuple[int, str], set[Word]] = defaultdict(set)
        for family in self.families:
            for passed in range(family.shape[0].number):
                self._first_words[passed, family.start].update(family.slots[0])

    def starting_at(self, value: Value, passed: int = 0) -> Iterator[list[str]]:
        """Tests that one of them may start at a value, and reach the item that is `passed` places further."""
        yield from self._among(value, self._first_words.get((passed, "word")))
        heads, name = self._first_words.get((passed, "tree")), value.code
        if isinstance(value, KnownTree) and value.items:
            yield from self._among(value.items[0], heads)
        elif type(value) is Value:
            head = Value(f"{name}[0]", (*value.needs, f"if type({name}) is tuple", f"if {name}"))
            yield from self._among(head, heads)

    def behind(self, row: Row, ways: Iterable[tuple[Family, Way]]) -> Iterator[Candidate]:
        """For the matches that start before the written items. The `ways` start outside their tree."""
        tests = [*self._around(row, ways)]
        for passed in sorted({passed for passed, _ in self._first_words if passed}):
            # Few trees are long, so this test spares most of them the rest.
            nearer = row.item(1 - passed).needs if passed > 1 else ()
            is_long = [*nearer, f"if {row.before(1 - passed)} is not None"]
            tests += [is_long + lines for lines in self.starting_at(row.item(-passed), passed)]
        return (Candidate(list(dict.fromkeys(lines)), None, is_rough=True) for lines in tests)

    def _around(self, row: Row, ways: Iterable[tuple[Family, Way]]) -> Iterator[list[str]]:
        """Only the nearest tree is tested: where the written items stand in it, and its first word."""
        words: dict[tuple[int, int], set[Word]] = defaultdict(set)
        sizes: set[tuple[int, int]] = set()  # of the trees that have no known word
        for family, way in ways:
            at, size = way.path[0]
            for place, node in enumerate(way.inner.inner, -at):
                if node.part.kind == "word" and not family.is_open:
                    words[at, place].update(family.slots[node.part.number])
                    break
            else:
                sizes.add((at, size))
        for (at, place), spellings in sorted(words.items()):
            yield from ([*row.starts_at(-at), *lines] for lines in self._among(row.item(place), spellings))
        yield from (list(row.outward(-at, size).needs) for at, size in sorted(sizes))

    def _among(self, value: Value, words: set[Word] | None) -> Iterator[list[str]]:
        """The test that a value is one of these words, unless it is certain not to be."""
        if words and isinstance(value, KnownWord):
            yield from [[]] * (value.word in words)
        elif words and not isinstance(value, KnownTree) and (test := is_among(value, words, self._code)):
            yield [*value.needs, test]
