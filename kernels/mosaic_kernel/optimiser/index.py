"""Tells the searches which places a changed tile may have enabled, however many patterns there are.

It is a decision tree. Each path starts at the changed tile, asks about the tiles around it, and ends at
a matcher that has such tiles.
"""

from collections.abc import Sequence
from heapq import heappush
from itertools import islice

from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.tiles import BLANK, forms_of
from mosaic_kernel.optimiser.search import Search

MAX_QUESTIONS = 9  # on one path; the search checks the rest of a larger matcher


class Node:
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
    def __init__(self, searches: Sequence[Search], grid: Grid) -> None:
        self.root = Question()
        self.awake = bytearray(len(searches))  # 1 for each instruction that may have something to do
        self._heaps = [search.heap for search in searches]
        self._tiles = grid.tiles
        for number, search in enumerate(searches):
            for changed, form in search.forms.items():
                node = _follow(self.root, form)
                for offset, other in islice(search.forms.items(), MAX_QUESTIONS):
                    if offset != changed:
                        node = _follow(node.questions.setdefault(offset - changed, Question()), other)
                node.ends.append((number, changed))

    def wake(self, changed: int) -> None:
        """Call it once all of a step's tiles are written."""
        self.descend(changed, self.root[self._tiles.get(changed, BLANK)])

    def descend(self, changed: int, start: list[Node]) -> None:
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
