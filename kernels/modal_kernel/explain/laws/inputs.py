"""Chooses the inputs of a law's trials: the smallest ones in order, and then random ones."""

from collections.abc import Iterator
from itertools import islice

from modal_kernel.explain.laws.fuzzing import Fuzzer
from modal_kernel.explain.laws.grammars import Alternative, Grammars
from modal_kernel.explain.laws.terms import Enumeration, Term
from modal_kernel.model.items import text

SHARE_IN_ORDER = 0.15  # of the trials
MAX_REPEATS = 8  # after this many random inputs that were tried before, the next smallest is taken


class Inputs:
    """An iterator that never gives the same input twice. Tell its `fuzzer` what each one reached."""

    def __init__(self, grammars: Grammars, row: Alternative, trials: int) -> None:
        self._row, self._trials = row, trials
        self.enumeration = Enumeration(grammars, trials)
        self.fuzzer = Fuzzer(grammars, row, self.enumeration)
        self.is_smallest = True  # every input that is smaller than the latest has been given
        self.is_exhausted = False
        self._seen: set[str] = set()

    def __iter__(self) -> Iterator[Term]:
        # An ambiguous grammar gives one item in many ways, so only so many terms are looked at.
        terms = self.enumeration.smallest_first([self._row])
        in_order = filter(self._is_new, islice(terms, 20 * self._trials))
        attempts = MAX_REPEATS
        for number in range(self._trials):
            term = None
            if number >= SHARE_IN_ORDER * self._trials and self._row.holes:
                guesses = (self.fuzzer.guess() for _ in range(attempts))
                term = next((each for each in guesses if each and self._is_new(each)), None)
                attempts = MAX_REPEATS if term else max(1, attempts - 1)  # a small grammar has few left
            self.is_smallest = term is None
            if not (term := term or next(in_order, None)):
                self.is_exhausted = next(terms, None) is None
                return
            yield term

    def _is_new(self, term: Term) -> bool:
        before = len(self._seen)
        self._seen.add(text(term.item))
        return len(self._seen) > before
