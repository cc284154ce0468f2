"""An input as a tree of its grammar's alternatives, and all such trees in order of size."""

from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from math import inf
from typing import NamedTuple

from modal_kernel.explain.laws.grammars import Alternative, Grammars
from modal_kernel.explain.laws.templates import Template
from modal_kernel.model.items import Item


class Term:
    """An alternative, with a term for each of its holes. This is called a derivation tree."""

    __slots__ = ("alternative", "children", "item", "size")

    def __init__(self, alternative: Alternative, children: Sequence["Term"]) -> None:
        self.alternative, self.children = alternative, tuple(children)
        self.size: int = alternative.size + sum(child.size for child in children)
        self.item: Item = alternative.template.filled([child.item for child in children])[0]

    def parts(self) -> list["Part"]:
        """All the terms inside it, the outer ones first."""
        found = [Part(self, "", ())]
        for term, _, path in found:
            holes = zip(term.children, term.alternative.holes, strict=True)
            found += [Part(child, name, (*path, at)) for at, (child, name) in enumerate(holes)]
        return found[1:]

    def with_part(self, path: Sequence[int], new: "Term") -> "Term":
        """A copy, with another term at the end of this path."""
        outer = [self]
        for at in path[:-1]:
            outer.append(outer[-1].children[at])
        for term, at in reversed(list(zip(outer, path, strict=True))):
            new = Term(term.alternative, (*term.children[:at], new, *term.children[at + 1 :]))
        return new


class Part(NamedTuple):
    """A term inside another, with the grammar of its hole, and the indexes that lead to it."""

    term: Term
    name: str
    path: tuple[int, ...]


def row_of(names: Sequence[str]) -> Alternative:
    """The outermost alternative of a law's inputs. Its item is a tree with one value for each register."""
    numbers = count()
    template = Template((tuple(names),), lambda token: next(numbers) if token in names else None)
    return Alternative(tuple(names), tuple(names), template, size=0)


class Enumeration:
    """Lists terms by size, as SmallCheck does. It keeps at most `most` of each grammar and size."""

    def __init__(self, grammars: Grammars, most: int) -> None:
        self._grammars, self._most = grammars, most
        self._of_size: dict[tuple[str, int], list[Term]] = {}
        self._greatest_size: dict[str, float] = {}

    def smallest_first(self, alternatives: Sequence[Alternative]) -> Iterator[Term]:
        """All the terms of these alternatives. It ends only if there are finitely many."""
        greatest = max(map(self._greatest, alternatives))
        for size in count():
            if size > greatest:
                return
            for alternative in alternatives:
                yield from self._terms(alternative, size)

    def of_size(self, name: str, size: int) -> list[Term]:
        """The terms of a grammar that have exactly this size."""
        if (name, size) not in self._of_size:
            terms = (term for each in self._grammars.alternatives[name] for term in self._terms(each, size))
            self._of_size[name, size] = list(islice(terms, self._most))
        return self._of_size[name, size]

    def _terms(self, alternative: Alternative, size: int) -> Iterator[Term]:
        for choices in self._choices(alternative.holes, size - alternative.size):
            for children in product(*choices):
                yield Term(alternative, children)

    def _choices(self, holes: Sequence[str], size: int) -> Iterator[list[list[Term]]]:
        """For each way to share a size among some holes, the terms that can go in each hole."""
        stack: list[tuple[list[list[Term]], int]] = [([], size)]
        while stack:
            chosen, left = stack.pop()
            if len(chosen) == len(holes):
                if not left:
                    yield chosen
                continue
            name, *rest = holes[len(chosen) :]
            most = min(left - sum(self._grammars.least_size[each] for each in rest), self.greatest_size(name))
            least = max(1, left - sum(map(self.greatest_size, rest)))
            shares = [(self.of_size(name, share), share) for share in range(int(least), int(most) + 1)]
            stack += [([*chosen, terms], left - share) for terms, share in reversed(shares) if terms]

    def _greatest(self, alternative: Alternative) -> float:
        return alternative.size + sum(map(self.greatest_size, alternative.holes))

    def greatest_size(self, name: str) -> float:
        """That of a grammar's largest term, which may be infinite."""
        if name not in self._greatest_size:
            self._greatest_size[name] = inf  # which it stays, if the grammar leads back to itself
            self._greatest_size[name] = max(map(self._greatest, self._grammars.alternatives[name]))
        return self._greatest_size[name]
