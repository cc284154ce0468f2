"""Turns a right side into the `values` that it writes, and the lines of code that have to run first."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice

from modal_kernel.model.items import Item, Items, Lambda, Word, tokens, word
from modal_kernel.model.patterns import MAX_PARTS
from modal_kernel.optimiser.code import MAX_CACHED_WORDS, Code, listed
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.compiler.values import JoinedWord, KnownLambda, KnownTree, Number, Value, constant
from modal_kernel.optimiser.protocols import Rewrite

MAX_DEPTH = 30
MAX_WRITTEN = 500  # items
MAX_JOINED = 4  # registers in one word
MAX_CACHED_LENGTH = 100


class TooLarge(Exception):
    """A right side that the interpreter writes about as fast as compiled code would."""


class Joins(dict[Item, Word]):
    """A cache of what one word of a right side, such as `?x-?y`, becomes for each value of its registers."""

    def __init__(self, texts: Sequence[str], count_text: Callable[[int], None]) -> None:
        self._format = "%s".join(text.replace("%", "%%") for text in texts)
        self._count_text = count_text

    def __missing__(self, values: Item) -> Word:
        spelling = self._format % values
        if len(spelling) > MAX_CACHED_LENGTH:
            self._count_text(len(spelling))
            return word(spelling)
        if len(self) > MAX_CACHED_WORDS:
            self.clear()
        self[values] = joined = word(spelling)
        return joined


class RightSide:
    """One rule's right side, with the given values for its registers.

    Only running can tell how many items a special register writes, so each is one of the `calls`. Its items
    are taken from `spliced` if that is given. If `?:` is bound to a `Number`, that is its answer already.
    """

    def __init__(
        self,
        action: Rewrite,
        bound: Mapping[str, Value],
        code: Code,
        context: Context,
        spliced: Sequence[Sequence[Value]] = (),
    ) -> None:
        self._action, self._bound, self._code, self._context = action, bound, code, context
        self._spliced = spliced
        self._special = context.dialect.special_registers
        self._lambdas: dict[int, KnownLambda | None] = {}
        self._written = 0
        self.used: set[str] = set()  # the registers that it writes as they are
        self.joined: set[str] = set()  # those of them that are part of a word, so must not be trees
        self.joins: list[str] = []  # the lines that make those words
        self.calls: list[str] = []  # in the order of writing
        self.values = self._items(action.right, 0)

    def _items(self, items: Items, depth: int, lifts: bool = True) -> list[Value]:
        self._written += len(items)
        if depth > MAX_DEPTH or self._written > MAX_WRITTEN:
            raise TooLarge
        return [value for item in items for value in self._item(item, depth, lifts)]

    def _item(self, item: Item, depth: int, lifts: bool) -> Sequence[Value]:
        code = self._code
        if type(item) is Lambda and lifts:
            known = self._lambda(item, depth)
            return [known] if known else self._interpreted(item)
        if type(item) is Lambda:
            return [KnownLambda(f"Lambda({KnownTree(self._items(item.body, depth + 1, False)).code})")]
        if type(item) is tuple and not self._context.writer.is_plain(item):
            return [KnownTree(self._items(item, depth + 1, lifts))]
        if type(item) is not str or not (names := self._names_in([item])):
            return [constant(item, code)]
        name, value = names[0], self._bound[names[0]]
        is_whole = item == f"?{name}"
        if not any(map(self._needs_call, names)) and len(names) <= MAX_JOINED:
            self.used.update(names)
            return [value if is_whole else self._join(item, names)]
        if not is_whole:
            return self._interpreted(item)
        if name == ":":
            arguments = listed(self._bound[argument].code for argument in self._action.arguments)
            return self._call(f"send({value.code}, {arguments})")
        return self._call(f"reshape({code.constant(name)}, {value.code})")

    def _needs_call(self, name: str) -> bool:
        return name in self._special and not (name == ":" and isinstance(self._bound[name], Number))

    def _join(self, item: str, names: list[str]) -> Value:
        texts = [text for text, _ in self._context.dialect.pieces(item, self._action.names)]
        values = [self._bound[name] for name in names]
        joins, name = Joins(texts, self._context.writer.count_text), self._code.variable("w")
        self.joined.update(names)
        self.joins.append(f"{name} = {self._code.constant(joins)}[{', '.join(v.code for v in values)}]")
        return JoinedWord(name, texts[0], values[0] if texts[1:] == [""] else None)

    def _lambda(self, item: Lambda, depth: int) -> KnownLambda | None:
        """A lambda can be lifted if whatever the rule puts into it leaves its registers as they are."""
        if id(item) not in self._lambdas:
            words = list(islice(tokens(item.body), MAX_WRITTEN + 1))
            if len(words) > MAX_WRITTEN:
                raise TooLarge
            names = tuple(dict.fromkeys(self._names_in(words)))
            can_lift = self._special.isdisjoint(names) and self._joins_are_harmless(item, words)
            self._lambdas[id(item)] = self._lift(item, names, depth) if can_lift else None
        return self._lambdas[id(item)]

    def _joins_are_harmless(self, item: Lambda, words: list[str]) -> bool:
        """A joined word must not become a register, a part of the left side, or a side that is just `<>`."""
        joined = {text for text in words if len(text) > 2 and self._names_in([text])}
        if not joined.isdisjoint(tokens(item.body[:1])):
            return False
        for text in joined:
            plain = [piece for piece, _ in self._context.dialect.pieces(text, self._action.names)]
            if len(plain) > MAX_JOINED + 1 or any(piece.endswith("?") for piece in plain):
                return False
            if any(type(part) is str and part == text for part in item.body) and "?" not in "".join(plain):
                return False
        return True

    def _lift(self, item: Lambda, names: tuple[str, ...], depth: int) -> KnownLambda | None:
        code, lifted = self._code, self._context.lift(item, names)
        if lifted.pattern.unmatchable is not None or len(lifted.pattern.shape) > MAX_PARTS:
            return None
        if not names:
            return KnownLambda(code.constant(Lambda(item.body, lifted)), lifted)
        body = KnownTree(self._items(item.body, depth + 1, False))
        captured = [self._bound[name] for name in names]
        made = f"Lambda({body.code}, {code.constant(lifted)}, {KnownTree(captured).code})"
        return KnownLambda(made, lifted, captured)

    def _names_in(self, words: Iterable[str]) -> list[str]:
        pieces, bound = self._context.dialect.pieces, self._action.names
        return [name for text in words if "?" in text for _, name in pieces(text, bound) if name is not None]

    def _interpreted(self, item: Item) -> Sequence[Value]:
        """Leave one item to the interpreter's writer."""
        constant = self._code.constant
        bindings = ", ".join(f"{constant(name)}: {value.code}" for name, value in self._bound.items())
        return self._call(f"write({constant((item,))}, {{{bindings}}}, rule.arguments)")

    def _call(self, call: str) -> Sequence[Value]:
        number = len(self.calls)
        self.calls.append(call)
        return self._spliced[number] if self._spliced else [Value(f"*d{number}")]
