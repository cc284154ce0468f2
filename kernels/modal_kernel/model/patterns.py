"""Left sides: the plain way to match one, and the shape by which the optimiser groups them."""

from collections import Counter
from typing import Literal, NamedTuple, TypeAlias

from modal_kernel.model.cursor import Chain
from modal_kernel.model.dialects import MODAL_2024, Dialect, argument_names
from modal_kernel.model.items import EMPTY, Item, Items, Lambda, Word, same, text, word
from modal_kernel.model.numerals import Numerals

Bindings: TypeAlias = dict[str, Item]
MAX_UNFOLDED_NUMBER = 12  # a larger number is one part of a shape, rather than a part for each of its trees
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
            pairs += zip(part, item, strict=True)
        elif not item and also_matches_empty(part, dialect):
            pairs.append((part[0], EMPTY))
        else:
            return None
    return bindings, right


class Part(NamedTuple):
    """One part of a shape."""

    kind: Literal["word", "register", "tree", "lambda", "numeral"]
    number: int = 0  # which word or register it is, how many items a tree has, or a numeral's value
    prefix: str = ""  # of a register
    may_be_empty: bool = False  # it is the tree `(?x)`, and matches `()` too
    needs_tree: bool = False  # it is a register that binds no word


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
        places: list[tuple[Part, int, int]] = []  # of each register and numeral, with its depth and column
        numerals = Numerals()
        # Each item comes with the number of trees around it, and which of the side's own items it is in.
        stack = [(item, 0, column) for column, item in enumerate(left)][::-1]
        while stack:
            item, depth, column = stack.pop()
            if type(item) is Lambda:
                shape.append(Part("lambda"))
                stack.append((item.body, depth, column))
            elif dialect.has_numerals and (value := numerals.value(item) or 0) > MAX_UNFOLDED_NUMBER:
                shape.append(Part("numeral", value))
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
        # The depth and column of each part that compares whole trees: a repeated register, or a numeral.
        uses = Counter(part for part, _, _ in places)
        self.comparisons = {
            (depth, column) for part, depth, column in places if uses[part] > 1 or part.kind == "numeral"
        }

    @property
    def first_word(self) -> Word | None:
        """The word that every match starts with, inside however many trees."""
        for part in self.shape:
            if part.kind != "tree" or not part.number:
                return self.words[0] if part.kind == "word" else None
        return None


class PatternCache:
    """A rule that serves as a variable is defined again and again. This takes its left side apart once."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._patterns: dict[tuple[object, ...], Pattern] = {}

    def get(self, left: Items) -> Pattern | None:
        """The pattern of a left side, or None if that is large or holds a lambda."""
        parts: list[Item] = [left]
        for at, part in enumerate(parts):
            if type(part) is Lambda or at > MAX_CACHED_PARTS:
                return None
            if type(part) is tuple:
                parts[at] = (len(part),)
                parts += part
        if (key := tuple(parts)) not in self._patterns:
            if len(self._patterns) > MAX_CACHED_PATTERNS:
                self._patterns.clear()
            self._patterns[key] = Pattern(left, self._dialect)
        return self._patterns[key]
