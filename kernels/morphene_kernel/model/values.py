"""Values and rules. They share a module because a context holds rules, and a rule holds values.

A value is a text, a structure or a reference to a context. All but texts compare by identity, so no
comparison or hash ever walks a deep structure.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ipymotley.source import Place

ANY = "∙"
MAX_CACHED = 4096
MAX_CACHED_CHARS = 200

# Three levels of 16 branches, with a small dictionary at each leaf.
Trie = tuple[Any, ...]
_EMPTY: Trie = ((({},) * 16,) * 16,) * 16


@dataclass(eq=False, repr=False, slots=True)
class Structure:
    """A list of values, as one value."""

    values: tuple["Value", ...]


@dataclass(eq=False, repr=False, slots=True, weakref_slot=True)
class Stack:
    """One particular stack. Only a `Store` knows what is on it now."""

    initial: list["Value"]
    generation: object = None


@dataclass(eq=False, repr=False, slots=True)
class Context:
    """Rules and a second stack. It never changes, and as a value it is the reference to itself."""

    number: int | None  # an expansion's context has none, until `⿺` asks for a reference to it
    rules: "Rules | None"  # the root gains rules while it is in use, so the state holds those
    second: Stack
    inherited: int = 0  # how many of its rules it started with
    expands: "Rule | None" = None


Value: TypeAlias = str | Structure | Context

FIRST = Stack([])
ROOT = Context(0, None, Stack([]))


def characters(text: str) -> list[str]:
    """A text's characters, interned: Python would make a new 80-byte object for each one past Latin-1."""
    if text.isascii():
        return list(text)
    return [sys.intern(character) for character in text]  # `map` would keep an interrupt waiting


@dataclass(eq=False, repr=False, slots=True)
class Rule:
    """A command if it has one, an expansion if it captured rules, and otherwise a switch."""

    number: int  # counts definitions from 1; the default rule is 0, and built-in commands are below it
    key: Value
    body: Value
    command: Callable[[Any, str], None] | None = None  # it gets the machine's state, and the text
    captured: "Rules | None" = None
    place: Place | None = None  # how far the program had been read when it was defined
    home: int = 0  # the number of the context that it was defined in
    # A hash that its firings are counted under. It is the same for a rule that each case of an exercise
    # defines anew. The number would not do, since two cases may give one number to different rules.
    fingerprint: int = 0

    @property
    def origin(self) -> str | None:
        """The name of the file that defined it."""
        return self.place.source.name if self.place else None


@dataclass(eq=False, repr=False, slots=True)
class Rules:
    """A context's rules at one moment. To capture or inherit them is just to keep this object.

    They are a persistent hash trie. Defining `a→b` copies only the three nodes on the path to `a`, and shares
    all the others with the rules from before. So thousands of rules cost no more apiece than ten.
    """

    newest: Rule
    older: "Rules | None"
    count: int  # of those that a program defined
    fallback: Rule  # the newest for `∙`
    keyed: Trie = _EMPTY  # the rules that are newer than the fallback
    cache: dict[object, Rule] = field(default_factory=dict)  # the answers of `find_and_cache`

    def find(self, text: str) -> Rule:
        """The rule that takes this text."""
        return self.named(text) or self.fallback

    def find_and_cache(self, text: str) -> Rule:
        """The same, for the machine, which looks in `cache` first."""
        rule = self.find(text)
        if len(text) <= MAX_CACHED_CHARS:
            if len(self.cache) >= MAX_CACHED:
                self.cache.clear()
            self.cache[text] = rule
        return rule

    def named(self, key: Value) -> Rule | None:
        """The newest rule with just this key, unless a `∙` hides it."""
        code = hash(key)
        rule: Rule | None = self.keyed[code & 15][code >> 4 & 15][code >> 8 & 15].get(key)
        return rule

    def hides(self, rule: Rule) -> bool:
        """Whether a newer rule takes every text that this one would."""
        return rule is not self.fallback and rule is not self.named(rule.key)

    def with_rule(self, rule: Rule) -> "Rules":
        """These rules, and a newer one."""
        count = self.count + (rule.number > 0)
        if rule.key == ANY:
            return Rules(rule, self, count, rule)
        code = hash(rule.key)
        top = list(self.keyed)
        middle = list(top[code & 15])
        bottom = list(middle[code >> 4 & 15])
        bottom[code >> 8 & 15] = {**bottom[code >> 8 & 15], rule.key: rule}
        middle[code >> 4 & 15] = tuple(bottom)
        top[code & 15] = tuple(middle)
        return Rules(rule, self, count, self.fallback, tuple(top))

    def defined(self) -> Iterator[Rule]:
        """Those that a program defined, newest first."""
        rules: Rules | None = self
        while rules and rules.count:
            yield rules.newest
            rules = rules.older
