"""What a Modal cell did: the rules that it defined, what it drew, and any program that it left unfinished.

Rules do not depend on the cells above them, so a cell's work can be carried over to a changed page. That is
why editing one rule cell takes effect without running the others again.
"""

import contextlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ipymotley.errors import ProgramError
from ipymotley.language import Changes, Draft, Effect
from ipymotley.source import Source, counted
from modal_kernel.devices import VIEWPORT_ARGUMENTS
from modal_kernel.items import DEFINE, UNDEFINE, Items, tokens
from modal_kernel.machine import ModalMachine, State
from modal_kernel.rules import CellRules, Rule, RuleSet
from modal_kernel.syntax import parse
from modal_kernel.viewport import Screen
from modal_kernel.views import rule_text

MAX_TRIAL_STEPS = 2_000
MAX_CHARS_TO_JUDGE = 20_000  # of a longer program, nothing is said without running it
_DRAWING_WORDS = VIEWPORT_ARGUMENTS.keys() - {"@pixel"}
_TAPES = ("running", "waiting", "aside")


class ModalChanges(Changes[State]):
    """See `Changes`."""

    def describe(self, before: State, after: State) -> str:
        old, new = ({rule for _, rule in state.book.in_force()} for state in (before, after))
        parts = []
        if new - old:
            parts.append(counted(len(new - old), "rule"))
        elif old - new:
            parts.append(f"the removal of {counted(len(old - new), 'rule')}")
        if before.screen != after.screen:
            parts.append("the drawing")
        return " and ".join(parts) or "the run"

    def effect(self, state: State, program: Draft) -> Effect:
        if len(program.text) > MAX_CHARS_TO_JUDGE:
            return Effect.UNKNOWN
        try:
            items = parse(Source(program.text))
        except ProgramError:
            return Effect.NONE
        if _only_defines(items):
            return Effect.FIXED
        if state.running or state.aside:  # a new program would discard it
            return Effect.UNKNOWN
        words = _reachable_words(items, [rule for _, rule in state.book.in_force()])
        draws = "?:" in words and words & _DRAWING_WORDS
        is_safe = not (draws or words & {DEFINE, UNDEFINE} or any(map(_makes_words, words)))
        return Effect.NONE if is_safe else Effect.UNKNOWN

    def carry_over(self, before: State, after: State, onto: State, same_start: bool) -> State | None:
        pages = _carry_rules(before.book.pages, after.book.pages, onto.book.pages)
        screen = _carry_drawing(before.screen, after.screen, onto.screen)
        if pages is None or screen is None:
            return None
        tapes = {name: getattr(after, name) for name in _TAPES}
        began = after.owner is not before.owner  # it started a program, rather than going on with one
        for name in ("waiting",) if began else _TAPES:
            if tapes[name] is getattr(before, name):
                tapes[name] = getattr(onto, name)
            elif not began and getattr(onto, name) is not getattr(before, name):
                return None
        fired = onto.fired
        if after.fired is not before.fired:
            fired = Counter(fired) + (Counter(after.fired) - Counter(before.fired))
        book, owner = RuleSet(pages, after.book.sheltered), after.owner if began else onto.owner
        return replace(after, book=book, screen=screen, fired=fired, owner=owner, **tapes)

    def would_apply(
        self, machine: ModalMachine, program: Draft, below: Sequence[tuple[State, State]]
    ) -> tuple[int, str] | None:
        """Run the program again with those cells' rules too, and see whether one of them fires."""
        state = machine.snapshot()
        added = [_new_pages(before, after) for before, after in below]
        cell_of = {rule: index for index, pages in enumerate(added) for page in pages for rule in page.rules}
        pages = (*state.book.pages, *(replace(page, undefined=()) for pages in added for page in pages))
        machine.restore(replace(state, book=RuleSet(pages), fired={}))
        with contextlib.suppress(ProgramError):
            machine.begin(None)
            machine.load(Source(program.text), {})
            machine.run(MAX_TRIAL_STEPS)
        used = (rule for rule, times in machine.fired().items() if times and rule in cell_of)
        return next(((cell_of[rule], f"the rule `{rule_text(rule, 40)}`") for rule in used), None)

    def live_state(self, own: State, whole_page: State) -> State:
        return replace(own, book=whole_page.book)


def _only_defines(items: Items) -> bool:
    return len(items) % 3 == 0 and all((item is DEFINE) == (at % 3 == 0) for at, item in enumerate(items))


def _reachable_words(items: Items, rules: Iterable[Rule]) -> set[str]:
    """The words of a program, and of every rule that could come to fire on it."""
    words, waiting = set(tokens(items)), list(rules)
    while True:
        # Arithmetic can make any number, so only a rule's other words have to be there.
        ready = {
            rule
            for rule in waiting
            if all(isinstance(word, int) or word in words or word[0] == "#" for word in rule.pattern.words)
        }
        if not ready:
            return words
        words.update(word for rule in ready for word in tokens(rule.left + rule.right))
        waiting = [rule for rule in waiting if rule not in ready]


def _makes_words(word: str) -> bool:
    """Whether this is a register that can put a word on the tape that is written nowhere."""
    return word in ("?^", "?*", "?~") or ("?" in word[:-1] and len(word) > 2)


def _new_pages(before: State, after: State) -> list[CellRules]:
    owners = {page.owner for page in before.book.pages}
    return [page for page in after.book.pages if page.owner not in owners]


def _carry_rules(
    before: tuple[CellRules, ...], after: tuple[CellRules, ...], onto: tuple[CellRules, ...]
) -> tuple[CellRules, ...] | None:
    if after[: len(before)] == before:
        return onto + after[len(before) :]
    # A program that was continued has changed the rules of the cell that started it.
    old, new, pages = ({page.owner: page for page in each} for each in (before, after, onto))
    for owner, page in old.items():
        if new.get(owner) is not page:
            if pages.get(owner) is not page:
                return None
            if owner not in new:
                del pages[owner]
    return tuple(
        (pages | {owner: page for owner, page in new.items() if old.get(owner) is not page}).values()
    )


def _carry_drawing(before: Screen, after: Screen, onto: Screen) -> Screen | None:
    """Paint the pixels that the cell changed."""
    if after == before:
        return onto
    sizes = [(screen.width, len(screen.rows)) for screen in (before, after, onto)]
    if onto == before or sizes[0] != sizes[1]:
        return after
    if sizes[2] != sizes[0]:
        return None
    return Screen(onto.width, tuple(map(_carry_row, before.rows, after.rows, onto.rows)))


def _carry_row(before: bytes, after: bytes, onto: bytes) -> bytes:
    if after == before or onto == before:
        return onto if after == before else after
    pixels = (slice(at, at + 3) for at in range(0, len(after), 3))
    return b"".join(onto[pixel] if after[pixel] == before[pixel] else after[pixel] for pixel in pixels)
