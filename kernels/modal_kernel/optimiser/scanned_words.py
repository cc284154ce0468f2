"""The words that the search has passed, which tell whether a new rule could match behind the cursor.

A new rule applies to the whole tape, so the search would have to start again from the left end. But
`(ball count)` can only match there if both `ball` and `count` are there, and usually one of them is not.
"""

from itertools import islice

from modal_kernel.model.cursor import Chain, along
from modal_kernel.model.items import Item, Items, Lambda, Word, contents


class ScannedWords:
    """The words are gathered only when a rule is defined, and only from what is new since the last."""

    def __init__(self, reach: int = 0) -> None:
        self.reach = reach  # how many items after a tree that holds the cursor can be in one match with it
        self._words: set[Word] = set()
        self._seen: dict[int, object] = {}  # links and trees, kept alive so that no id is used twice
        self._settled = 0

    def words(self, left: Chain, up: Chain, settled: dict[int, Items]) -> set[Word]:
        """Every word that a match behind the cursor or in a settled tree could use, and perhaps some more."""
        seen = self._seen
        new: list[Item] = list(islice(reversed(settled.values()), len(settled) - self._settled))
        self._settled = len(settled)
        while True:
            while left is not None and id(left) not in seen:
                seen[id(left)] = left
                item, left = left
                new.append(item)
            if up is None or id(up) in seen:
                break
            seen[id(up)] = up
            left, right, up = up
            new += islice(along(right), self.reach)
        for item in new:
            if type(item) is not tuple and type(item) is not Lambda:
                self._words.add(item)
            elif id(item) not in seen:
                seen[id(item)] = item
                new += contents(item)
        return self._words
