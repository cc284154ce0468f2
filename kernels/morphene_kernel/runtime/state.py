"""The registers, stacks, contexts and queue, with the operations that commands are made of.

An operation that would pass a limit raises before it changes anything, so its step can be taken again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Final, TypeAlias

from ipymotley.host import Host
from ipymotley.record import Library
from ipymotley.source import Source
from morphene_kernel.model.store import Store
from morphene_kernel.model.values import FIRST, ROOT, Context, Rule, Rules, Stack, Structure, Value
from morphene_kernel.runtime.limits import CONTEXT, OBJECT, RULE, SLOT


@dataclass(frozen=True)
class Arrow:
    """A `→` or `⇉` that has its key. On the queue, it marks where a `⇉` takes `$input` as its body."""

    key: Value
    captured: Rules | None = None  # `→` captures none until its body comes

    @property
    def glyph(self) -> str:
        return "⇉" if self.captured else "→"


LEAVE: Final = None
Entry: TypeAlias = Value | Arrow | None

MAX_WARNINGS = 3  # for one `%use`
NO_PROGRAM = Source("")
_EMPTY_CACHE: dict[object, Rule] = {}


class State:
    """All that a run changes."""

    def __init__(self, host: Host, rules: Rules, store: Store) -> None:
        self.host = host
        self.store = store
        self.input: list[Value] = []
        self.collect: list[Value] = []
        self.active = FIRST
        self.stack = store.values(FIRST)  # what is on the active stack
        self.root_rules = rules
        self.running = [ROOT]
        self.chosen = [ROOT]
        self.open = [ROOT]
        self.contexts_made = 0
        self.rules_made = 0
        self.libraries: tuple[Library, ...] = ()

        # These two are set only on the silent copy of the machine that `%use` runs.
        self.loading: Library | None = None
        self.warnings: tuple[str, ...] = ()

        # The queue's front is this list's end. Behind it comes the unread part of the program.
        self.queue: list[Entry] = []
        self.source = NO_PROGRAM
        self.position = 0
        self.waiting: Arrow | None = None
        self.reads = False  # this program has asked for input

        self.before_executing: Callable[[State], None] = lambda state: None  # see `Observer`
        self.allocated = 0  # bytes, since the machine last counted them
        self.expansions: dict[Rule, Context] = {}
        self.refresh()

    def refresh(self) -> None:
        """Work out again the fields that only save a lookup at each step."""
        self.max_depth = self.host.settings.limit("depth")
        self.max_values = self.host.settings.limit("stack")
        self.stack = self.store.values(self.active)
        self.select_cache()

    def select_cache(self) -> None:
        """Use the running context's cache. While an arrow waits, use none, so that the slow path sees it."""
        self.cache = _EMPTY_CACHE if self.waiting else (self.running[-1].rules or self.root_rules).cache

    def warn(self, text: str) -> None:
        """Give a notice that matters even in a library, where `%use` hides all others."""
        if not self.loading:
            self.host.notice(text)
        elif len(self.warnings) < MAX_WARNINGS:
            self.warnings += (text,)

    def rules_of(self, context: Context) -> Rules:
        """A context's rules. Those of the root are kept here, since they change."""
        return context.rules or self.root_rules

    @property
    def rules(self) -> Rules:
        """Where texts are looked up."""
        return self.rules_of(self.running[-1])

    def join(self, values: list[Value]) -> Value:
        """Make one value of a list: a text if they are all texts, and otherwise a structure."""
        if len(values) == 1:
            return values[0]
        if (text := self.concatenate(values)) is not None:
            return text
        kept = tuple(filter(None, values))
        self.allocated += OBJECT + SLOT * len(kept)
        return kept[0] if len(kept) == 1 else Structure(kept)

    def concatenate(self, values: list[Value]) -> str | None:
        """The values as one text, or None if some are not texts."""
        try:
            length = sum(map(len, values))  # type: ignore[arg-type]
        except TypeError:
            return None
        self.host.settings.check("text", length)
        text = "".join(values)  # type: ignore[arg-type]
        self.allocated += text.__sizeof__() + SLOT * len(values)
        return text

    def activate(self, stack: Stack) -> None:
        """Make this the stack that `⿳`, `⿱` and `⿻` use."""
        self.active, self.stack = stack, self.store.values(stack)

    def child_of(self, parent: Context, values: list[Value]) -> Context:
        """A new context with its parent's rules, and these values on its second stack."""
        self.contexts_made += 1
        self.allocated += CONTEXT + SLOT * len(values)
        rules = self.rules_of(parent)
        return Context(self.contexts_made, rules, self.store.new_stack(values), rules.count)

    def check_depth(self, contexts: list[Context]) -> None:
        if len(contexts) >= self.max_depth:
            raise self.host.settings.reached("depth")

    def enter(self, context: Context) -> None:
        """Make a context the running one."""
        if self.active is self.running[-1].second:
            self.activate(context.second)
        self.running.append(context)
        self.select_cache()

    def switch(self, context: Context) -> None:
        """Enter a context, and make it the chosen one."""
        self.check_depth(self.running)
        self.check_depth(self.chosen)
        self.enter(context)
        self.chosen.append(context)

    def expand(self, rule: Rule) -> None:
        """Queue a rule's body, to run by the rules that it captured."""
        running, captured = self.running, rule.captured
        assert captured
        if len(running) >= self.max_depth:
            raise self.host.settings.reached("depth")
        # A loop piles up millions of these contexts. Only `⿺` could tell them apart, so they are one object.
        context = self.expansions.get(rule)
        if not context or context.second is not running[-1].second:
            context = self.expansions[rule] = Context(
                None, captured, running[-1].second, captured.count, rule
            )
            self.allocated += OBJECT
        running.append(context)
        self.cache = captured.cache
        self.queue += (LEAVE, rule.body) if rule.body else (LEAVE,)

    def wait(self, captured: Rules | None = None) -> None:
        """Take `$input` as the key of a new rule, and wait for its body."""
        self.waiting = Arrow(self.join(self.input), captured)
        self.input = []
        self.select_cache()

    def add(self, rule: Rule) -> None:
        """Add a rule to the open context."""
        self.rules_made += 1
        self.allocated += RULE
        receiver = self.open[-1]
        if receiver.rules:
            self.open[-1] = replace(receiver, rules=receiver.rules.with_rule(rule))
        else:
            self.root_rules = self.root_rules.with_rule(rule)
        self.select_cache()

    @property
    def unfinished(self) -> bool:
        return bool(self.queue) or self.position < len(self.source.text)

    def discard_queue(self) -> None:
        """Drop what is left to run. Its `leave` marks still act, and a waiting arrow goes with its body."""
        leaves = self.queue.count(LEAVE)
        if leaves < len(self.queue) or self.position < len(self.source.text):
            self.waiting = None
        del self.running[max(1, len(self.running) - leaves) :]
        self.queue.clear()
        self.position = len(self.source.text)
        self.select_cache()
