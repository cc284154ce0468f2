"""The numbers of the 2026 dialect, which are trees: 3 is `(((0)))`."""

from modal_kernel.model.items import Item

LEVELS_BETWEEN_CACHED = 64


def wrapped(item: Item, times: int) -> Item:
    """The item inside that many pairs of parentheses. `wrapped(0, 3)` is the number 3."""
    for _ in range(times):
        item = (item,)
    return item


def count_trees(tree: Item) -> int:
    """How many `(` the text of a tree has, which for a number is its value. A shared part is walked once."""
    counts: dict[int, int] = {}
    stack = [tree]
    while stack:
        item, depth = stack[-1], 1
        while len(item) == 1 and type(item[0]) is tuple and id(item[0]) not in counts:
            item, depth = item[0], depth + 1
        inner = [part for part in item if type(part) is tuple]
        if unknown := [part for part in inner if id(part) not in counts]:
            stack += unknown
            continue
        counts[id(stack.pop())] = depth + sum(counts[id(part)] for part in inner)
        while stack and id(stack[-1]) in counts:
            stack.pop()
    return counts[id(tree)]


class Numerals:
    """Tells which trees are numbers. Once it has seen a large number, those near it cost little."""

    def __init__(self) -> None:
        # By id: some of the trees, and their values. They are kept alive, so that no id is used twice.
        self._cache: dict[int, tuple[Item, int | None]] = {}

    def value(self, item: Item) -> int | None:
        """The number that this item is, if it is one."""
        cache, depth = self._cache, 0
        to_cache = []
        while type(item) is tuple and len(item) == 1 and id(item) not in cache:
            depth += 1
            item = item[0]
            if depth % LEVELS_BETWEEN_CACHED == 0:
                to_cache.append((item, depth))
        innermost = cache[id(item)][1] if id(item) in cache else 0 if type(item) is int and not item else None
        for inner, its_depth in to_cache:
            cache[id(inner)] = inner, None if innermost is None else innermost + depth - its_depth
        return None if innermost is None else innermost + depth
