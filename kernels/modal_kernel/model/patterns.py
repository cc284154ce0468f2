"""Left sides: the plain way to match one, and the shape by which the optimiser groups them."""

from collections import Counter
from math import inf
from typing import Literal, NamedTuple, TypeAlias

from modal_kernel.model.cursor import Chain
from modal_kernel.model.dialects import MODAL_2024, Dialect, argument_names
from modal_kernel.model.items import EMPTY, WORD_TYPES, Item, Items, Lambda, Word, same, text, word
from modal_kernel.model.numerals import Numerals

Bindings: TypeAlias = dict[str, Item]
MAX_PARTS = 200  # of a shape that compiled code can look ahead for
MAX_UNFOLDED = 13  # parts of a number, or of a constant tree in a side that would have too many
MAX_CACHED_PARTS = 30
MAX_CACHED_PATTERNS = 5000


def also_matches_empty(tree: Items, dialect: Dialect) -> bool:
    """Whether this tree of a left side is `(?x)`, in the dialect in which that matches `()` too."""
    found = dialect.register(tree[0]) if dialect.has_empty_bindings and len(tree) == 1 else None
    return found is not None and not found.prefix + found.suffix


def after_prefix(prefix: str, item: Item) -> Item | None:
    """What a register with this prefix binds in an item, if it fits."""
    if not prefix:
        return None if type(item) is Lambda else item
    if type(item) in (str, int) and str(item).startswith(prefix):
        return word(str(item)[len(prefix) :])
    return None


def match(left: Items, right: Chain, dialect: Dialect = MODAL_2024) -> tuple[Bindings, Chain] | None:
    """Match a left side at a place: the bindings, and the items after those that it matched."""
    if not (dialect.rewrites_words or (right and type(right[0]) is tuple)):
        return None
    pairs = []
    for part in left:
        if right is None:
            return None
        item, right = right
        pairs.append((part, item))
    bindings: Bindings = {}
    seen = set()  # pairs of trees, since a lambda's left side may be made of shared ones
    for part, item in pairs:
        if found := dialect.register(part):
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
            if len(pairs) > MAX_PARTS:
                if (key := (id(part), id(item))) in seen:
                    continue
                seen.add(key)
            pairs += zip(part, item, strict=True)
        elif not item and also_matches_empty(part, dialect):
            pairs.append((part[0], EMPTY))
        else:
            return None
    return bindings, right


class Constant(str):
    """A tree with no register in it. As a string it is the tree's text, so it can be hashed safely."""

    tree: Items

    @classmethod
    def of(cls, tree: Items) -> "Constant":
        constant = cls(text([tree]))
        constant.tree = tree
        return constant


class Part(NamedTuple):
    """One part of a shape."""

    kind: Literal["word", "register", "tree", "lambda", "constant"]
    number: int = 0  # which word or register it is, or how many items a tree has
    prefix: str = ""  # of a register
    may_be_empty: bool = False  # it is the tree `(?x)`, and matches `()` too
    needs_tree: bool = False  # it is a register that binds no word
    constant: Constant | None = None  # a large tree, which is compared whole rather than taken apart


# A left side without its words, each tree before its contents. The first part is the side itself.
Shape: TypeAlias = tuple[Part, ...]


