"""Compares trees, so that a large one is walked once however often it is compared.

This is hash-consing, done lazily: each tree that is compared gets a token, and equal trees get the same one.
"""

from modal_kernel.model.cursor import Chain
from modal_kernel.model.items import Item, Items, Lambda, contents, same

FEW_PAIRS = 12  # up to this many pairs of trees are quicker to compare directly
FEW_ITEMS = 8  # in a tree that is compared item by item after each step
_FEW_LEVELS = range(6)


class Equality:
    """Remembers the trees that it has compared, until `clear`."""

    def __init__(self) -> None:
        # Equal trees have one token. The trees are kept alive, so that no id is used twice.
        self._known: dict[int, tuple[object, Item]] = {}
        self._tokens: dict[tuple[object, ...], object] = {}  # by a tree's type, words and inner tokens
        # For each end of a long tree: that tree, and the links that `_agreeing` has counted, by their ids.
        self._links: dict[tuple[int, bool], tuple[Items, dict[int, tuple[int, Chain]]]] = {}

    def same(self, one: Item, other: Item) -> bool:
        if type(one) is not tuple or type(other) is not tuple:
            return bool(one == other) or (type(one) is Lambda and same(one, other))
        known = self._known
        if known and id(one) in known and id(other) in known:
            return known[id(one)][0] is known[id(other)][0]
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
        pairs, count = [(one, other)], 0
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

    def between(self, left: Chain, right: Chain, tree: Items) -> Items | None:
        """The rest of a tree that starts with a cursor's `left` and ends with its `right`, or else None."""
        if (after := 0 if right is None else self._agreeing(right, tree, True)) < 0:
            return None
        before, end = 0 if left is None else self._agreeing(left, tree, False), len(tree) - after
        return tree[before:end] if 0 <= before <= end else None

    def _agreeing(self, chain: Chain, tree: Items, is_right: bool) -> int:
        """How many items a chain has, if they are the tree's first ones, or its last. Otherwise -1."""
        if chain[1] is None:
            return 1 if tree and (chain[0] is tree[-is_right] or self.same(chain[0], tree[-is_right])) else -1
        known: dict[int, tuple[int, Chain]] = {}
        if is_long := len(tree) > FEW_ITEMS:  # a step changes few links, so it pays to remember the others
            _, known = self._links.setdefault((id(tree), is_right), (tree, known))
        links = []
        while chain is not None and id(chain) not in known:
            links.append(chain)
            chain = chain[1]
            if not is_long and len(links) > len(tree):
                return -1
        count = 0 if chain is None else known[id(chain)][0]
        for link in reversed(links):
            is_same = 0 <= count < len(tree) and self.same(link[0], tree[~count if is_right else count])
            count = count + 1 if is_same else -1
            known[id(link)] = count, link
        return count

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
        self._links.clear()
