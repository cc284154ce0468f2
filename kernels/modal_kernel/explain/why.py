"""`%why`: for each rule, the place on the tape where it comes nearest to matching, and what stops it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.warnings import flaw
from modal_kernel.model.dialects import Dialect, Register
from modal_kernel.model.items import Item, Items, Lambda, same, tokens
from modal_kernel.model.numerals import Numerals
from modal_kernel.model.patterns import Bindings, after_prefix, also_matches_empty
from modal_kernel.model.rules import Rank
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine

MAX_WORK = 1_500_000  # parts of left sides compared
MAX_RULES = 40
MAX_OPENED = 20  # the largest number whose inner trees count as places
WIDTH = 70
# Words say most about which place a writer had in mind, and registers least.
WORD, TREE, REGISTER = 8, 3, 1

Path = tuple[int, ...]


@dataclass
class Miss:
    """How a left side fares at one place."""

    found: Items  # the items that the left side was laid over
    score: float = 0
    path: Path | None = None  # to the first part that differs
    reason: str = "matches here"

    def differs(self, path: Path, reason: str) -> None:
        if self.path is None:
            self.path, self.reason = path, reason


def why(machine: ModalMachine, ranks: Collection[Rank]) -> Output:
    """The table of these rules' nearest misses, the nearest first."""
    actions = [action for rank, action in sorted(machine.engine.rules.items()) if rank in ranks]
    if not actions:
        return markup.remark("Nothing matched because there are no rules yet.")
    misses, searched = nearest_misses(machine, actions)
    comparison = Comparison(machine.dialect)
    clipped, lines, rows = comparison.clipped, [], []
    for action, miss in misses[:MAX_RULES]:
        number = machine.rule_set.number(action.rank)
        at = f" at `{clipped(miss.found, WIDTH)}`" if miss.found else ""
        lines.append(f"{number} `{clipped(action.left, WIDTH)}`{at}: {miss.reason}")
        left, found = (
            comparison.marked(action.left, miss.path, markup.Tone.MATCHED),
            comparison.marked(miss.found, miss.path, markup.Tone.DIFFERS),
        )
        rows.append([markup.code(number), left, found, markup.prose(miss.reason)])
    notes = []
    if len(actions) > MAX_RULES:
        notes.append(
            f"The nearest {MAX_RULES} of {counted(len(actions), 'rule')}. `%why WORD` picks some out."
        )
    if searched:
        notes.append(f"Only the first {searched:,} places of the tape were searched.")
    html = markup.table(["Rule", "Wants", "Nearest on the tape", "Why not"], rows)
    return Output("\n".join(lines + notes), html + markup.join(map(markup.caption, notes)))


