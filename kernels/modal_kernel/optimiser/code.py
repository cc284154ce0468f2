"""Builds a Python function from lines of source and the constants that they name."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

from modal_kernel.model.items import DEFINE, EMPTY, UNDEFINE, Item, Lambda
from modal_kernel.model.patterns import after_prefix

# A sentinel for what lies past the end of a tree. No register binds a lambda, so being one saves a test.
EDGE = Lambda(())
MAX_CACHED_WORDS = 1000
NUMERIC = "-0123456789"  # what a word that is held as an `int` can start with


class Rests(dict[Item, Item]):
    """A cache of what is left of each word after one prefix, or None if the word does not have it."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix

    def __missing__(self, item: Item) -> Item:
        if len(self) > MAX_CACHED_WORDS:
            self.clear()
        self[item] = rest = after_prefix(self.prefix, item)
        return rest


rests = lru_cache(maxsize=256)(Rests)


class Code:
    """One function. `names` become its globals."""

    def __init__(self, signature: str, **names: object) -> None:
        self.lines = [f"def {signature}:"]
        self._names = {"DEFINE": DEFINE, "UNDEFINE": UNDEFINE, "EMPTY": EMPTY, "Lambda": Lambda, **names}
        self._names |= {"EDGE": EDGE, "PAST": (EDGE, None)}
        self._constants: dict[int, str] = {}
        self._variables = 0

    def constant(self, value: object) -> str:
        """The name by which the code can use this value."""
        if id(value) not in self._constants:
            self._constants[id(value)] = name = f"k{len(self._constants)}"
            self._names[name] = value
        return self._constants[id(value)]

    def variable(self, letter: str) -> str:
        """A name that the code has not used yet."""
        self._variables += 1
        return f"{letter}{self._variables}"

    def add(self, *lines: str, depth: int = 0) -> None:
        self.lines += ["    " * (depth + 1) + line for line in lines]

    def prefix_test(self, prefix: str, item: str, rest: str) -> str:
        """Whether `item` has this prefix. The test leaves what follows the prefix in `rest`."""
        is_word = "is not tuple" if prefix[0] in NUMERIC else "is str"
        return f"type({item}) {is_word} and ({rest} := {self.constant(rests(prefix))}[{item}]) is not None"

    def function(self) -> Callable[..., Any]:
        # Python tunes a code object to the globals that it meets, so each function needs its own copy.
        return FunctionType(_compiled("\n".join(self.lines)).replace(), self._names)


def listed(parts: Iterable[str]) -> str:
    """A tuple of these expressions, or a target that unpacks into them."""
    return f"({', '.join(parts)},)".replace("(,)", "()")


@lru_cache(maxsize=1024)
def _compiled(source: str) -> CodeType:
    """Rules that differ only in their words give the same source, which is compiled once."""
    constants = compile(source, "<modal>", "exec").co_consts
    return next(constant for constant in constants if isinstance(constant, CodeType))
