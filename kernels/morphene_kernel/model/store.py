"""Lets a run change plain lists in place, while snapshots share whatever did not change."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias, TypeVar
from weakref import WeakKeyDictionary

from morphene_kernel.values import Stack, Value

T = TypeVar("T")
Frozen: TypeAlias = tuple[tuple[T, ...], ...]
Saved: TypeAlias = WeakKeyDictionary[Stack, Frozen[Value]]

# Every number up to 8 divides this, so the contexts that a loop piles up make equal chunks.
CHUNK = 840


def freeze(values: Sequence[T], earlier: Frozen[T] = ()) -> Frozen[T]:
    """A list in chunks. One that equals its earlier self, or the chunk before it, is shared."""
    chunks: list[tuple[T, ...]] = []
    for index, start in enumerate(range(0, len(values), CHUNK)):
        chunk = tuple(values[start : start + CHUNK])
        alike = (*earlier[index : index + 1], *chunks[-1:])
        chunks.append(next((other for other in alike if other == chunk), chunk))
    frozen = tuple(chunks)
    return earlier if frozen == earlier else frozen


def thaw(frozen: Frozen[T]) -> list[T]:
    return list(chain.from_iterable(frozen))


class Store:
    """What is on each stack, from one snapshot to the next: an era.

    References put stacks anywhere in the state, and no snapshot goes looking for them. A stack made in this
    era is in no snapshot yet, so it changes in place. Any older one is copied on its first use.
    """

    def __init__(self, saved: Saved) -> None:
        self._saved = saved  # weak, so that a stack goes once nothing can reach it
        self._copies: dict[Stack, list[Value]] = {}
        self._era = object()

    def new_stack(self, values: list[Value]) -> Stack:
        return Stack(values, self._era)

    def values(self, stack: Stack) -> list[Value]:
        """The list to change, until this era ends."""
        if stack.era is self._era:
            return stack.initial
        if stack not in self._copies:
            self._copies[stack] = list(self.peek(stack))
        return self._copies[stack]

    def peek(self, stack: Stack) -> Sequence[Value]:
        if stack in self._copies:
            return self._copies[stack]
        return thaw(self._saved[stack]) if stack in self._saved else stack.initial

    def end_era(self) -> Saved:
        changed = {}
        for stack, values in self._copies.items():
            earlier = self._saved[stack] if stack in self._saved else freeze(stack.initial)
            if (frozen := freeze(values, earlier)) is not earlier:
                changed[stack] = frozen
        if changed:
            self._saved = WeakKeyDictionary({**self._saved, **changed})
        self._copies, self._era = {}, object()
        return self._saved
