"""Right sides: putting the bindings in, and what the special registers do."""

import time
from collections.abc import Iterator
from functools import lru_cache

from ipymotley.source import Source
from modal_kernel.model.cursor import Chain, along
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import EMPTY, Item, Items, Lambda, contents, inside, word
from modal_kernel.model.patterns import Bindings
from modal_kernel.runtime.devices import Devices
from modal_kernel.runtime.limits import FEW_CHARACTERS
from modal_kernel.syntax.parser import parse

CHARACTERS_PER_CHECK = 1000  # a long walk through a tree looks at the limits this often
_character = lru_cache(maxsize=4096)(word)


class Writer:
    """Writes right sides. It remembers which trees have no register in them, and reuses those whole."""

    def __init__(self, devices: Devices, dialect: Dialect) -> None:
        self.devices, self._dialect = devices, dialect
        self.check_size = devices.growth.check_size
        # Trees without and with a question mark, by id. They are kept alive, so that no id is used twice.
        self._plain: dict[int, Items] = {}
        self._with_registers: dict[int, Items] = {}

    def write(self, right: Items, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        """A right side with its bindings put in. `arguments` names the registers that `?:` sends.

        With None for those, no register is special. Writing a left side so gives back what it matched.
        """
        written: list[Item] = []
        outer: list[tuple[Iterator[Item], list[Item], bool]] = []
        items, growth = iter(right), self.devices.growth
        before = checked = growth.characters
        started = 0.0
        while True:
            for item in items:
                if growth.characters > checked + CHARACTERS_PER_CHECK:
                    checked, started = growth.characters, started or time.monotonic()
                    self._check_long_step(checked - before, time.monotonic() - started)
                if type(item) is str and "?" in item:
                    written += self._word(item, bindings, arguments)
                elif type(item) is Lambda or (type(item) is tuple and not self.is_plain(item)):
                    outer.append((items, written, type(item) is Lambda))
                    items, written = iter(contents(item)), []
                    break
                else:
                    written.append(item)
            else:
                tree = tuple(written)
                if not outer:
                    return tree
                items, written, is_lambda = outer.pop()
                written.append(Lambda(tree) if is_lambda else tree)
                growth.characters += len(tree) + 1

    def _check_long_step(self, characters: int, seconds: float) -> None:
        """A right side made of shared trees can have billions of registers, which may print or draw."""
        settings = self.devices.host.settings
        settings.check("tape", characters)
        if seconds > settings.limit("seconds"):
            raise settings.reached("seconds")

    def is_plain(self, item: Item) -> bool:
        """Whether an item is free of question marks, so that writing it changes nothing."""
        if type(item) is not tuple:
            return type(item) is int or (type(item) is str and "?" not in item)
        plain, with_registers = self._plain, self._with_registers
        if id(item) in plain or id(item) in with_registers:
            return id(item) in plain
        new = {id(item): item}
        paths: list[Chain] = [(item, None)]  # each new tree, with the trees around it
        for path in paths:
            for inner in path[0]:
                if type(inner) is str:
                    if "?" not in inner:
                        continue
                elif type(inner) is int or (key := id(inner)) in plain or key in new:
                    continue
                elif type(inner) is tuple and key not in with_registers:
                    new[key] = inner
                    paths.append((inner, path))
                    continue
                with_registers.update((id(tree), tree) for tree in along(path))
                return False
        plain |= new
        return True

    def forget(self) -> None:
        """Let go of the trees that are only remembered to save time."""
        self._plain.clear()
        self._with_registers.clear()

    def _word(self, text: str, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        if text[0] == "?" and text[1:] in bindings:
            return self._register(text[1:], bindings, arguments)
        parts = self._dialect.pieces(text, tuple(bindings))
        if len(parts) == 1:
            return (text,)
        spelling, is_word = "", True
        for plain, name in parts:
            items = self._register(name, bindings, arguments) if name else ()
            if len(items) == 1 and type(items[0]) in (str, int):
                plain += str(items[0])
            elif items:
                plain, is_word = plain + self.devices.text(items), False
            spelling += plain
        self.devices.growth.add(len(spelling))
        return (word(spelling),) if is_word and spelling else parse(Source(spelling))

    def _register(self, name: str, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        value = bindings[name]
        if arguments is None or name not in self._dialect.special_registers:
            return () if value is EMPTY else (value,)
        if name == ":":
            return self.devices.send(value, tuple([bindings[argument] for argument in arguments]))
        if name == "~":
            return self.devices.read(value)
        return self.reshape(name, value)

    def reshape(self, name: str, value: Item) -> Items:
        """What `?.` (unpack), `?^` (join) and `?*` (explode) write."""
        if name == "^":
            joined = self._joined(value)
            return (word(joined),) if joined else ()
        if name == "*" and type(value) is not tuple and len(spelling := str(value)) <= FEW_CHARACTERS:
            return _exploded_word(spelling)
        parts = inside(value) if name == "." or type(value) is tuple else tuple(map(_character, str(value)))
        self.devices.growth.add(len(parts))
        return parts if name == "." else _nested(parts)

    def count_text(self, characters: int) -> None:
        """Count a long word that has been made toward the tape's limit."""
        self.devices.growth.characters += characters

    def _joined(self, value: Item) -> str:
        """All the words of an item, as one."""
        words = []
        # The usual value is a list that `?*` made, `(a (b (c ())))`, which needs no stack.
        while type(value) is tuple and len(value) == 2 and type(value[0]) is str:
            first, value = value
            words.append(first)
        if value or type(value) is not tuple:
            words += reversed(self._words_from_the_right(value))
        self.devices.growth.add(sum(map(len, words)))
        return "".join(words)

    def _words_from_the_right(self, value: Item) -> list[str]:
        words, stack, walked, is_measured = [], [value], 0, False
        while stack:
            item = stack.pop()
            if type(item) is tuple:
                stack += item
                if (walked := walked + len(item) + 1) > CHARACTERS_PER_CHECK and not is_measured:
                    is_measured = True
                    self.devices.growth.check_fits((value,))
            elif type(item) is Lambda:
                stack += ("?", item.body)
            else:
                words.append(str(item))
        return words


@lru_cache(maxsize=1024)
def _exploded_word(spelling: str) -> Items:
    """Giving the very same trees each time also spares the search, which has found them settled."""
    return _nested(tuple(map(_character, spelling)))


def _nested(parts: Items) -> Items:
    """`a b c` as `a (b (c ()))`."""
    nest: Items = ()
    for part in reversed(parts):
        nest = (part, nest)
    return nest
