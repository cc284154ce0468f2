"""The registers, stacks, contexts and queue, with the moves that commands are made of.

A move that would pass a limit raises before it changes anything, so that its step can be taken again.
"""

from dataclasses import dataclass, replace
from typing import Final, TypeAlias

from ipymotley.host import Host
from ipymotley.source import Source
from morphene_kernel.limits import CONTEXT, OBJECT, RULE, SLOT
from morphene_kernel.values import Rule, Rules
from morphene_kernel.store import Store
from morphene_kernel.values import FIRST, ROOT, Context, Stack, Structure, Value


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

NO_PROGRAM = Source("")
_NONE_KNOWN: dict[object, Rule] = {}


class State:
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

        # The queue's front is this list's end. Behind it comes the unread part of the program.
        self.queue: list[Entry] = []
        self.source = NO_PROGRAM
        self.position = 0
        self.waiting: Arrow | None = None
        self.reads = False  # this program has asked for input

        self.made = 0  # bytes, since the machine last asked
        self.expansions: dict[Rule, Context] = {}
        self.refresh()

    def refresh(self) -> None:
        """Work out what the hot loop keeps at hand."""
        self.most_depth = self.host.settings.limit("depth")
        self.most_values = self.host.settings.limit("stack")
        self.stack = self.store.values(self.active)
        self.look_up_anew()

    def look_up_anew(self) -> None:
        """While an arrow waits no rule is known, so the next value takes the long way, which sees it."""
        self.known = _NONE_KNOWN if self.waiting else (self.running[-1].rules or self.root_rules).known

    def rules_of(self, context: Context) -> Rules:
        return context.rules or self.root_rules

    @property
    def rules(self) -> Rules:
        """Where texts are looked up."""
        return self.rules_of(self.running[-1])

    def join(self, values: list[Value]) -> Value:
        if len(values) == 1:
            return values[0]
        if (text := self.concatenate(values)) is not None:
            return text
        kept = tuple(filter(None, values))
        self.made += OBJECT + SLOT * len(kept)
        return kept[0] if len(kept) == 1 else Structure(kept)

    def concatenate(self, values: list[Value]) -> str | None:
        """Nothing, unless they are all texts."""
        try:
            length = sum(map(len, values))  # type: ignore[arg-type]
        except TypeError:
            return None
        self.host.settings.check("text", length)
        text = "".join(values)  # type: ignore[arg-type]
        self.made += text.__sizeof__() + SLOT * len(values)
        return text

    def activate(self, stack: Stack) -> None:
        self.active, self.stack = stack, self.store.values(stack)

    def child_of(self, parent: Context, values: list[Value]) -> Context:
        self.contexts_made += 1
        self.made += CONTEXT + SLOT * len(values)
        rules = self.rules_of(parent)
        return Context(self.contexts_made, rules, self.store.new_stack(values), rules.count)

    def check_depth(self, contexts: list[Context]) -> None:
        if len(contexts) >= self.most_depth:
            raise self.host.settings.reached("depth")

    def enter(self, context: Context) -> None:
        if self.active is self.running[-1].second:
            self.activate(context.second)
        self.running.append(context)
        self.look_up_anew()

    def switch(self, context: Context) -> None:
        self.check_depth(self.running)
        self.check_depth(self.chosen)
        self.enter(context)
        self.chosen.append(context)

    def expand(self, rule: Rule) -> None:
        running, captured = self.running, rule.captured
        assert captured
        if len(running) >= self.most_depth:
            raise self.host.settings.reached("depth")
        # A loop piles up millions of these contexts. Only `⿺` could tell them apart, so they are one object.
        context = self.expansions.get(rule)
        if not context or context.second is not running[-1].second:
            context = self.expansions[rule] = Context(
                None, captured, running[-1].second, captured.count, rule
            )
            self.made += OBJECT
        running.append(context)
        self.known = captured.known
        self.queue += (LEAVE, rule.body) if rule.body else (LEAVE,)

    def wait(self, captured: Rules | None = None) -> None:
        self.waiting = Arrow(self.join(self.input), captured)
        self.input = []
        self.look_up_anew()

    def add(self, rule: Rule) -> None:
        self.rules_made += 1
        self.made += RULE
        receiver = self.open[-1]
        if receiver.rules:
            self.open[-1] = replace(receiver, rules=receiver.rules.with_rule(rule))
        else:
            self.root_rules = self.root_rules.with_rule(rule)
        self.look_up_anew()

    @property
    def unfinished(self) -> bool:
        return bool(self.queue) or self.position < len(self.source.text)

    def discard_queue(self) -> None:
        """Only its `leave` marks still run. An arrow goes with the value that it was about to take."""
        leaves = self.queue.count(LEAVE)
        if leaves < len(self.queue) or self.position < len(self.source.text):
            self.waiting = None
        del self.running[max(1, len(self.running) - leaves) :]
        self.queue.clear()
        self.position = len(self.source.text)
        self.look_up_anew()
