"""Lays a left side over a place of the tape, to tell how near it comes to matching and what stops it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.explain.spelling import is_typo
from ipymotley.source import counted, shorten
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.stuck import StuckCall, names_of
from modal_kernel.explain.warnings import flaw
from modal_kernel.model.cursor import linked
from modal_kernel.model.dialects import Dialect, Register
from modal_kernel.model.items import EMPTY, Item, Items, Lambda, Word, contents, same, tokens
from modal_kernel.model.numerals import Numerals
from modal_kernel.model.patterns import Bindings, after_prefix, also_matches_empty, match
from modal_kernel.runtime.actions import RuleRewrite
from modal_kernel.runtime.machine import ModalMachine

MAX_WORK = 1_500_000  # parts of left sides compared
MAX_OPENED = 20  # the largest number whose inner trees count as places
MAX_TOKENS_COMPARED = 200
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
    is_flaw: bool = False  # the reason is that the rule can never fire

    def differs(self, path: Path, reason: str) -> None:
        if self.path is None:
            self.path, self.reason = path, reason


def last_tape(machine: ModalMachine) -> Items:
    """What the last program left, or else the tape that waits for an event."""
    return machine.tape() or (machine.waiting.items if machine.waiting else ())


def misses_at(machine: ModalMachine, call: StuckCall) -> list[tuple[RuleRewrite, Miss]]:
    """How each rule for a stuck call misses it, the nearest first."""
    compare = Comparison(machine.dialect).compare
    misses = [(action, compare(action.left, items)) for action, items in call.tries]
    for action, miss in misses:
        _count_items_before(call.word, action.left, miss)
    return _ranked(machine, misses)


def _count_items_before(word: str, left: Items, miss: Miss) -> None:
    """Give a better reason if the word stands too early for a postfix or infix rule, as in `1 swap`.

    If `miss.found` has the word too early, it must start at the start of its tree.
    """
    wanted = left.index(word) if word in left else 0
    if word in miss.found[:wanted] and word not in miss.found[wanted : wanted + 1]:
        found = miss.found.index(word) or "none"
        miss.reason = f"wanted {counted(wanted, 'item')} before `{shorten(word)}`, found {found}"


def nearest_misses(
    machine: ModalMachine, actions: Sequence[RuleRewrite]
) -> tuple[list[tuple[RuleRewrite, Miss]], int | None]:
    """Each rule with its miss, the nearest first. Also how many places were searched, if that is not all."""
    tape, dialect = last_tape(machine), machine.dialect
    most = max(20, MAX_WORK // (1 + sum(len(action.pattern.shape) + 3 for action in actions)) // 4)
    places, words = list(islice(_places(tape, dialect), most)), _words_on(tape)
    nearest = Comparison(dialect).nearest
    misses = [(action, nearest(action, places, words)) for action in actions]
    for action, miss in misses:
        if miss.path is None and miss.found and not machine.tape() and "~" in action.pattern.names:
            miss.reason = "it waits here for an event"
    return _ranked(machine, misses), most if len(places) == most else None


def _ranked(machine: ModalMachine, misses: list[tuple[RuleRewrite, Miss]]) -> list[tuple[RuleRewrite, Miss]]:
    """Scale each score to at most 1, and sort by it."""
    weights = {"word": WORD, "constant": WORD, "register": REGISTER}
    for action, miss in misses:
        miss.score /= sum(weights.get(part.kind, TREE) for part in action.pattern.shape[1:])
        if never := flaw(machine, action):
            miss.reason, miss.is_flaw = markup.Linked(f"it can never fire: {never}", never), True
    return sorted(misses, key=lambda each: -each[1].score)


def _words_on(tape: Items) -> set[Word]:
    """All the words of a tape. A shared tree is walked once."""
    words, trees, seen = set[Word](), [tape], set[int]()
    for tree in trees:
        for item in tree:
            if type(item) is not tuple and type(item) is not Lambda:
                words.add(item)
            elif id(item) not in seen:
                seen.add(id(item))
                trees.append(contents(item))
    return words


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
        notation = Notation(dialect)
        self.clipped, self.abridged = notation.clipped, notation.abridged

    def nearest(self, action: RuleRewrite, places: list[tuple[Items, int]], on_tape: set[Word]) -> Miss:
        """The rule's best place. It has none if a word that it needs is nowhere, and nothing is like it."""
        size, [name] = len(action.left), names_of([action.rule])
        if not places:
            return Miss(
                (),
                reason="the tape has no tree"
                if on_tape and not self._dialect.rewrites_words
                else "the tape is empty",
            )
        scorer = _Scorer(self._dialect)
        tree, at = max(places, key=lambda place: scorer.rank(action.left, *place))
        if name and name.word not in tree[at : at + size]:
            too_early = (place for place in places if place[1] == 0 and name.word in place[0][: name.column])
            tree, at = next(too_early, (tree, at))
        best = self.compare(action.left, tree[at : at + size])
        if name and at == 0:
            _count_items_before(name.word, action.left, best)
        needed = [name.word] if name else action.pattern.words[:1]
        for word in needed:
            found = islice(tokens(best.found), MAX_TOKENS_COMPARED)
            if word not in on_tape and not any(is_typo(token, str(word)) for token in found):
                return Miss((), reason=f"it needs `{self.clipped((word,), WIDTH)}`, which is not on the tape")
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
                item = (EMPTY,) if not item and also_matches_empty(part, self._dialect) else item
                fits = len(part) == len(item)
                miss.score += TREE if fits else REGISTER
                if not fits and all(map(self._may_agree, part[:1], item[:1])):
                    miss.differs(path, f"wanted a tree of {counted(len(part), 'item')}, found {len(item):,}")
                stack += _pairs(part[: len(item)], item, path)
            elif type(part) is Lambda and type(item) is Lambda:
                miss.score += TREE  # `match` judges its inside, below
            elif same(part, item):
                miss.score += WORD
            else:
                miss.score += WORD / 2 if type(part) is type(item) is str and is_typo(item, part) else 0
                miss.differs(path, f"wanted {self._named(part)}, found {self._named(item)}")
        if miss.path is None and not match(left, linked(found), self._dialect):
            miss.differs((), "it does not match here")
        return miss

    def marked(self, items: Items, path: Path | None, tone: markup.Tone) -> Markup:
        """The items, with the one at the end of the path marked."""
        if not path:
            return markup.code(self.abridged(items, WIDTH))
        before = after = ""
        for depth, at in enumerate(path):
            opening, closing = ("(", ")") if depth else ("", "")
            before += opening + self.abridged(items[:at], WIDTH // 2) + " " * (at > 0)
            after = " " * (at + 1 < len(items)) + self.abridged(items[at + 1 :], WIDTH // 3) + closing + after
            middle = items[at : at + 1]
            items = middle[0] if middle and type(middle[0]) is tuple else ()
        return markup.code(before, markup.mark(self.abridged(middle, WIDTH // 2) or "  ", tone), after)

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
        return "nothing" if item is EMPTY else f"{kind}`{self.abridged((item,), 30)}`"


class _Scorer(Comparison):
    """Compares without spelling out what differs, which is slow and needed only for the best place."""

    def rank(self, left: Items, tree: Items, at: int) -> tuple[bool, float]:
        miss = self.compare(left, tree[at : at + len(left)])
        return miss.path is None, miss.score

    def _named(self, item: Item) -> str:
        return ""


def _pairs(parts: Items, items: Items, path: Path) -> list[tuple[Item, Item | None, Path]]:
    pairs = [
        (part, items[at] if at < len(items) else None, (*path[:50], at)) for at, part in enumerate(parts)
    ]
    return pairs[::-1]
