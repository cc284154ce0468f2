"""Right sides: putting the bindings in, and what the special registers do."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Any

from ipymotley.source import Source
from modal_kernel.cursor import Chain, along
from modal_kernel.devices import Devices
from modal_kernel.items import EMPTY, Item, Items, Lambda, contents, inside, measure, tokens, word
from modal_kernel.patterns import Bindings
from modal_kernel.syntax import parse

SPECIAL = ".^*~:"
_REGISTER = re.compile(r"\?(?=(.))")


def argument_names(bound: Bindings | tuple[str, ...]) -> tuple[str, ...]:
    """The registers that `?:` sends: `?0`, `?1` and so on, up to the first that is not bound."""
    return tuple(takewhile(bound.__contains__, "0123456789"))


@lru_cache(maxsize=1024)
def pieces(text: str, bound: tuple[str, ...]) -> list[tuple[str, str | None]]:
    """A word of a right side, as runs of plain text, each with the bound register that follows it."""
    parts: list[tuple[str, str | None]] = []
    start = 0
    for found in _REGISTER.finditer(text):
        if found.start() >= start and found[1] in bound:
            parts.append((text[start : found.start()], found[1]))
            start = found.end() + 1
    return [*parts, (text[start:], None)]


class Writer:
    def __init__(self, devices: Devices) -> None:
        self.devices = devices
        # Trees without and with a question mark, by id. They are kept alive, so that no id is used twice.
        self._plain: dict[int, Items] = {}
        self._marked: dict[int, Items] = {}

    def write(self, right: Items, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        """With `arguments` of None, no register is special: that gives back what a left side matched."""
        written: list[Item] = []
        outer: list[tuple[Iterator[Item], list[Item], bool]] = []
        items, trees = iter(right), 0
        while True:
            for item in items:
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
                if (trees := trees + 1) > 1000:
                    self.devices.host.settings.check("tape", trees)

    def is_plain(self, item: Item) -> bool:
        """Whether an item is free of question marks, so that writing it changes nothing."""
        if type(item) is not tuple:
            return type(item) is int or (type(item) is str and "?" not in item)
        plain, marked = self._plain, self._marked
        if id(item) in plain or id(item) in marked:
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
                elif type(inner) is tuple and key not in marked:
                    new[key] = inner
                    paths.append((inner, path))
                    continue
                marked.update((id(tree), tree) for tree in along(path))
                return False
        plain |= new
        return True

    def forget(self) -> None:
        self._plain.clear()
        self._marked.clear()

    def _word(self, text: str, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        if len(text) == 2 and text[0] == "?" and text[1] in bindings:
            return self._register(text[1], bindings, arguments)
        parts = pieces(text, tuple(bindings))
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
        self._made(len(spelling))
        return (word(spelling),) if is_word and spelling else parse(Source(spelling))

    def _register(self, name: str, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        value = bindings[name]
        if arguments is None or name not in SPECIAL:
            return () if value is EMPTY else (value,)
        if name == ":":
            return self.devices.send(value, tuple([bindings[argument] for argument in arguments]))
        if name == "~":
            return self.devices.read(value)
        return self.reshape(name, value)

    def reshape(self, name: str, value: Item) -> Items:
        """What `?.` (unpack), `?^` (join) and `?*` (explode) write."""
        if name == "^":
            self._made(measure((value,), self.devices.host.settings.limit("tape"))[0] // 2)
            joined = "".join(token.rstrip("()") for token in tokens((value,)))
            return (word(joined),) if joined else ()
        parts = inside(value) if name == "." or type(value) is tuple else tuple(map(word, str(value)))
        self._made(len(parts))
        if name == ".":
            return parts
        nest: Any = ()
        for part in reversed(parts):
            nest = (part, nest)
        return tuple(nest)

    def _made(self, size: int) -> None:
        self.devices.host.settings.check("tape", size)
        self.devices.made += size
