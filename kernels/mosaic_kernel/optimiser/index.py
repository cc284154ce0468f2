"""Tells the searches which places a changed tile may have enabled, however many patterns there are.

It is a decision tree (a discrimination tree). Each path starts at the changed tile, asks about the tiles
around it, and ends at a matcher that has such tiles. With the matchers `a0 b0` and `a0 c0`, writing an `a0`
asks once what lies to its right, and the answer leads to at most one of the two.

An instruction is *awake* while its search may have a match. The engine passes over the others.
"""

from collections.abc import Sequence
from heapq import heappush

from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.tiles import BLANK, accepts, forms_of
from mosaic_kernel.optimiser.search import Search

MAX_QUESTIONS = 9  # on one path; the search checks the rest of a larger matcher


class Node:
    """A point in the tree: the matchers that end here, and the questions that lead further."""

    __slots__ = ("ends", "questions")

    def __init__(self) -> None:
        self.ends: list[tuple[int, int]] = []  # an instruction's number, and the changed tile's offset in it
        self.questions: dict[int, Question] = {}  # by offset from the changed tile


class Question(dict[str, list[Node]]):
    """Which tile is there? Gives the nodes that follow from the answer, and remembers them."""

    __slots__ = ("answers",)

    def __init__(self) -> None:
        self.answers: dict[str, Node] = {}  # by form

    def __missing__(self, tile: str) -> list[Node]:
        nodes = self[tile] = [self.answers[form] for form in forms_of(tile) if form in self.answers]
        return nodes


class Index:
    """The tree for all of a program's searches, which are known by their numbers."""

    def __init__(self, searches: Sequence[Search], grid: Grid) -> None:
        self.root = Question()
        self.awake = bytearray(len(searches))  # 1 for each instruction that may have something to do
        self._heaps = [search.heap for search in searches]
        self._tiles = grid.tiles
        for number, search in enumerate(searches):
            asked = list(search.indexed_forms.items())
            if len(asked) > MAX_QUESTIONS:  # Blanks are everywhere, so they rule out the fewest places.
                asked = sorted(asked, key=lambda pair: accepts(pair[1], BLANK))[:MAX_QUESTIONS]
            for changed, form in search.indexed_forms.items():
                node = _follow(self.root, form)
                for offset, other in asked:
                    if offset != changed:
                        node = _follow(node.questions.setdefault(offset - changed, Question()), other)
                node.ends.append((number, changed))

    def wake(self, changed: int) -> None:
        """Tell the searches of a changed place. Call it once all of a step's tiles are written."""
        self.descend(changed, self.root[self._tiles.get(changed, BLANK)])

    def descend(self, changed: int, start: list[Node]) -> None:
        """Go on from these nodes to the ends of all the paths that fit."""
        nodes = start[:]
        for node in nodes:
            for number, offset in node.ends:
                heappush(self._heaps[number], changed - offset)
                self.awake[number] = 1
            if node.questions:
                for offset, question in node.questions.items():
                    nodes += question[self._tiles.get(changed + offset, BLANK)]


def _follow(question: Question, form: str) -> Node:
    return question.answers.get(form) or question.answers.setdefault(form, Node())
