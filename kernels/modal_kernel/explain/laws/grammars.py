"""Reads the grammars that a law needs, checks them, and tells whether an item belongs to one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from math import fsum, inf

from ipymotley.errors import ProgramError
from ipymotley.explain.spelling import closest
from ipymotley.source import Place, shorten
from modal_kernel.explain.laws.templates import Template, items_at, place_of_word
from modal_kernel.model.items import Item, same, text
from modal_kernel.model.numerals import Numerals, wrapped
from modal_kernel.model.state import GRAMMAR_NAME, NUMBER, grammars_in_force
from modal_kernel.runtime.machine import ModalMachine

LARGEST_NUMBER = 100  # that `<number>` gives as an input
MAX_GRAMMARS = 100  # that one law uses
MAX_HOLES = 30  # in one alternative; the ways to share a size among more take too long to list
MAX_LEAST_SIZE = 1_000  # alternatives in a grammar's smallest item
_INTEGER = re.compile(r"-?[0-9]+")


@dataclass(frozen=True, eq=False)
class Alternative:
    """One item of a grammar."""

    item: Item
    holes: tuple[str, ...]  # the names in it, from left to right
    template: Template
    size: int = 1  # more for a large number, so that small ones come first

    @classmethod
    def of(cls, item: Item, size: int = 1) -> "Alternative":
        holes: list[str] = []

        def hole_for(token: str) -> int | None:
            if not GRAMMAR_NAME.fullmatch(token):
                return None
            holes.append(token)
            return len(holes) - 1

        template = Template((item,), hole_for)
        return cls(item, tuple(holes), template, size)


class UnknownGrammar(ProgramError):
    """A name has no `%grammar`, though a later cell may still give it one."""


class Grammars:
    """Some grammars, with all those that they refer to."""

    def __init__(self, machine: ModalMachine, wanted: Mapping[str, Place]) -> None:
        """`wanted` has the place of each name, for an error to point at."""
        self._dialect, self._lines = machine.chosen_dialect, grammars_in_force(machine.grammars)
        self._check_size = partial(machine.host.settings.check, "tape")
        self._written: dict[str, list[Alternative]] = {}
        queue = list(wanted.items())
        for name, place in queue:
            if name not in self._written:
                queue += self._read(name, place)
        self.has_numbers = NUMBER in self._written
        # For each name, its alternatives with their shares of a random choice. A name that stands alone, as
        # in `<e> <value> (add <e> <e>)`, is replaced by its own alternatives.
        self._includes = {name: self._alone_in(name) for name in self._written}
        self.alternatives = {name: self._flattened(name) for name in self._written}
        self._included_by = {
            name: {outer for outer, inner in self._includes.items() if name in inner}
            for name in self._written
        }
        self._patterns = defaultdict[int | None, list[tuple[str, Item]]](list)  # by their length, if trees
        for name, written in self._written.items():
            for item in (each.item for each in written if name != NUMBER and not _is_name(each.item)):
                self._patterns[len(item) if type(item) is tuple else None].append((name, item))
        self.least_size = self._least_sizes()

    def _read(self, name: str, place: Place) -> list[tuple[str, Place]]:
        """Returns the names that it refers to."""
        if name == NUMBER:
            self._written[name] = list(self._numbers())
            return []
        if name not in self._lines:
            guess = _closest_name(name, self._lines)
            hint = (
                f"Did you mean `{guess}`?" if guess else f"Define it with `%grammar {shorten(name)} ITEM...`."
            )
            raise UnknownGrammar(f"there is no grammar `{shorten(name)}`", place, hint)
        if len(self._written) == MAX_GRAMMARS:
            raise ProgramError(f"found more than {MAX_GRAMMARS} grammars that refer to each other", place)
        self._written[name], names = [], []
        for line in self._lines[name]:
            for alternative in map(Alternative.of, items_at(line.place, self._dialect, self._check_size)):
                if len(alternative.holes) > MAX_HOLES:
                    raise ProgramError(f"found an item with more than {MAX_HOLES} names in it", line.place)
                self._written[name].append(alternative)
                names += [(hole, place_of_word(hole, line.place)) for hole in alternative.holes]
        return names

    def _numbers(self) -> Iterator[Alternative]:
        """0 and 1 have size 1, and each further size has twice as many numbers."""
        values = range(LARGEST_NUMBER + 1)
        if self._dialect.has_numerals:
            numbers = [wrapped(0, value) for value in values]
        else:
            numbers = list(dict.fromkeys(signed for value in values for signed in (value, -value)))
        return (Alternative.of(number, max(1, at.bit_length())) for at, number in enumerate(numbers))

    def _alone_in(self, name: str) -> dict[str, float]:
        """This name, and all that stand alone in it or in those. Each has its share of a random choice."""
        shares, queue = {name: 1.0}, [name]
        for outer in queue:
            for each in self._written[outer]:
                if _is_name(each.item) and each.item not in shares:
                    shares[each.item] = shares[outer] / len(self._written[outer])
                    queue.append(each.item)
        return shares

    def _flattened(self, name: str) -> dict[Alternative, float]:
        found: dict[str, tuple[Alternative, float]] = {}
        for inner, share in self._includes[name].items():
            weights = [1 / 3**each.size for each in self._written[inner]]
            scale = share / fsum(weights)  # unlike `sum`, it is the same in every version of Python
            for each, weight in zip(self._written[inner], weights, strict=True):
                if not _is_name(each.item):
                    found.setdefault(text((each.item,)), (each, weight * scale))
        return dict(found.values())

    def _least_sizes(self) -> dict[str, int]:
        """The size of each grammar's smallest item. Raises if one has none."""
        sizes: dict[str, float] = dict.fromkeys(self.alternatives, inf)
        for _ in sizes:  # each round settles at least one more name
            for name, alternatives in self.alternatives.items():
                totals = (each.size + sum(sizes[hole] for hole in each.holes) for each in alternatives)
                sizes[name] = min(totals, default=inf)
        # The last name is the innermost, and may be the cause of the others.
        for name, size in reversed(sizes.items()):
            place = self._lines[name][0].place if name != NUMBER else None
            if size == inf:
                message = f"the grammar `{shorten(name)}` has no finite item"
                raise ProgramError(message, place, "Add an item with no name in it, such as `z` or `nil`.")
            if size > MAX_LEAST_SIZE:
                raise ProgramError(
                    f"the smallest item of `{shorten(name)}` has over {MAX_LEAST_SIZE:,} parts", place
                )
        return {name: int(size) for name, size in sizes.items()}

    def has(self, name: str, item: Item) -> bool:
        """Whether an item belongs to a grammar. It works from the inside out, as a tree automaton does."""
        known: dict[object, set[str]] = {}  # the grammars of each word, and of each tree by its id
        numerals, stack = Numerals(), [item]
        while stack:
            inner = stack[-1] if type(stack[-1]) is tuple else ()
            if unknown := [part for part in inner if _key(part) not in known]:
                stack += unknown
            elif _key(part := stack.pop()) not in known:
                is_number = (
                    numerals.value(part) is not None if self._dialect.has_numerals else _is_integer(part)
                )
                known[_key(part)] = self._grammars_of(part, is_number, known)
        return name in known[_key(item)]

    def _grammars_of(self, item: Item, is_number: bool, known: Mapping[object, set[str]]) -> set[str]:
        found = set(self._included_by.get(NUMBER, ()) if is_number else ())
        for name, pattern in self._patterns[len(item) if type(item) is tuple else None]:
            if name not in found and _fits(pattern, item, known):
                found |= self._included_by[name]
        return found


