"""Follows the length of the tape from step to step, to tell which rules make it grow."""

from collections import Counter
from collections.abc import Iterable

from modal_kernel.model.items import Item, Items, Lambda, contents, measure

MAX_MEASURED = 100_000  # characters; past this, all that matters is that the tape is large
MAX_TREE = 10**12  # characters counted for one tree, since sharing can double its text at every step
MAX_OPENED = 200  # trees of one step that are looked into for its bindings


class TapeSize:
    """The tape's length in `characters`, roughly."""

    def __init__(self, tape: Items) -> None:
        self.characters = measure(tape, MAX_MEASURED)[0]
        # By id. The trees are kept alive, so that no id is used twice.
        self._sizes: dict[int, tuple[Item, int]] = {}

    def note_step(self, matched: Items, written: Items, bindings: Iterable[Item]) -> None:
        """A bound tree that is written as often as it was matched changes nothing, so it is not measured."""
        bound = {id(value) for value in bindings}
        trees: dict[int, Item] = {}
        uses, opened = Counter[int](), 0
        for sign, items in ((-1, list(matched)), (1, list(written))):
            for item in items:
                if type(item) is not tuple and type(item) is not Lambda:
                    self.characters += sign * (len(str(item)) + 1)
                elif id(item) in bound or opened > MAX_OPENED:
                    trees[id(item)] = item
                    uses[id(item)] += sign
                else:
                    self.characters += sign * 2
                    items += contents(item)
                    opened += 1
        self.characters += sum(times * self._size(trees[key]) for key, times in uses.items() if times)

    def _size(self, tree: Item) -> int:
        """As `measure` counts, but each tree is walked once for all steps."""
        sizes, stack = self._sizes, [tree]
        while id(tree) not in sizes:
            item, size = stack[-1], 2
            for inner in contents(item):
                if type(inner) is not tuple and type(inner) is not Lambda:
                    size += len(str(inner)) + 1
                elif id(inner) in sizes:
                    size += sizes[id(inner)][1]
                else:
                    stack.append(inner)
            if stack[-1] is item:
                sizes[id(stack.pop())] = item, min(size, MAX_TREE)
        return sizes[id(tree)][1]
