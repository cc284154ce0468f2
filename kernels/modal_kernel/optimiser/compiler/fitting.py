"""Lays a shape over values: either it cannot match, or here are the tests that remain for run time."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from modal_kernel.model.items import EMPTY
from modal_kernel.model.patterns import Part, Shape, after_prefix
from modal_kernel.optimiser.code import NUMERIC, Code, listed
from modal_kernel.optimiser.compiler.values import (
    NOTHING,
    AnyWord,
    JoinedWord,
    KnownLambda,
    KnownTree,
    KnownWord,
    Number,
    Row,
    Value,
    constant,
)
from modal_kernel.optimiser.index import Family


@dataclass(frozen=True)
class Node:
    """A shape as a tree."""

    part: Part
    inner: tuple["Node", ...] = ()
    is_free: bool = False  # it is a register that takes any word or tree, whatever the others bind


@lru_cache(maxsize=1024)
def unfolded(shape: Shape) -> Node:
    """The node for the whole side."""
    done: list[Node] = []
    for part in reversed(shape):
        count = part.number if part.kind == "tree" else 1 if part.kind == "lambda" else 0
        inner = tuple(done.pop() for _ in range(count))
        is_free = part == Part("register", part.number) and sum(p[:2] == part[:2] for p in shape) == 1
        done.append(Node(part, inner, is_free))
    return done[0]


class Way(NamedTuple):
    """How a shape can start before the written items and reach them."""

    inner: Node  # the part of the shape that holds them
    path: list[tuple[int, int]]  # for each tree from there out: the items before them, and its size

    @property
    def levels(self) -> int:
        return len(self.path) - 1


@lru_cache(maxsize=4096)
def overlaps(shape: Shape, written: int, matched: int | None) -> list[Way]:
    """Each way in which a shape could newly match, after `matched` items were replaced by `written` ones."""
    side = unfolded(shape)
    ways = []
    for at in range(1, len(side.inner)):
        covered = side.inner[at:]
        nothing_moved = written == matched or len(covered) <= min(written, matched or 0)
        if not _failed_before(covered[:written], matched, nothing_moved):
            ways.append(Way(side, [(at, len(side.inner))]))
    trees = [(node, [(at, len(side.inner))]) for at, node in enumerate(side.inner)]
    for node, outer in trees:
        if node.part.kind == "tree":
            size = len(node.inner)
            trees += [(inner, [(at, size), *outer]) for at, inner in enumerate(node.inner)]
            for at in range(size - written + 1):
                if not _failed_before(node.inner[at : at + written], matched, written == matched):
                    ways.append(Way(node, [(at, size), *outer]))
            if node.part.may_be_empty and not written:
                ways.append(Way(Node(node.part), [(0, 0), *outer]))
    return ways


def _failed_before(covered: Sequence[Node], matched: int | None, nothing_moved: bool) -> bool:
    """Registers that take anything cannot tell the new items from the old ones, which did not match."""
    return matched is not None and nothing_moved and all(node.is_free for node in covered)


class Fit:
    """One attempt. Its `lines` are loads and `if` tests, with a number wherever that word is to be tested."""

    def __init__(self, code: Code, family: Family | None = None) -> None:
        self.code = code
        self._slots = family.slots if family and not family.is_open else None
        self.lines: list[str | int] = []
        self.last_lines: list[str] = []  # that a register finds an item at all is the least telling test
        self.words: list[Value] = []
        self.bound: list[Value] = []
        self.equal: list[tuple[Value, Value]] = []
        self.is_exact = True  # if not, the tests only say that the shape may match

    def row(self, side: Node, row: Row, start: int) -> bool:
        """Lay the side over a row, from this place. Returns False if it cannot match."""
        # Only a register needs this. The test for any other part already fails on `EDGE`.
        if start < 0 and side.inner[0].part.kind == "register":
            self.last_lines += row.reaches(start)
        return all(self._item(node, row.item(at)) for at, node in enumerate(side.inner, start))

    def may_cover(self, way: Way, row: Row) -> bool:
        """A quick first test of a way, on only those of its parts that lie over the written items."""
        return all(map(self._item, way.inner.inner[way.path[0][0] :], row.known))

    def _item(self, node: Node, value: Value) -> bool:
        kind = node.part.kind
        if kind == "lambda":
            self.is_exact = False
            self.lines += [*value.needs, f"if {value.code} is not EDGE"]
            self._skip(node)
            return value is not NOTHING and not value.is_bindable
        if isinstance(value, KnownLambda):
            return False
        if kind == "word":
            self.lines += [*value.needs, len(self.words)]
            self.words.append(value)
            if self._slots and isinstance(value, KnownWord):
                return value.word in self._slots[node.part.number]
            return not isinstance(value, KnownTree)
        if (node.part.constant or node.part.needs_tree) and not isinstance(value, KnownTree):
            if isinstance(value, AnyWord):
                return False
            self.lines += [*value.needs, f"if type({value.code}) is tuple"]
        if node.part.constant:
            self.lines += value.needs
            self.equal.append((value, constant(node.part.constant.tree, self.code)))
            return True
        return self._tree(node, value) if kind == "tree" else self._register(node.part, value)

    def _skip(self, node: Node) -> None:
        """Pass over a lambda's words and registers, keeping the numbers of the later ones right."""
        if node.part.kind == "word":
            self.words.append(NOTHING)
        elif node.part.kind == "register" and node.part.number == len(self.bound):
            self.bound.append(NOTHING)
        for inner in node.inner:
            self._skip(inner)

    def _tree(self, node: Node, value: Value) -> bool:
        if isinstance(value, AnyWord):
            return False
        name, size = value.code, len(node.inner)
        if isinstance(value, KnownTree):
            items = value.items or ([constant(EMPTY, self.code)] if node.part.may_be_empty else [])
            self.lines += value.needs
        elif node.part.may_be_empty:
            test, load = f"if len({name}) < 2", f"{name}x = {name}[0] if {name} else EMPTY"
            items = [Value(f"{name}x", (*value.needs, f"if type({name}) is tuple", test, load))]
        else:
            names = [f"{name}t{size}_{at}" for at in range(size)]
            needs = (*value.needs, f"if type({name}) is tuple", f"if len({name}) == {size}")
            self.lines += [*needs, f"{listed(names)} = {name}"] if size else needs
            items = [Value(inner) for inner in names]
        return len(items) == size and all(map(self._item, node.inner, items))

    def _register(self, part: Part, value: Value) -> bool:
        if not part.prefix:
            self.last_lines += value.needs
            if not value.is_bindable:
                self.last_lines.append(f"if type({value.code}) is not Lambda")
        elif isinstance(value, KnownTree) or (
            isinstance(value, Number) and part.prefix[0] not in "#" + NUMERIC
        ):
            return False
        elif isinstance(value, JoinedWord) and value.rest and value.prefix == part.prefix:
            value = value.rest
        elif isinstance(value, JoinedWord) and not (
            value.prefix.startswith(part.prefix) or part.prefix.startswith(value.prefix)
        ):
            return False
        elif isinstance(value, KnownWord):
            if (rest := after_prefix(part.prefix, value.word)) is None:
                return False
            value = constant(rest, self.code)
        else:
            name = f"{value.code}p{self.code.constant(part.prefix)}"
            self.lines += [*value.needs, f"if {self.code.prefix_test(part.prefix, value.code, name)}"]
            value = Value(name)
        if part.number < len(self.bound):
            self.equal.append((self.bound[part.number], value))
        else:
            self.bound.append(value)
        return True
