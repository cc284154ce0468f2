"""Items with holes in them, such as `(s <nat>)` in a grammar or `(plus ?x z)` in a law."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ipymotley.source import Place, Source
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Item, Items, Lambda, tokens, word
from modal_kernel.syntax.parser import SizeCheck, parse


class Hole(NamedTuple):
    """Stands for one of the values that a template is filled with."""

    number: int


class Template:
    """Builds items from values. It uses no recursion, since items nest to any depth."""

    def __init__(self, items: Items, hole_for: Callable[[str], int | None]) -> None:
        """`hole_for` is asked about each word in turn. It gives the number of the value to put there."""
        self._parts = [
            word(token) if (number := hole_for(token)) is None else Hole(number) for token in tokens(items)
        ]

    def filled(self, values: Sequence[Item]) -> Items:
        """The items, with a value in each hole."""
        items: list[Item] = []
        outer: list[tuple[list[Item], Item]] = []
        for part in self._parts:
            if type(part) is Hole:
                items.append(values[part.number])
            elif part == "(" or part == "?(":
                outer.append((items, part))
                items = []
            elif part == ")":
                tree = tuple(items)
                items, opening = outer.pop()
                items.append(tree if opening == "(" else Lambda(tree))
            else:
                items.append(part)
        return tuple(items)


def source_of(text: str, place: Place) -> Source:
    """Some text as a program that stands on the line of a magic."""
    return Source(text, place.line, place.source.name, cell=place.source.cell, path=place.source.path)


def items_at(place: Place, dialect: Dialect, check_size: SizeCheck) -> Items:
    """Read part of a magic's line."""
    return parse(source_of(place.text, place), dialect, check_size)


def place_of_word(word: str, place: Place) -> Place:
    """Where a word first stands in part of a line."""
    return place.source.place(place.offset + max(0, place.text.find(word)), len(word))
