"""The words that the search has passed, which tell whether a new rule could match behind the cursor."""

from itertools import islice

from modal_kernel.model.cursor import Chain
from modal_kernel.model.items import Item, Items, Word


class ScannedWords:
    """The words are gathered only when a rule is defined, and only from what is new since the last."""

    def __init__(self) -> None:
        self._words: set[Word] = set()
        self._seen: dict[int, object] = {}  # links and trees, kept alive so that no id is used twice
        self._settled = 0

    def words(self, left: Chain, up: Chain, settled: dict[int, Items]) -> set[Word]:
        """Every word before the cursor or in a settled tree, and perhaps some that have gone since."""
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
            left, _, up = up
        for item in new:
            if type(item) is not tuple:
                self._words.add(item)
            elif id(item) not in seen:
                seen[id(item)] = item
                new += item
        return self._words
