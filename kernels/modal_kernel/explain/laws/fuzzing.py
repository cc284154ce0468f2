"""Makes random inputs that are likely to reach rarely used rules. This is called coverage-guided fuzzing.

Most large random terms are nonsense that the first rule rejects, as ill-typed programs are. So most new
inputs are small changes to earlier ones that reached such rules. The odds of each kind of change were chosen
by how many planted bugs they find, over several seeds.

Only `Random.random` is used, since Python promises the same numbers from it in every version.
"""

from bisect import bisect, insort
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import accumulate, islice
from math import inf
from operator import attrgetter
from random import Random
from typing import TypeVar

from modal_kernel.explain.laws.grammars import Alternative, Grammars
from modal_kernel.explain.laws.terms import Enumeration, Part, Term

T = TypeVar("T")

SEED = 1
MAX_SIZE = 60  # by which a random input may be larger than the smallest
MAX_FRESH_SIZE = 30  # likewise, for each register's term when it is made from nothing
MAX_EXAMPLES = 30  # that are kept for each rule
MAX_PAIRS = 2_000  # of alternatives, for one grammar
SMALL_TERMS = 8  # of each grammar, which fill the holes of a new term


class Fuzzer:
    """Learns through `note` what each input reached, and makes the next one in `guess`."""

    def __init__(self, grammars: Grammars, row: Alternative, enumeration: Enumeration) -> None:
        self._alternatives, least = grammars.alternatives, grammars.least_size
        self._extra_size = {  # of each alternative's smallest term, over that of its grammar
            name: {
                each: each.size + sum(least[hole] for hole in each.holes) - least[name] for each in weights
            }
            for name, weights in grammars.alternatives.items()
        }
        self._row, self._random = row, Random(SEED).random
        self._largest = MAX_SIZE + sum(least[name] for name in row.holes)
        self._small_terms = {
            name: list(islice(enumeration.smallest_first(list(alternatives)), SMALL_TERMS))
            for name, alternatives in grammars.alternatives.items()
        }
        self._endless = {name for name in self._alternatives if enumeration.greatest_size(name) == inf}
        self._pairs_left = {name: 2 * list(islice(self._pairs(name), MAX_PAIRS)) for name in row.holes}
        self._examples = defaultdict[Hashable, list[Term]](list)  # of inputs that reached each rule
        self._reached_by = Counter[Hashable]()  # how many inputs did
        self._smallest: dict[Hashable, int] = {}  # for each way in which the rules have fired, the least size

    def note(self, term: Term, fired: Mapping[Hashable, int]) -> None:
        """Keep an input as an example for its rules, unless a smaller one made them fire in the same way."""
        self._reached_by.update(fired.keys())
        way = frozenset((rule, count.bit_length()) for rule, count in fired.items())
        if term.size < self._smallest.get(way, self._largest):
            self._smallest[way] = term.size
            for rule in fired:
                insort(self._examples[rule], term, key=attrgetter("size"))
                del self._examples[rule][MAX_EXAMPLES:]

    def guess(self) -> Term | None:
        """A random input, or None if it came out too large."""
        way, names = self._random(), self._row.holes
        if way < 0.25:
            term = Term(self._row, list(map(self._next_pair, names)))
        elif way < 0.33 or not self._examples:
            term = Term(self._row, [self._fresh(name, self._random() * MAX_FRESH_SIZE) for name in names])
        else:
            term = self._changed(self._example())
            while self._random() < 0.35:
                term = self._changed(term)
        return term if term.size <= self._largest else None

    def _pairs(self, name: str) -> Iterator[tuple[Alternative, int, Alternative]]:
        for outer in self._alternatives[name]:
            for at, hole in enumerate(outer.holes):
                yield from ((outer, at, inner) for inner in self._alternatives[hole] if inner.holes)

    def _next_pair(self, name: str) -> Term:
        """A small term with one alternative inside another. Once all have had their turns, a large term."""
        if not (left := self._pairs_left[name]):
            return self._fresh(name, self._random() * MAX_FRESH_SIZE)
        outer, at, inner = left.pop(int(self._random() * len(left)))
        children = list(map(self._small, outer.holes))
        children[at] = Term(inner, list(map(self._small, inner.holes)))
        return Term(outer, children)

    def _fresh(self, name: str, room: float) -> Term:
        """A random term that is about `room` larger than the grammar's smallest, where it can be."""
        weights, extra = self._alternatives[name], self._extra_size[name]
        fitting = [each for each in weights if extra[each] <= room]
        # With room to spare, a leaf would mostly end the term too soon.
        outer = self._choice(fitting, [weights[each] * (1 + room * bool(each.holes)) for each in fitting])
        # Only the holes that can grow share the room, or a list would spend half of it on its first number.
        shares = [1 + int(100 * self._random()) if hole in self._endless else 0 for hole in outer.holes]
        rooms = [(room - extra[outer]) * share / sum(shares) if share else room for share in shares]
        return Term(outer, list(map(self._fresh, outer.holes, rooms)))

    def _small(self, name: str) -> Term:
        terms = self._small_terms[name]
        return self._choice(terms, [1 / term.size**3 for term in terms])

    def _example(self) -> Term:
        """An earlier input. It is most likely to be a small one, with a rule that few have reached."""
        rules = list(self._examples)
        terms = self._examples[self._choice(rules, [1 / self._reached_by[rule] for rule in rules])]
        return self._choice(terms, [1 / term.size**2 for term in terms])

    def _changed(self, term: Term) -> Term:
        parts, way = term.parts(), self._random()
        if way < 0.3:
            part = self._choice(parts, [1 / each.term.size for each in parts])
            return term.with_part(part.path, self._small(part.name))
        part = self._choice(parts)
        if way < 0.5:
            new = self._borrowed(part.name, term if self._random() < 0.4 else self._example())
        elif way < 0.85:
            new = self._wrapped(part)
        else:
            new = self._grafted(part)
        return term.with_part(part.path, new)

    def _borrowed(self, name: str, donor: Term) -> Term:
        """A term from inside an input, or sometimes a small new one."""
        fitting = [part.term for part in donor.parts() if self._fits(part.term, name)]
        if not fitting or self._random() < 0.15:
            return self._fresh(name, self._random() * self._random() * 8)
        return fitting[0] if self._random() < 0.4 else self._choice(fitting)

    def _wrapped(self, part: Part) -> Term:
        """A new term that has the part in one or more of its holes, if it fits any."""
        weights = self._alternatives[part.name]
        choices = [each for each in weights if each.holes] or list(weights)
        outer = self._choice(choices, [weights[each] for each in choices])
        children = [
            self._small(hole) if self._random() < 0.3 else self._borrowed(hole, self._example())
            for hole in outer.holes
        ]
        if fitting := [at for at, hole in enumerate(outer.holes) if self._fits(part.term, hole)]:
            for at in [self._choice(fitting), *(at for at in fitting if self._random() < 0.3)]:
                children[at] = part.term
        return Term(outer, children)

    def _grafted(self, part: Part) -> Term:
        """A term from an earlier input, with the part put somewhere inside it."""
        outer = self._borrowed(part.name, self._example())
        holes = [each for each in outer.parts() if self._fits(part.term, each.name)]
        return outer.with_part(self._choice(holes).path, part.term) if holes else outer

    def _fits(self, term: Term, name: str) -> bool:
        return term.alternative in self._alternatives[name]

    def _choice(self, choices: Sequence[T], weights: Sequence[float] | None = None) -> T:
        if weights is None:
            return choices[int(self._random() * len(choices))]
        totals = list(accumulate(weights))
        return choices[bisect(totals, self._random() * totals[-1], hi=len(totals) - 1)]
