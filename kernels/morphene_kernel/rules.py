"""Rules, and a context's rules at one moment."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from morphene_kernel.values import Value

if TYPE_CHECKING:
    from morphene_kernel.state import State

ANY = "∙"
MAX_KNOWN = 4096
LONGEST_KNOWN = 200

# Three levels of 16 branches, with a small dictionary at each leaf.
Trie = tuple[Any, ...]
_EMPTY: Trie = ((({},) * 16,) * 16,) * 16


@dataclass(eq=False, repr=False, slots=True)
class Rule:
    """A command if it has one, an expansion if it captured rules, and otherwise a switch."""

    number: int  # counts definitions from 1; the default rule is 0, and built-in commands are below it
    key: Value
    body: Value
    command: Callable[["State", str], None] | None = None
    captured: "Rules | None" = None
    origin: str | None = None  # the name of the file that defined it


@dataclass(eq=False, repr=False, slots=True)
class Rules:
    """Never changes, so to capture or inherit rules is to keep this object.

    A new rule copies one path of the trie, so thousands of rules cost no more apiece than ten.
    """

    newest: Rule
    older: "Rules | None"
    count: int  # of those that a program defined
    fallback: Rule  # the newest for `∙`
    keyed: Trie = _EMPTY  # the rules that are newer than the fallback
    known: dict[object, Rule] = field(default_factory=dict)  # earlier answers of `find`, for the hot loop

    def find(self, text: str) -> Rule:
        rule = self.named(text) or self.fallback
        if len(text) <= LONGEST_KNOWN:
            if len(self.known) >= MAX_KNOWN:
                self.known.clear()
            self.known[text] = rule
        return rule

    def named(self, key: Value) -> Rule | None:
        """The newest rule with just this key, unless a `∙` hides it."""
        code = hash(key)
        rule: Rule | None = self.keyed[code & 15][code >> 4 & 15][code >> 8 & 15].get(key)
        return rule

    def hides(self, rule: Rule) -> bool:
        return rule is not self.fallback and rule is not self.named(rule.key)

    def with_rule(self, rule: Rule) -> "Rules":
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