class Pattern:
    """A left side, taken apart: `add (s ?x) ?y` has the words `add` and `s`, in the shape `_ (_ ?) ?`."""

    def __init__(self, left: Items, dialect: Dialect) -> None:
        self.text = text(left)
        shape = [Part("tree", len(left))]
        words: list[Word] = []
        names: dict[str, int] = {}
        self.unmatchable: Word | None = None  # a word that keeps the side from ever matching
        self.depth = 0  # of the deepest tree
        self.widest_tree = 0
        # For each first word of a tree, the depth of the deepest such tree. None is for any other start.
        self.head_depths: dict[Word | None, int] = {}
        places: list[tuple[Part, int, int]] = []  # of each register and constant, with its depth and column
        constants = _large_constants(left, dialect) if len(self.text) > 2 * MAX_UNFOLDED else set()
        # Each item comes with the number of trees around it, and which of the side's own items it is in.
        stack = [(item, 0, column) for column, item in enumerate(left)][::-1]
        while stack:
            item, depth, column = stack.pop()
            if type(item) is Lambda:
                shape.append(Part("lambda"))
                stack.append((item.body, depth, column))
            elif id(item) in constants:
                shape.append(Part("constant", constant=Constant.of(item)))
                places.append((shape[-1], depth, column))
            elif type(item) is tuple:
                shape.append(Part("tree", len(item), may_be_empty=also_matches_empty(item, dialect)))
                stack += [(inner, depth + 1, column) for inner in reversed(item)]
                self.depth = max(self.depth, depth + 1)
                self.widest_tree = max(self.widest_tree, len(item))
                has_word = item and type(item[0]) in (str, int) and not dialect.register(item[0])
                head = item[0] if has_word else None
                self.head_depths[head] = max(depth + 1, self.head_depths.get(head, 0))
            elif found := dialect.register(item):
                number = names.setdefault(found.name, len(names))
                needs_tree = not (depth or dialect.rewrites_words)
                shape.append(Part("register", number, found.prefix, needs_tree=needs_tree))
                places.append((Part("register", number), depth, column))
                if found.suffix and self.unmatchable is None:
                    self.unmatchable = item
            else:
                shape.append(Part("word", len(words)))
                words.append(item)
                if not (depth or dialect.rewrites_words):
                    self.unmatchable = item
        self.shape: Shape = tuple(shape)
        self.words = tuple(words)
        self.names = tuple(names)  # of its registers, in order of first appearance
        self.arguments = argument_names(self.names)
        # The depth and column of each part that compares whole trees: a repeated register, or a constant.
        uses = Counter(part for part, _, _ in places)
        self.comparisons = {
            (depth, column) for part, depth, column in places if uses[part] > 1 or part.constant
        }

    @property
    def first_word(self) -> Word | None:
        """The word that every match starts with, inside however many trees."""
        for part in self.shape:
            if part.kind != "tree" or not part.number:
                return self.words[0] if part.kind == "word" else None
        return None


def _large_constants(left: Items, dialect: Dialect) -> set[int]:
    """The ids of the trees to keep whole. Small sides stay unfolded, so that many can share a shape."""
    trees = [left]
    for tree in trees:
        trees += [item for item in tree if type(item) is tuple]
    if sum(map(len, trees)) < MAX_PARTS:
        value = Numerals().value
        return {id(tree) for tree in trees if dialect.has_numerals and (value(tree) or 0) >= MAX_UNFOLDED}
    parts: dict[int, float] = {}  # infinite for a tree that is not constant
    for tree in reversed(trees):
        is_constant = not any(type(item) is Lambda or dialect.register(item) for item in tree)
        parts[id(tree)] = 1 + sum(parts.get(id(item), 1) for item in tree) if is_constant else inf
    return {key for key, count in parts.items() if MAX_UNFOLDED < count < inf}


class PatternCache:
    """A rule that serves as a variable is defined again and again. This takes its left side apart once."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._patterns: dict[tuple[object, ...], Pattern] = {}

    def get(self, left: Items) -> Pattern | None:
        """The pattern of a left side, or None if that is large or holds a lambda."""
        if (key := _key(left)) is None:
            return None
        if (pattern := self._patterns.get(key)) is None:
            if len(self._patterns) > MAX_CACHED_PATTERNS:
                self._patterns.clear()
            pattern = self._patterns[key] = Pattern(left, self._dialect)
        return pattern


def _key(left: Items) -> tuple[object, ...] | None:
    """Something that is equal only for equal left sides, and that is shallow enough to hash."""
    row = left[0] if len(left) == 1 and type(left[0]) is tuple else left
    if len(row) < MAX_CACHED_PARTS and WORD_TYPES.issuperset(map(type, row)):  # such as `(get x)`
        return None, left
    parts: list[Item] = [left]
    for at, part in enumerate(parts):
        if type(part) is Lambda or at > MAX_CACHED_PARTS:
            return None
        if type(part) is tuple:
            parts[at] = (len(part),)
            parts += part
    return tuple(parts)
