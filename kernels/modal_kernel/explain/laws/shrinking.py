"""Makes a failing input smaller, one part at a time, for as long as it still fails."""

from collections.abc import Callable, Iterator
from itertools import islice

from modal_kernel.explain.laws.grammars import Grammars
from modal_kernel.explain.laws.terms import Enumeration, Part, Term
from modal_kernel.model.items import same, text

MAX_TRIES = 5_000
MAX_SMALL_TERMS = 40  # that are tried in place of each part


def shrunk(term: Term, fails: Callable[[Term], bool], grammars: Grammars, enumeration: Enumeration) -> Term:
    """The smallest failing input that is found. Each round takes the first smaller one that fails."""
    tried: set[str] = set()
    while True:
        for smaller in _smaller(term, grammars, enumeration):
            if len(tried) == MAX_TRIES:
                return term
            if (key := text(smaller.item)) not in tried:
                tried.add(key)
                if fails(smaller):
                    term = smaller
                    break
        else:
            return term


def _smaller(term: Term, grammars: Grammars, enumeration: Enumeration) -> Iterator[Term]:
    parts = term.parts()
    for part in parts:
        for new in _replacements(part, grammars, enumeration):
            yield term.with_part(part.path, new)
    # A failure may need two parts to be equal, and then they can only shrink together.
    for part in parts:
        twins = [each for each in parts if each.name == part.name and same(each.term.item, part.term.item)]
        for new in _replacements(part, grammars, enumeration) if twins[1:] and twins[0] is part else ():
            changed = term
            for twin in twins:
                changed = changed.with_part(twin.path, new)
            yield changed


def _replacements(part: Part, grammars: Grammars, enumeration: Enumeration) -> Iterator[Term]:
    """The first few terms of its grammar that come before it, and then the terms inside it."""
    allowed, old = grammars.alternatives[part.name], part.term
    for new in islice(enumeration.smallest_first(list(allowed)), MAX_SMALL_TERMS if old.children else None):
        if new.size > old.size or same(new.item, old.item):
            break
        if new.size < old.size or not (old.children or new.children):
            yield new
    yield from (inner.term for inner in old.parts() if inner.term.alternative in allowed)
