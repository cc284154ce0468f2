"""Compares trees, so that a large one is walked once however often it is compared.

This is hash-consing, done lazily: each tree that is compared gets a token, and equal trees get the same one.
"""

from modal_kernel.model.items import Item, Items, Lambda, contents, same

FEW_PAIRS = 12  # up to this many pairs of trees are quicker to compare directly
_FEW_LEVELS = range(6)


class Equality:
    """Remembers the trees that it has compared, until `clear`."""

    def __init__(self) -> None:
        # Equal trees have one token. The trees are kept alive, so that no id is used twice.
        self._known: dict[int, tuple[object, Item]] = {}
        self._tokens: dict[tuple[object, ...], object] = {}  # by a tree's type, words and inner tokens

    def same(self, one: Item, other: Item) -> bool:
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other)
        # Most unequal trees differ on the way down through their second items, which needs no queue.
        mine, theirs = one, other
        for _ in _FEW_LEVELS:
            if len(mine) < 2 or len(theirs) < 2:
                break
            if mine[0] is not theirs[0] and type(mine[0]) is str:
                return False
            mine, theirs = mine[1], theirs[1]
            if type(mine) is not tuple or type(theirs) is not tuple:
                break
        pairs, known, count = [(one, other)], self._known, 0
        for one, other in pairs:
            if len(one) != len(other):
                return False
            if (count := count + 1) > FEW_PAIRS or (known and id(one) in known and id(other) in known):
                return self._token(pairs[0][0]) is self._token(pairs[0][1])
            at = -1
            for mine in one:
                if mine is not (theirs := other[at := at + 1]):
                    if type(mine) is tuple and type(theirs) is tuple:
                        pairs.append((mine, theirs))
                    elif type(mine) is str or not same(mine, theirs):
                        return False
        return True

    def _token(self, tree: Items) -> object:
        known = self._known
        stack: list[Item] = [tree]
        while id(tree) not in known:
            item = stack[-1]
            key: list[object] = [type(item)]
            for inner in contents(item):
                if type(inner) is not tuple and type(inner) is not Lambda:
                    key.append(inner)
                elif id(inner) in known:
                    key.append(known[id(inner)][0])
                else:
                    stack.append(inner)
            if stack[-1] is item:
                known[id(stack.pop())] = self._tokens.setdefault(tuple(key), object()), item
        return known[id(tree)][0]

    def clear(self) -> None:
        self._known.clear()
        self._tokens.clear()
