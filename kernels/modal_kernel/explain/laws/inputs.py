"""Chooses the inputs of a law's trials: the smallest ones in order, and then random ones.

Most large random terms are nonsense that the first rule rejects, as ill-typed programs are. So new inputs are
mostly built from earlier ones that reached rarely used rules. This is called coverage-guided fuzzing.
Only `Random.random` is used, since Python promises the same numbers from it in every version.
"""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, islice
from random import Random
from typing import TypeVar

from modal_kernel.explain.laws.grammars import Alternative, Grammars
from modal_kernel.explain.laws.terms import Enumeration, Term
from modal_kernel.model.items import text

T = TypeVar("T")

SEED = 1
SHARE_IN_ORDER = 0.3  # of the trials
MAX_SIZE = 60  # by which a random input may be larger than the smallest
MAX_FRESH_SIZE = 20  # likewise, for each register's term when it is made from nothing
MAX_EXAMPLES = 12  # that are kept for each rule
MAX_REPEATS = 8  # after this many random inputs that were tried before, the next smallest is taken


class Inputs:
    """An iterator that never gives the same input twice. Tell it through `note` what each one reached."""

    def __init__(self, grammars: Grammars, row: Alternative, trials: int) -> None:
        self._grammars, self._row, self._trials = grammars, row, trials
        self.enumeration = Enumeration(grammars, trials)
        self.is_smallest = True  # every input that is smaller than the latest has been given
        self.is_exhausted = False
        self._random = Random(SEED).random
        self._seen: set[str] = set()
        self._examples = defaultdict[Hashable, list[Term]](list)  # of inputs that reached each rule
        self._reached_by = Counter[Hashable]()  # how many inputs did
        self._largest = MAX_SIZE + sum(grammars.least_size[name] for name in row.holes)

    def __iter__(self) -> Iterator[Term]:
        # An ambiguous grammar gives one item in many ways, so only so many terms are looked at.
        terms = self.enumeration.smallest_first([self._row])
        in_order = filter(self._is_new, islice(terms, 20 * self._trials))
        for number in range(self._trials):
            attempts = MAX_REPEATS if number >= SHARE_IN_ORDER * self._trials and self._row.holes else 0
            guesses = (self._random_input() for _ in range(attempts))
            term = next((each for each in guesses if each.size <= self._largest and self._is_new(each)), None)
            self.is_smallest = term is None
            if not (term := term or next(in_order, None)):
                self.is_exhausted = next(terms, None) is None
                return
            yield term

    def note(self, term: Term, rules: Iterable[Hashable]) -> None:
        """Keep an input as an example for the rules that it reached."""
        for rule in rules if term.size <= self._largest else ():
            self._reached_by[rule] += 1
            examples = self._examples[rule]
            if len(examples) < MAX_EXAMPLES:
                examples.append(term)
            else:  # the first half are the smallest, and they stay
                examples[MAX_EXAMPLES // 2 + self._reached_by[rule] % (MAX_EXAMPLES // 2)] = term

    def _is_new(self, term: Term) -> bool:
        before = len(self._seen)
        self._seen.add(text(term.item))
        return len(self._seen) > before

    def _random_input(self) -> Term:
        if not self._examples or self._random() < 0.2:
            sizes = (self._random() * MAX_FRESH_SIZE for _ in self._row.holes)
            return Term(self._row, list(map(self._fresh, self._row.holes, sizes)))
        old = self._example()
        parts = old.parts()
        part = self._choice(parts[: len(old.children)] if self._random() < 0.4 else parts)
        way = self._random()
        if way < 0.5:
            new = self._around(part.term, part.name)
        elif way < 0.7:
            new = self._borrowed(part.name, old)
        else:
            new = self._borrowed(part.name, self._example())
        return old.with_part(part.path, new)

    def _example(self) -> Term:
        """An earlier input. The fewer inputs have reached a rule, the likelier it is to be one of those."""
        rule = self._choice(list(self._reached_by), [1 / count for count in self._reached_by.values()])
        return self._choice(self._examples[rule])

    def _around(self, inner: Term, name: str) -> Term:
        """A new term that has `inner` in one of its holes, if it fits any."""
        alternatives = self._grammars.alternatives
        alternative = self._choice(list(alternatives[name]), list(alternatives[name].values()))
        children = [self._borrowed(hole, self._example()) for hole in alternative.holes]
        if fitting := [
            at for at, hole in enumerate(alternative.holes) if inner.alternative in alternatives[hole]
        ]:
            children[self._choice(fitting)] = inner
        return Term(alternative, children)

    def _borrowed(self, name: str, donor: Term) -> Term:
        """A term from inside another input, or sometimes a small new one."""
        allowed = self._grammars.alternatives[name]
        fitting = [part.term for part in donor.parts() if part.term.alternative in allowed]
        if not fitting or self._random() < 0.25:
            return self._fresh(name, self._random() ** 2 * 8)
        return fitting[0] if self._random() < 0.4 else self._choice(fitting)

    def _fresh(self, name: str, room: float) -> Term:
        """A random term that is about `room` larger than the grammar's smallest, where it can be."""
        least, weights = self._grammars.least_size, self._grammars.alternatives[name]
        extra = {each: each.size + sum(least[hole] for hole in each.holes) - least[name] for each in weights}
        fitting = [each for each in weights if extra[each] <= room]
        # With room to spare, a leaf would mostly end the term too soon.
        alternative = self._choice(
            fitting, [weights[each] * (1 + room * bool(each.holes)) for each in fitting]
        )
        shares = [self._random() + 0.01 for _ in alternative.holes]
        scale = (room - extra[alternative]) / (sum(shares) or 1)
        children = [
            self._fresh(hole, scale * share) for hole, share in zip(alternative.holes, shares, strict=True)
        ]
        return Term(alternative, children)

    def _choice(self, choices: Sequence[T], weights: Sequence[float] | None = None) -> T:
        if weights is None:
            return choices[int(self._random() * len(choices))]
        totals = list(accumulate(weights))
        return choices[bisect(totals, self._random() * totals[-1], hi=len(totals) - 1)]
