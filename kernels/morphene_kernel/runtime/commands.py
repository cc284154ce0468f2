"""The built-in commands. Each docstring is what `%keys` and Shift+Tab say of its command.

A command gets the text that ran it, which need not be its own glyph: after `a→∪`, that may be `a`.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, reduce

from ipymotley.errors import ProgramError
from morphene_kernel.model.values import (
    ANY,
    FIRST,
    MAX_CACHED_CHARS,
    ROOT,
    Context,
    Rule,
    Rules,
    Structure,
    Value,
    characters,
)
from morphene_kernel.runtime import bits
from morphene_kernel.runtime.limits import OBJECT, SLOT
from morphene_kernel.runtime.state import LEAVE, State
from morphene_kernel.syntax.parser import without_strings

Action = Callable[[State, str], None]


@dataclass(frozen=True)
class Command:
    """A built-in command."""

    glyph: str
    name: str  # typed after a backslash, so none is the start of another
    meaning: str
    action: Action


COMMANDS: dict[str, Command] = {}


def command(glyph: str, name: str) -> Callable[[Action], Action]:
    """Add the decorated function to `COMMANDS`."""

    def register(action: Action) -> Action:
        COMMANDS[glyph] = Command(glyph, name, action.__doc__ or "", action)
        return action

    return register


@command("∩", "set")
def set_(state: State, text: str) -> None:
    """Make this character the whole of `$input`."""
    state.input = [text]


@command("∪", "add")
def add(state: State, text: str) -> None:
    """Add this character to the end of `$input`."""
    if len(state.input) >= state.max_values:
        raise state.host.settings.reached("stack")
    state.input.append(text)


@command("∅", "nothing")
def nothing(state: State, text: str) -> None:
    """Do nothing."""


@command("⿶", "collect")
def collect(state: State, text: str) -> None:
    """Move `$input` to the end of `$collect`."""
    values = state.input
    if len(values) > 1:
        joined = state.concatenate(values)
        values = list(filter(None, values)) if joined is None else [joined]
    if len(state.collect) + len(values) > state.max_values:
        raise state.host.settings.reached("stack")
    state.collect += values
    state.input = []


@command("⿵", "uncollect")
def uncollect(state: State, text: str) -> None:
    """Move the last value of `$collect` to `$input`."""
    state.input = [state.collect.pop()] if state.collect else []


@command("⿳", "push")
def push(state: State, text: str) -> None:
    """Move all of `$collect` to the active stack, joined into one value."""
    if len(state.stack) >= state.max_values:
        raise state.host.settings.reached("stack")
    values = state.collect
    state.stack.append(values[0] if len(values) == 1 else state.join(values))
    state.allocated += SLOT
    values.clear()


@command("⿱", "pop")
def pop(state: State, text: str) -> None:
    """Move the top of the active stack to `$input`."""
    state.input = [state.stack.pop() if state.stack else ""]


@command("⿻", "dup")
def dup(state: State, text: str) -> None:
    """Push the top of the active stack again."""
    if len(state.stack) >= state.max_values:
        raise state.host.settings.reached("stack")
    state.stack.append(state.stack[-1] if state.stack else "")
    state.allocated += SLOT


@command("⿰", "first")
def first(state: State, text: str) -> None:
    """Make the first stack active."""
    state.activate(FIRST)


@command("⿲", "second")
def second(state: State, text: str) -> None:
    """Make this context's second stack active."""
    state.activate(state.running[-1].second)


@command("→", "define")
def define(state: State, text: str) -> None:
    """Define a rule: `$input` is its key, and the next character its body."""
    state.wait()


@command("⇉", "bind")
def bind(state: State, text: str) -> None:
    """Define a rule: `$input` is its key, and its body is what the next character puts in `$input`."""
    state.wait(state.rules_of(state.open[-1]))


@command("⿷", "execute")
def execute(state: State, text: str) -> None:
    """Run `$input`, by the rules of the context that was last switched to."""
    state.check_depth(state.running)
    context, values = state.chosen[-1], state.input
    cache = (context.rules or state.root_rules).cache
    if len(values) != 1 or cache.get(values[0], DEFAULT) is DEFAULT:
        state.before_executing(state)
    state.running.append(context)
    state.cache = cache
    state.queue.append(LEAVE)
    state.queue += values[::-1]
    state.allocated += SLOT * (len(values) - 1)


@command("⿸", "open")
def open_(state: State, text: str) -> None:
    """Open a new context, which gets the rules that are defined from here on."""
    state.check_depth(state.open)
    state.open.append(state.child_of(state.open[-1], []))


