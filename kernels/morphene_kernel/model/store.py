"""Lets a run change plain lists in place, while snapshots share whatever did not change."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeAlias, TypeVar
from weakref import WeakKeyDictionary

from morphene_kernel.model.values import Stack, Value

T = TypeVar("T")
Frozen: TypeAlias = tuple[tuple[T, ...], ...]
Saved: TypeAlias = WeakKeyDictionary[Stack, Frozen[Value]]

# Every number up to 8 divides this, so the contexts that a loop piles up make equal chunks.
CHUNK = 840


def freeze(values: Sequence[T], earlier: Frozen[T] = ()) -> Frozen[T]:
    """A list in chunks. A chunk that equals the one in `earlier`, or the one before it, is shared."""
    chunks: list[tuple[T, ...]] = []
    for index, start in enumerate(range(0, len(values), CHUNK)):
        chunk = tuple(values[start : start + CHUNK])
        alike = (*earlier[index : index + 1], *chunks[-1:])
        chunks.append(next((other for other in alike if other == chunk), chunk))
    frozen = tuple(chunks)
    return earlier if frozen == earlier else frozen


def thaw(frozen: Frozen[T]) -> list[T]:
    """The list that `freeze` was given."""
    return list(chain.from_iterable(frozen))


class Store:
    """What is on each stack, kept by copy-on-write. A generation lasts from one snapshot to the next.

    References put stacks anywhere in the state, and no snapshot goes looking for them. A stack that was made
    in this generation is in no snapshot yet, so it changes in place. An older one is copied on its first use.
    So after `⿸⿹` in one cell, a push on that context's stack in the next changes a copy, and `%undo` still
    finds the stack empty.
    """

    def __init__(self, saved: Saved) -> None:
        self._saved = saved  # weak, so that a stack goes once nothing can reach it
        self._copies: dict[Stack, list[Value]] = {}
        self._generation = object()

    def new_stack(self, values: list[Value]) -> Stack:
        """A stack of this generation."""
        return Stack(values, self._generation)

    def values(self, stack: Stack) -> list[Value]:
        """The list to change, until this generation ends."""
        if stack.generation is self._generation:
            return stack.initial
        if stack not in self._copies:
            self._copies[stack] = list(self.peek(stack))
        return self._copies[stack]

    def peek(self, stack: Stack) -> Sequence[Value]:
        """What is on a stack, for reading only."""
        if stack in self._copies:
            return self._copies[stack]
        return thaw(self._saved[stack]) if stack in self._saved else stack.initial

    def end_generation(self) -> Saved:
        """Freeze the stacks that changed. Returns them with all that changed earlier."""
        changed = {}
        for stack, values in self._copies.items():
            earlier = self._saved[stack] if stack in self._saved else freeze(stack.initial)
            if (frozen := freeze(values, earlier)) is not earlier:
                changed[stack] = frozen
        if changed:
            self._saved = WeakKeyDictionary({**self._saved, **changed})
        self._copies, self._generation = {}, object()
        return self._saved
