"""The words that the search has passed, which tell whether a new rule could match behind the cursor.

A new rule applies to the whole tape, so the search would have to start again from the left end. But
`(get x) ?y` can only match where the words `get` and `x` are, and the little tree `(get x)` too. Usually one
of those features is not there.
"""

from collections.abc import Iterator
from itertools import islice

from modal_kernel.model.cursor import Chain, along, is_narrow, joined
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import WORD_TYPES, Items, contents
from modal_kernel.model.patterns import Pattern

MAX_SMALL_TREE = 6  # items in a tree that has features of its own
_PLACE = object()  # keeps a word's place apart from a tree of four words


class Features:
    """What some items hold: each word, each two words side by side, and the layout of each small tree."""

    def __init__(self) -> None:
        self.found: set[object] = set()
        self._seen: dict[int, object] = {}  # trees and links, kept alive so that no id is used twice

    def is_new(self, tree_or_link: object) -> bool:
        """True only the first time that it is asked about an object."""
        is_new = id(tree_or_link) not in self._seen
        self._seen[id(tree_or_link)] = tree_or_link
        return is_new

    def add(self, items: Items) -> None:
        """Take in items that stand side by side, and all that is inside them."""
        rows, found = [items], self.found
        for row in rows:
            previous = None
            for item in row:
                if type(item) in WORD_TYPES:
                    found.add(item)
                    if previous is not None:
                        found.add((previous, None, item))
                    previous = item
                    continue
                previous = None
                if self.is_new(item):
                    rows.append(contents(item))
                    if type(item) is tuple and len(item) <= MAX_SMALL_TREE:
                        found.update(_features_of_small_tree(item))


def _features_of_small_tree(tree: Items) -> Iterator[object]:
    """Each word with its place and the tree's size, and the tree itself if it has only words."""
    places = [(item, _PLACE, at, len(tree)) for at, item in enumerate(tree) if type(item) in WORD_TYPES]
    yield from places
    if len(places) == len(tree):
        yield tree


def needed_features(left: Items, pattern: Pattern, dialect: Dialect) -> set[object]:
    """The features of a left side that have no register in them. Every match has them too."""
    if any(part.constant for part in pattern.shape):
        return set(pattern.words)  # a tree that may yet become that constant has to be watched
    features = Features()
    features.add(left)
    return {
        feature
        for feature in features.found
        if not any(map(dialect.register, feature if type(feature) is tuple else [feature]))
    }


class ScannedWords:
    """Features are gathered only when a rule is defined, and only from what is new since the last.

    So each method returns all that are there now, and perhaps some that have gone.
    """

    def __init__(self, reach: int = 0) -> None:
        self.reach = reach  # how many items after a tree that holds the cursor can be in one match with it
        self._behind = Features()
        self._settled, self._settled_count = Features(), 0

    def behind(self, left: Chain, up: Chain) -> set[object]:
        """The features of all that a match which starts behind the cursor could cover."""
        features = self._behind
        while True:
            items = []
            while left is not None:
                items.append(left[0])  # an old link's item too, since it stands next to a new one
                left = left[1] if features.is_new(left) else None
            features.add(tuple(reversed(items)))
            if up is None or not features.is_new(up):
                return features.found
            left, right, up = up
            features.add(tuple(islice(along(right), self.reach)))
            if is_narrow(
                left, right, MAX_SMALL_TREE - 1
            ):  # `()` stands in for the tree that holds the cursor
                features.found.update(_features_of_small_tree(joined(left, ((), right))))

    def in_settled(self, settled: dict[int, Items]) -> set[object]:
        """The features of the settled trees, wherever they are."""
        self._settled.add(tuple(islice(reversed(settled.values()), len(settled) - self._settled_count)))
        self._settled_count = len(settled)
        return self._settled.found

    def forget_settled(self) -> None:
        """No tree counts as settled any more."""
        self._settled, self._settled_count = Features(), 0