def _fits(pattern: Item, item: Item, known: Mapping[object, set[str]]) -> bool:
    pairs = [(pattern, item)]
    for part, found in pairs:
        if _is_name(part):
            if part not in known[_key(found)]:
                return False
        elif type(part) is tuple:
            if type(found) is not tuple or len(part) != len(found):
                return False
            pairs += zip(part, found, strict=True)
        elif part is not found and not same(part, found):
            return False
    return True


def _closest_name(typed: str, names: Iterable[str]) -> str | None:
    """The brackets are left out, or `<a>` would pass for a typo of `<b>`."""
    guess = closest(typed[1:-1], (name[1:-1] for name in (*names, NUMBER)))
    return guess and f"<{guess}>"


def _key(item: Item) -> object:
    return (id(item),) if type(item) is tuple else item


def _is_name(item: Item) -> bool:
    return type(item) is str and item[0] == "<" and GRAMMAR_NAME.fullmatch(item) is not None


def _is_integer(item: Item) -> bool:
    return type(item) is int or (type(item) is str and _INTEGER.fullmatch(item) is not None)


def check_grammars(machine: ModalMachine, names: Iterable[str]) -> None:
    """Raise for a mistake in grammars that have just been defined. A name may still be defined later."""
    lines = grammars_in_force(machine.grammars)
    for name in dict.fromkeys(names):
        try:
            Grammars(machine, {name: lines[name][0].place})
        except UnknownGrammar as error:
            assert error.place
            if guess := _closest_name(error.place.text, lines):
                unknown = f"`{error.place.text}` on {error.place.address}"
                machine.host.notice(f"{unknown} has no grammar yet. Did you mean `{guess}`?")
