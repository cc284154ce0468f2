"""Values: texts, structures and references to contexts.

All but texts compare by identity, so no comparison or hash ever walks a deep structure.
"""

import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from morphene_kernel.values import Rule, Rules


@dataclass(eq=False, repr=False, slots=True)
class Structure:
    values: tuple["Value", ...]


@dataclass(eq=False, repr=False, slots=True, weakref_slot=True)
class Stack:
    """One particular stack. Only a `Store` knows what is on it now."""

    initial: list["Value"]
    era: object = None


@dataclass(eq=False, repr=False, slots=True)
class Context:
    """Never changes. As a value, it is the reference to itself."""

    number: int | None  # an expansion's context has none, until `⿺` asks for a reference to it
    rules: "Rules | None"  # the root gains rules while it is in use, so the state holds those
    second: Stack
    inherited: int = 0  # how many of its rules it started with
    expands: "Rule | None" = None


Value: TypeAlias = str | Structure | Context

FIRST = Stack([])
ROOT = Context(0, None, Stack([]))


def characters(text: str) -> list[str]:
    """Python makes a new object of 80 bytes for each character past Latin-1, unless they are interned."""
    if text.isascii():
        return list(text)
    return [sys.intern(character) for character in text]  # `map` would keep an interrupt waiting
