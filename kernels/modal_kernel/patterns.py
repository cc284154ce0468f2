"""Left sides: their registers, their shapes, and the plain way to match one."""

from collections import Counter
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

from modal_kernel.cursor import Chain
from modal_kernel.items import EMPTY, Item, Items, Lambda, Word, same, word

Bindings: TypeAlias = dict[str, Item]


class Register(NamedTuple):
    """A word of a left side that holds a register: `?x`, or `#?x` with a prefix."""

    prefix: str
    name: str
    suffix: str  # text after the register, with which it can never match


@lru_cache(maxsize=4096)
def _register(text: str) -> Register | None:
    prefix, _, rest = text.partition("?")
    return Register(prefix, rest[0], rest[1:]) if rest else None


def register(item: Item) -> Register | None:
    return _register(item) if type(item) is str and "?" in item else None


def is_lone_register(items: Items) -> bool:
    """Whether this tree is `(?x)`, which also matches `()`."""
    return len(items) == 1 and (found := register(items[0])) is not None and not found.prefix + found.suffix


def after_prefix(prefix: str, item: Item) -> Item | None:
    """What a register with this prefix binds in an item, if it fits."""
    if not prefix:
        return None if type(item) is Lambda else item
    if type(item) in (str, int) and str(item).startswith(prefix):
        return word(str(item)[len(prefix) :])
    return None


def match(left: Items, right: Chain) -> tuple[Bindings, Chain] | None:
    """Match a left side at a place: the bindings, and the items after those that it matched."""
    pairs = []
    for part in left:
        if right is None:
            return None
        item, right = right
        pairs.append((part, item))
    bindings: Bindings = {}
    for part, item in pairs:
        if found := register(part):
            value = after_prefix(found.prefix, item)
            if found.suffix or value is None or not same(bindings.setdefault(found.name, value), value):
                return None
        elif type(part) is not type(item):
            return None
        elif type(part) is Lambda:
            pairs.append((part.body, item.body))
        elif type(part) is not tuple:
            if part != item:
                return None
        elif len(part) == len(item):
            pairs += zip(part, item, strict=True)
        elif not item and is_lone_register(part):
            pairs.append((part[0], EMPTY))
        else:
            return None
    return bindings, right


class Part(NamedTuple):
    """One part of a shape. `number` says which word or register it is, or how many items a tree has."""

    kind: Literal["word", "register", "tree", "lambda"]
    number: int = 0
    prefix: str = ""


# A left side without its words, each tree before its contents. The first part is the side itself.
Shape: TypeAlias = tuple[Part, ...]


class Pattern:
    """A left side, taken apart: `add (s ?x) ?y` has the words `add` and `s`, in the shape `_ (_ ?) ?`."""

    def __init__(self, left: Items) -> None:
        shape: list[Part] = []
        words: list[Word] = []
        names: dict[str, int] = {}
        self.unmatchable: str | None = None  # a word with text after its register
        self.depth = 0  # of the deepest tree
        self.widest_tree = 0
        places: list[tuple[int, int, int]] = []  # of each register: its number, its depth and its column
        column = -1  # which of the side's own items holds the part
        stack: list[tuple[Item, int]] = [(left, 0)]
        while stack:
            item, depth = stack.pop()
            column += depth == 1
            if type(item) is tuple:
                shape.append(Part("tree", len(item)))
                stack += [(inner, depth + 1) for inner in reversed(item)]
                self.depth = max(self.depth, depth)
                self.widest_tree = max(self.widest_tree, len(item) if depth else 0)
            elif type(item) is Lambda:
                shape.append(Part("lambda"))
                stack.append((item.body, depth))
                column -= depth == 1  # its body comes next, at the same depth
            elif found := register(item):
                shape.append(Part("register", names.setdefault(found.name, len(names)), found.prefix))
                places.append((shape[-1].number, depth - 1, column))
                self.unmatchable = self.unmatchable or (item if found.suffix else None)
            else:
                shape.append(Part("word", len(words)))
                words.append(item)
        self.shape: Shape = tuple(shape)
        self.words = tuple(words)
        self.names = tuple(names)  # of its registers, in order of first appearance
        # The depth and the column of each use of a repeated register.
        self.repeats: set[tuple[int, int]] = set()
        if len(places) > len(names):
            uses = Counter(number for number, _, _ in places)
            self.repeats = {(depth, column) for number, depth, column in places if uses[number] > 1}

    @property
    def first_word(self) -> Word | None:
        """The word that every match starts with, inside however many trees."""
        for part in self.shape:
            if part.kind != "tree" or not part.number:
                return self.words[0] if part.kind == "word" else None
        return None