def nearest_misses(
    machine: ModalMachine, actions: Sequence[RuleRewrite]
) -> tuple[list[tuple[RuleRewrite, Miss]], int | None]:
    """Each rule with its miss, the nearest first. Also how many places were searched, if that is not all."""
    tape = machine.tape() or (machine.waiting.items if machine.waiting else ())
    engine, rule_set = machine.engine, machine.rule_set
    most = max(20, MAX_WORK // (1 + sum(len(action.pattern.shape) + 3 for action in actions)) // 4)
    places = list(islice(_places(tape, engine.dialect), most))
    nearest = Comparison(engine.dialect).nearest
    misses = [(action, nearest(action, places, flaw(engine, rule_set, action))) for action in actions]
    for action, miss in misses:
        if miss.path is None and miss.found and not machine.tape() and "~" in action.pattern.names:
            miss.reason = "it waits here for an event"
    return sorted(misses, key=lambda each: -each[1].score), most if len(places) == most else None


def _places(tape: Items, dialect: Dialect) -> Iterator[tuple[Items, int]]:
    """Each tree and index at which a rule could match, in the order in which the search visits them."""
    stack, numerals = [(tape, 0)], Numerals()
    while stack:
        tree, at = stack.pop()
        if at < len(tree):
            item = tree[at]
            if dialect.rewrites_words or type(item) is tuple:
                yield tree, at
            stack.append((tree, at + 1))
            # The inside of a large number would crowd out all that comes after it.
            if type(item) is tuple and not (
                dialect.has_numerals and (numerals.value(item) or 0) > MAX_OPENED
            ):
                stack.append((item, 0))


class Comparison:
    """Lays left sides over places of a tape, and scores how near they come to matching."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._numerals = Numerals()
        self.clipped = Notation(dialect).clipped

    def nearest(self, action: RuleRewrite, places: list[tuple[Items, int]], never: str | None) -> Miss:
        """The rule's best place, with a score of at most 1. `never` says why it cannot fire at all."""
        size = len(action.left)
        misses = (self.compare(action.left, tree[at : at + size]) for tree, at in places)
        best = max(misses, key=lambda miss: (miss.path is None, miss.score), default=Miss(()))
        weights = {"word": WORD, "constant": WORD, "register": REGISTER}
        full = sum(weights.get(part.kind, TREE) for part in action.pattern.shape[1:])
        if best.path is not None and action.pattern.words and not _shares_a_word(action, best):
            wanted = self.clipped(action.pattern.words[:1], WIDTH)
            best = Miss((), 0, None, f"nothing comes close: it needs `{wanted}`")
        elif not best.found:
            best.reason = "the tape is empty" if self._dialect.rewrites_words else "the tape has no tree"
        best.score /= full
        best.reason = f"it can never fire: {never}" if never else best.reason
        return best

    def compare(self, left: Items, found: Items) -> Miss:
        """Compare all the parts, in reading order. Those past the first difference still add to the score."""
        miss, bindings = Miss(found), Bindings()
        stack = _pairs(left, found, ())
        while stack:
            part, item, path = stack.pop()
            if item is None:
                miss.differs(path, f"wanted {self._named(part)}, but nothing more follows")
            elif register := self._dialect.register(part):
                self._bind(register, item, path, bindings, miss)
            elif (value := self._number(part)) is not None:
                if value == self._number(item):
                    miss.score += WORD
                else:
                    miss.differs(path, f"wanted {self._named(part)}, found {self._named(item)}")
            elif type(part) is tuple and type(item) is tuple:
                fits = len(part) == len(item) or (not item and also_matches_empty(part, self._dialect))
                miss.score += TREE if fits else REGISTER
                if not fits and all(map(self._may_agree, part[:1], item[:1])):
                    miss.differs(path, f"wanted a tree of {counted(len(part), 'item')}, found {len(item):,}")
                stack += _pairs(part[: len(item)], item, path)
            elif same(part, item):
                miss.score += WORD
            else:
                miss.score += _likeness(part, item)
                miss.differs(path, f"wanted {self._named(part)}, found {self._named(item)}")
        return miss

    def marked(self, items: Items, path: Path | None, tone: markup.Tone) -> Markup:
        """The items, with the one at the end of the path marked."""
        if path is None:
            return markup.code(self.clipped(items, 2 * WIDTH))
        before = after = ""
        for depth, at in enumerate(path):
            opening, closing = ("(", ")") if depth else ("", "")
            before += opening + self.clipped(items[:at], WIDTH) + " " * (at > 0)
            after = " " * (at + 1 < len(items)) + self.clipped(items[at + 1 :], WIDTH) + closing + after
            middle = items[at : at + 1]
            items = middle[0] if middle and type(middle[0]) is tuple else ()
        return markup.code(before, markup.mark(self.clipped(middle, WIDTH) or "  ", tone), after)

    def _number(self, item: Item) -> int | None:
        return self._numerals.value(item) if self._dialect.has_numerals else None

    def _may_agree(self, part: Item, item: Item) -> bool:
        """A different first word says more than a different length."""
        return type(part) is tuple or bool(self._dialect.register(part)) or same(part, item)

    def _bind(self, register: Register, item: Item, path: Path, bindings: Bindings, miss: Miss) -> None:
        prefix, name, _ = register
        value = after_prefix(prefix, item)
        if value is None:
            wanted = f"a word that starts with `{prefix}`" if prefix else "a word or a tree"
            miss.differs(path, f"wanted {wanted}, found {self._named(item)}")
        elif not self._same(bindings.setdefault(name, value), value):
            first, second = self._named(bindings[name]), self._named(value)
            miss.differs(path, f"wanted `?{name}` to be {first} again, found {second}")
        else:
            miss.score += WORD if prefix else REGISTER

    def _same(self, one: Item, other: Item) -> bool:
        value = self._number(one)
        return same(one, other) if value is None else value == self._number(other)

    def _named(self, item: Item) -> str:
        is_tree = type(item) is tuple and self._number(item) is None
        kind = "the tree " if is_tree else "the lambda " if type(item) is Lambda else ""
        return f"{kind}`{self.clipped((item,), 40)}`"


def _shares_a_word(action: RuleRewrite, miss: Miss) -> bool:
    found = set(islice(tokens(miss.found), 1000))
    return any(str(word) in found for word in action.pattern.words) or miss.score % 1 > 0


def _pairs(parts: Items, items: Items, path: Path) -> list[tuple[Item, Item | None, Path]]:
    pairs = [
        (part, items[at] if at < len(items) else None, (*path[:50], at)) for at, part in enumerate(parts)
    ]
    return pairs[::-1]


def _likeness(part: Item, item: Item) -> float:
    """Up to half a word's worth for what looks like a typing mistake. It is never a whole number."""
    if type(part) is not str or type(item) is not str or max(len(part), len(item)) > 40:
        return 0
    one, other = set(part.lower()), set(item.lower())
    return WORD / 2 - 0.01 if len(one & other) >= max(2, 0.7 * len(one | other)) else 0
