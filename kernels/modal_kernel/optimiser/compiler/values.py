"""Items as the compiler sees them: an expression for each, with whatever is known of it beforehand."""

from collections.abc import Sequence
from typing import Any

from modal_kernel.model.arithmetic import digits_written
from modal_kernel.model.items import Item, Lambda, Word
from modal_kernel.optimiser.code import Code, listed

LONG_CHAIN = 24  # Python's parser takes only so many nested parentheses


class Value:
    """An item of which nothing is known. `needs` are the lines that come before its expression is used."""

    __slots__ = ("code", "is_bindable", "needs")

    def __init__(self, code: str, needs: tuple[str, ...] = (), is_bindable: bool = False) -> None:
        self.code = code
        self.needs = needs
        self.is_bindable = is_bindable  # it is known to be a word or a tree

    def may_be(self, word: Word) -> bool:
        """False if it is certain not to be this word."""
        return True


class KnownWord(Value):
    """A word that is written out in the rule."""

    __slots__ = ("word",)

    def __init__(self, code: str, word: Word) -> None:
        super().__init__(code, (), True)
        self.word = word

    def may_be(self, word: Word) -> bool:
        return word == self.word


class Number(Value):
    """The answer to a sum."""

    def __init__(self, code: str) -> None:
        super().__init__(code, (), True)

    def may_be(self, word: Word) -> bool:
        return digits_written(word) > 0


class JoinedWord(Value):
    """A word that starts with a known `prefix`. If the `rest` is one register, its value is known too."""

    def __init__(self, code: str, prefix: str, rest: Value | None) -> None:
        super().__init__(code, (), True)
        self.prefix, self.rest = prefix, rest

    def may_be(self, word: Word) -> bool:
        return str(word).startswith(self.prefix)


AnyWord = KnownWord | Number | JoinedWord


class KnownTree(Value):
    """A tree that is not built unless it has to be. Once it is, it has the `name` of a variable."""

    def __init__(self, items: Sequence[Value], needs: tuple[str, ...] = (), name: str = "") -> None:
        super().__init__(name or listed([item.code for item in items]), needs, True)
        self._items = items

    @property
    def items(self) -> Sequence[Value]:
        return self._items


class ConstantTree(KnownTree):
    """A tree with no register in it, which may be huge, so it is opened only as far as needed."""

    def __init__(self, tree: tuple[Item, ...], code: Code) -> None:
        Value.__init__(self, code.constant(tree), (), True)
        self._tree, self._code = tree, code

    @property
    def items(self) -> Sequence[Value]:
        return [constant(item, self._code) for item in self._tree]


class KnownLambda(Value):
    """A lambda that the rule writes. `lifted` is the action that runs it, given the `captured` values."""

    def __init__(self, code: str, lifted: Any = None, captured: Sequence[Value] = ()) -> None:
        super().__init__(code)
        self.lifted, self.captured = lifted, captured


NOTHING = KnownLambda("EDGE")  # past the end of a known tree


def constant(item: Item, code: Code) -> Value:
    """The value of an item that has no bound register in it."""
    if type(item) is tuple:
        return ConstantTree(item, code)
    return KnownLambda(code.constant(item)) if type(item) is Lambda else KnownWord(code.constant(item), item)


def built(value: Value, code: Code, depth: int) -> Value:
    """The same value, after lines of code that build each of its trees."""
    if not isinstance(value, KnownTree) or value.code.isidentifier():
        return value
    items, name = [built(item, code, depth) for item in value.items], code.variable("t")
    code.add(f"{name} = {KnownTree(items).code}", depth=depth)
    return KnownTree(items, name=name)


class Row:
    """The items of one tree: those just written are known, and the rest are loaded from the cursor."""

    def __init__(self, known: Sequence[Value], level: int = 0, needs: tuple[str, ...] = ()) -> None:
        self.known = known
        self.level = level  # how many trees out from the rewrite
        self.needs = needs
        self.up = f"up{level}"
        self._loaded: dict[int, Value] = {}

    def item(self, at: int) -> Value:
        """Places count from the first known item, so those to its left are negative."""
        if 0 <= at < len(self.known):
            return self.known[at]
        if at not in self._loaded:
            side, distance = ("left", -at) if at < 0 else ("right", at - len(self.known) + 1)
            name = f"{side[0]}{self.level}_{distance}"
            nearer = self.item(at + 1 if at < 0 else at - 1).needs if distance > 1 else self.needs
            load = f"{name}, {self._chain(side, distance)} = {self._chain(side, distance - 1)} or PAST"
            self._loaded[at] = Value(name, (*nearer, load), is_bindable=at < 0)  # no lambda is left behind
        return self._loaded[at]

    def reaches(self, start: int) -> tuple[str, ...]:
        """The lines that make sure of all the items to the left, as far as `start`."""
        return (*self.item(start).needs, f"if {self.item(start).code} is not EDGE") if start < 0 else ()

    def starts_at(self, start: int) -> tuple[str, ...]:
        """The lines that make sure that this row is in a tree, whose first item is at `start`."""
        return (
            *self.needs,
            f"if {self.up} is not None",
            *self.reaches(start),
            f"if {self.before(start)} is None",
        )

    def before(self, at: int) -> str:
        """The cursor's `left` at a place."""
        passed = [self.item(place) for place in reversed(range(at))]
        return _chained(passed, self._chain("left", max(0, -at)))

    def after(self, at: int) -> str:
        """The cursor's `right` at a place."""
        if at >= len(self.known):
            return self._chain("right", at - len(self.known))
        return _chained([self.item(place) for place in range(at, len(self.known))], self._chain("right", 0))

    def cursor(self, at: int, taken: int = 0) -> str:
        return f"{self.before(at)}, {self.after(at + taken)}, {self.up}"

    def replaced(self, at: int, taken: int, items: Sequence[Value]) -> Sequence[Value]:
        """All that was written, with these items in place of some of this row's."""
        return [*self.known[:at], *items, *self.known[at + taken :]]

    def outward(self, start: int, size: int) -> "Row":
        """The enclosing tree's row, if this tree is the `size` items from `start`."""
        items = [self.item(at) for at in range(start, start + size)]
        end = (*(items[-1].needs if items else ()), f"if {self.after(start + size)} is None")
        level = self.level + 1
        load = f"left{level}, right{level}, up{level} = {self.up}"
        needs = tuple(dict.fromkeys([*self.starts_at(start), *end, load]))
        return Row([KnownTree(items, needs)], level, needs)

    def _chain(self, side: str, distance: int) -> str:
        return f"{side}{self.level}_{distance}" if distance else f"{side}{self.level}"


class InnerRow(Row):
    """The items of a tree that was just written, all of them known."""

    def __init__(self, outer: Row, at: int, tree: KnownTree, up: str = "") -> None:
        """`up` names a variable that holds the cursor's `up`, if there is one."""
        super().__init__(tree.items)
        self.up = up or f"({outer.cursor(at, 1)})"
        self._outer, self._at = outer, at

    def replaced(self, at: int, taken: int, items: Sequence[Value]) -> Sequence[Value]:
        return self._outer.replaced(self._at, 1, [KnownTree(super().replaced(at, taken, items))])

    def item(self, at: int) -> Value:
        return self.known[at] if at < len(self.known) else NOTHING

    def _chain(self, side: str, distance: int) -> str:
        return "None"


def _chained(items: Sequence[Value], rest: str) -> str:
    if len(items) > LONG_CHAIN:
        return f"linked({listed([item.code for item in items])}, {rest})"
    for item in reversed(items):
        rest = f"({item.code}, {rest})"
    return rest