@command("⿹", "close")
def close(state: State, text: str) -> None:
    """Close the open context, and put a reference to it in `$input`."""
    state.input = [state.open.pop() if len(state.open) > 1 else state.open[0]]


@command("⿺", "here")
def here(state: State, text: str) -> None:
    """Put a reference to this context in `$input`."""
    if state.running[-1].number is None:
        state.contexts_made += 1
        state.allocated += OBJECT
        state.running[-1] = replace(state.running[-1], number=state.contexts_made)
    state.input = [state.running[-1]]


@command("⿴", "back")
def back(state: State, text: str) -> None:
    """Go back to the context before this one."""
    left = state.running.pop() if len(state.running) > 1 else state.running[0]
    if state.chosen[-1] is left and len(state.chosen) > 1:
        state.chosen.pop()
    if state.active is left.second:
        state.activate(state.running[-1].second)
    state.select_cache()


@command("←", "read")
def read(state: State, text: str) -> None:
    """Read one character into `$input`. At the end of input, the cell ends."""
    character = state.host.input.character()
    state.reads = True
    if character is None:
        if state.loading:
            _warn_of_lost_rules(state)
        state.discard_queue()
    else:
        state.input = [sys.intern(character)]


def _warn_of_lost_rules(state: State) -> None:
    """A library gets no input, so its program ends at the first `←`."""
    text, position = state.source.text, state.position
    if any(arrow in without_strings(text[position:]) for arrow in "→⇉"):
        place = state.source.place(position - 1)
        state.warn(f"A library gets no input, so the `←` that ran on {place} skipped the rules after it.")


@command("⇇", "print")
def print_(state: State, text: str) -> None:
    """Print `$input`, and empty it."""
    value = state.join(state.input)
    if not isinstance(value, str):
        found = "a reference to a context" if isinstance(value, Context) else "a structure"
        raise ProgramError(f"`⇇` found {found} in `$input`; expected a text to print")
    state.host.print(value)
    state.allocated += len(value)
    state.input = []


@command("☖", "spread")
def spread(state: State, text: str) -> None:
    """Enter a new context whose second stack has the parts of the first stack's top value."""
    if not (first_stack := state.store.values(FIRST)):
        raise ProgramError("`☖` found the first stack empty; expected a value to spread")
    parts: list[Value]
    match first_stack[-1]:
        case str(whole) if whole:
            parts = [*(bits.bits_of(whole) if len(whole) == 1 else characters(whole))]
        case Structure(values):
            parts = list(values)
        case other:
            parts = [other]
    state.host.settings.check("stack", len(parts))
    state.check_depth(state.running)
    state.enter(state.child_of(state.running[-1], parts))


@command("☗", "compact")
def compact(state: State, text: str) -> None:
    """Pop a mode (`c`, `b` or `s`) from the first stack, push there the second as one value, and go back."""
    first_stack, parts = state.store.values(FIRST), state.store.values(state.running[-1].second)
    whole: Value
    match first_stack[-1:]:
        case ["c"]:
            whole = state.join([part for part in parts if isinstance(part, str)])
        case ["b"]:
            whole = bits.character_of(parts)
        case _:
            whole = Structure(tuple(parts))
    state.allocated += OBJECT + SLOT * len(parts)
    first_stack[-1:] = [whole]
    back(state, text)


def default(state: State, text: str) -> None:
    """The default rule: put a character in `$input`, or queue the characters of a longer text."""
    if len(text) <= 1:
        state.input = [text]
    elif len(text) <= MAX_CACHED_CHARS:
        state.queue += _backwards(text)
    else:
        state.queue += characters(text[::-1])
        state.allocated += SLOT * len(text)


@lru_cache(maxsize=4096)
def _backwards(body: str) -> list[str]:
    return characters(body[::-1])


DEFAULT = Rule(0, ANY, "", default)
BUILT_IN = reduce(
    Rules.with_rule,
    (Rule(-number, c.glyph, c.glyph, c.action) for number, c in enumerate(COMMANDS.values(), 1)),
    Rules(DEFAULT, None, 0, DEFAULT),
)
# What Tab and `%keys` offer. `∙` is no command, but is as hard to type.
KEYS = (
    *COMMANDS.values(),
    Command(ANY, "any", "As a rule's key, it matches every text, and so hides all older rules.", default),
)


def is_in_string(state: State) -> bool:
    """Whether the machine is in a context that adds any character to `$input`."""
    return state.rules.fallback.body == "∪" and state.running[-1] is not ROOT


def comment_end(state: State) -> Rule | None:
    """The rule that ends a comment, if the machine is in one: a context that only a newline leaves."""
    rules = state.rules
    rule = rules.named("\n")
    return rule if rule and rule.command is back and rules.fallback.body == "∅" else None
