"""Tab and Shift+Tab on a Modal program."""

import re
from itertools import islice

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.language import Completions, Draft
from ipymotley.output import Output
from ipymotley.source import Source, counted
from modal_kernel.explain.stuck import names_of
from modal_kernel.model.arithmetic import OPERATORS
from modal_kernel.model.dialects import MODAL_2026
from modal_kernel.model.items import DEFINE, tokens
from modal_kernel.model.rules import MAX_WORDS, Rank, Rule
from modal_kernel.notebook.views import rules_table
from modal_kernel.runtime.devices import VIEWPORT_ARGUMENTS
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import NUMERAL, numeral_value, parse

MAX_RULES = 12
_WORD = re.compile(r"[^\s()]+")

REGISTER = "A register: it binds one word or one tree."
MEANINGS = {
    "<>": "Defines a rule from the next two items: what it matches, and what it writes.",
    "><": "Takes away the oldest rule whose left side is the next item.",
    "?": "Before a tree, a lambda: `?(left right)` is tried once on the items after it, and then goes.",
    "?:": "Sends its binding to a device, with `?0`, `?1` and so on as arguments, and writes the answer. "
    "What no device knows is printed.",
    "?~": "Writes a line of input, or `EOF`. When it is bound to `Any`, it writes the next event.",
    "?.": "Writes its binding without the outer parentheses.",
    "?^": "Writes all the words of its binding, joined into one.",
    "?*": "Writes a word's characters, or a tree's items, as a nested list: `a (b (c ()))`.",
}
MEANINGS_2026 = {
    "<>": "Defines a rule from the next two items on its line, each kept whole. With fewer, it is a comment.",
    "?:": "A register whose binding is printed when its rule fires. A tree prints as its number of `(`.",
}
DEVICES = {
    **{
        name: f"A viewport device, for `?:`. Its arguments are `{takes}`."
        for name, takes in VIEWPORT_ARGUMENTS.items()
    },
    **dict.fromkeys(OPERATORS, "An operator, for `?:`. It applies to `?0`, `?1` and so on, left to right."),
    "@size": "Sent by `?:`, it writes the viewport's size as `(w h)`.",
    "quit": "Sent by `?:`, it ends a program that handles events.",
}
EVENTS = {
    "Any": "With `?~` bound to this word, a rule waits for the next event.",
    "Move": "The event `(Move (x y buttons))`. The buttons are 1 left, 2 middle and 4 right, added up.",
    "Touch": "The event `(Touch (x y buttons))`, when a mouse button goes down or up.",
    "Key": "The event `(Key (mod char))`, when a character is typed.",
    "Dpad": "The event `(Dpad (mod char))`, when `mod` changes: 1 control, 2 alt, 4 shift, 8 home, "
    "16 up, 32 down, 64 left and 128 right, added up.",
    "Tic": "The event `(Tic n)`, 60 times a second, with `n` from 0 to 59.",
}


def complete(machine: ModalMachine, draft: Draft) -> Completions:
    """The words of the cell and of the rules, with the dialect's own, that start as the one being typed."""
    start, _ = _word_at(draft)
    typed = draft.text[start : draft.cursor]
    elsewhere = _WORD.findall(draft.text[:start] + " " + draft.text[draft.cursor :])
    in_rules = (
        word for _, rule in machine.rule_set.in_force(machine.chosen_dialect) for word in rule.words()
    )
    if machine.chosen_dialect is MODAL_2026:
        # A register belongs to its own rule, so only those in this cell are offered.
        words = {*elsewhere, *(word for word in in_rules if word[0] != "?")}
        found = sorted(word for word in words if word.startswith(typed) and not word.isdigit())
        return Completions(start, {word: "register" if word[0] == "?" else "word" for word in found})
    kinds = {
        **dict.fromkeys(sorted(word for word in {*elsewhere, *in_rules} if "?" not in word[:-1]), "word"),
        **{name: "device" for name in DEVICES if name not in OPERATORS},
        **dict.fromkeys(EVENTS, "event"),
        **{name: "register" for name in MEANINGS if typed and name.startswith("?") and name != "?"},
    }
    return Completions(
        start, {word: kind for word, kind in kinds.items() if word.startswith(typed) and word != "?"}
    )


def inspect(machine: ModalMachine, draft: Draft) -> Output | None:
    """What the word at the cursor means, the rules that define it, and those that use it."""
    start, end = _word_at(draft)
    word = draft.text[start:end]
    if not word:
        return None
    if (dialect := machine.chosen_dialect) is MODAL_2026:
        meaning = _meaning_2026(word)
    else:
        word, meaning = _meaning_2024(word, draft.cursor - start)
    in_force = () if dialect.register(word) else machine.rule_set.in_force(dialect)
    rules = [(rank, rule) for rank, rule in in_force if word in rule.words()]
    sentence = f"`{word}`: {meaning}" if meaning else "" if rules else f"`{word}`: no rule uses this word."
    texts, html = [sentence], markup.block(markup.prose(sentence)) if sentence else markup.join([])
    groups: dict[str, list[tuple[Rank, Rule]]] = {"Defined by": [], "Called by": [], "Matched as data by": []}
    defining, calling, matching = groups.values()
    for (rank, rule), name in zip(rules, names_of([rule for _, rule in rules]), strict=True):
        is_written = word in islice(tokens(rule.right), MAX_WORDS)
        group = defining if name and name.word == word else calling if is_written else matching
        group.append((rank, rule))
    if not defining:  # a word with no rule of its own is data, so writing it is no call
        groups = {"Written by": calling, "Matched by": matching}
    for title, group in groups.items():
        if group:
            heading, table = f"{title} {counted(len(group), 'rule')}", rules_table(machine, group, MAX_RULES)
            texts += [f"{heading}:", table.text]
            html += markup.block(markup.strong(heading)) + (table.html or "")
    return Output("\n".join(filter(None, texts)), html)


def is_complete(draft: Draft) -> bool:
    """Open parentheses wait for more, and so does a definition that lacks a side, until an empty line."""
    if draft.text.count("(") > draft.text.count(")"):
        return False
    try:
        return draft.text.endswith("\n") or not any(item is DEFINE for item in parse(Source(draft.text))[-2:])
    except ProgramError:
        return True  # running it will say what is wrong


def _meaning_2024(word: str, cursor: int) -> tuple[str, str | None]:
    """The part of the word that the cursor is on, and what that means."""
    if word != "?" and (registers := list(re.finditer(r"\?.", word))):
        word = min(registers, key=lambda found: abs(found.start() + 1 - cursor))[0]
        sends = " With `?:` in its rule, it is an argument for a device." if word[1].isdigit() else ""
        return word, MEANINGS.get(word, REGISTER + sends)
    return word, MEANINGS.get(word) or DEVICES.get(word.removeprefix("`")) or EVENTS.get(word)


def _meaning_2026(word: str) -> str | None:
    if NUMERAL.fullmatch(word) and (value := numeral_value(word)):
        return f"A number, which is short for `0` inside {counted(value, 'pair')} of parentheses."
    return MEANINGS_2026.get(word) or (REGISTER if word[0] == "?" else None)


def _word_at(draft: Draft) -> tuple[int, int]:
    before = _WORD.match(draft.text[: draft.cursor][::-1])
    after = _WORD.match(draft.text, draft.cursor)
    return draft.cursor - (before.end() if before else 0), after.end() if after else draft.cursor
