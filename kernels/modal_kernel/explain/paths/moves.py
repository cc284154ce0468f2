"""The steps that are possible on a tape, and what each leaves. None of them has any effect outside it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, takewhile

from ipymotley.host import Host
from ipymotley.settings import Settings
from ipymotley.source import Source
from modal_kernel.model.cursor import Chain, Cursor, along, linked, whole_tape
from modal_kernel.model.dialects import Dialect, argument_names, lambda_sides
from modal_kernel.model.items import DEFINE, LINE_END, UNDEFINE, Item, Items, Lambda, inside, text
from modal_kernel.model.patterns import Bindings, match
from modal_kernel.model.rules import Rule
from modal_kernel.runtime.devices import READING_DEVICES, VIEWPORT_ARGUMENTS, Devices
from modal_kernel.runtime.writing import Writer

LAMBDA = "-1"  # as in a trace
MAX_TAPE = 5_000  # characters
# Work is counted in places visited and rules tried, so that a cell gives the same graph on any computer.
# This much takes about a second.
MAX_WORK = 400_000


class OutOfWork(Exception):
    """The search has taken as long as it may."""


class NeedsTheWorld(Exception):
    """What a step does depends on input, events or the viewport."""


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules in force on one path, oldest first, each with its number."""

    numbered: tuple[tuple[str, Rule], ...]
    defined: int  # how many numbers have been given out
    by_head: dict[object, list[tuple[str, Rule]]] = field(default_factory=dict)  # a cache

    @cached_property
    def key(self) -> str:
        """Equal for rules that allow the same steps. Their order counts only where `><` could tell."""
        rules = sorted((rule for _, rule in self.numbered), key=lambda rule: rule.left_text)
        return "\n".join(f"{rule.left_text}\t{text(rule.right, MAX_TAPE)}" for rule in rules)


@dataclass(frozen=True, eq=False)
class Move:
    """One possible step. `matched` stands between the chains `left` and `rest`, as in `model/cursor.py`."""

    label: str  # a rule's number, `LAMBDA`, `<>` or `><`
    left: Chain
    matched: Items
    rest: Chain
    up: Chain
    rule: Rule | None = None
    right_side: Items = ()
    bindings: Bindings = field(default_factory=dict)


class QuietDevices(Devices):
    """Works out arithmetic, but draws and reads nothing. What it prints goes to a silent host."""

    def send(self, message: Item, arguments: Items) -> Items:
        if type(message) is str:
            if message in ("@size", "quit") or (message in READING_DEVICES and arguments):
                raise NeedsTheWorld
            if arguments and message in VIEWPORT_ARGUMENTS:
                return ()
        return super().send(message, arguments)

    def read(self, device: Item) -> Items:
        raise NeedsTheWorld


class Moves:
    """Finds and takes steps, in one dialect, until `MAX_WORK` is spent."""

    def __init__(self, dialect: Dialect, settings: Settings, any_rule: bool) -> None:
        """Unless `any_rule` is set, only the oldest rule that matches at a place can fire there."""
        self._dialect, self._any_rule = dialect, any_rule
        self._writer = Writer(QuietDevices(Host(settings.with_limits({"tape": MAX_TAPE}))), dialect)
        self._work = 0

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > MAX_WORK:
            raise OutOfWork

    def possible(self, tape: Items, rules: Rules) -> Iterator[Move]:
        """In the order of Modal's own search, so the first is the step that Modal takes.

        Like Modal, it looks neither inside a lambda nor inside the sides of a definition.
        """
        start: Cursor = None, linked(tape), None
        left, right, up = start
        while right is not None or up is not None:
            if right is None:
                tree = tuple(along(left))[::-1]
                left, right, up = (tree, up[0]), up[1], up[2]
            elif move := self._built_in(left, right, up):
                yield move
                passed = 1 if move.label == LAMBDA else len(move.matched)
                for _ in range(passed):
                    left, right = (right[0], left), right[1]
            else:
                item, candidates = right[0], self._candidates(rules, right[0])
                self.spend(1)
                for number, rule in candidates:
                    self.spend(2 + len(rule.pattern.shape) // 16 + 10 * len(rule.pattern.comparisons))
                    if found := match(rule.left, right, self._dialect):
                        matched = tuple(islice(along(right), len(rule.left)))
                        yield Move(number, left, matched, found[1], up, rule, rule.right, found[0])
                        if not self._any_rule:
                            break
                if type(item) is tuple:
                    left, right, up = None, linked(item), (left, right[1], up)
                else:
                    left, right = (item, left), right[1]

    def after(self, move: Move, rules: Rules) -> tuple[Items, Rules]:
        """The tape and the rules that a move leaves. It may raise what a real step would."""
        written = self._writer.write(move.right_side, move.bindings, argument_names(move.bindings))
        if move.label in (DEFINE, UNDEFINE):
            self.spend(10 * len(rules.numbered))
            rules = self._define(move, rules) if move.label == DEFINE else self._undefine(move, rules)
        return whole_tape(move.left, linked(written, move.rest), move.up), rules

    def leading(self, tape: Items) -> int:
        """How many steps the definitions and comments at the start of a tape take."""
        right, steps = linked(tape), 0
        while right is not None:
            if right[0] is LINE_END:
                right = right[1]
            elif (move := self._built_in(None, right, None)) and not move.right_side:
                right, steps = move.rest, steps + 1
            else:
                break
        return steps

    def _built_in(self, left: Chain, right: Chain, up: Chain) -> Move | None:
        """The step of a definition, an undefinition or a lambda that starts here."""
        (item, rest), dialect = right, self._dialect
        right_side: Items = ()
        bindings: Bindings = {}
        if type(item) is Lambda:
            label, count, sides = LAMBDA, 0, lambda_sides(item.body)
            if sides[0] and (found := match(sides[0], rest, dialect)):
                count, right_side, bindings = len(sides[0]), sides[1], found[0]
        elif item is DEFINE:
            taken = takewhile(lambda side: side is not dialect.end_of_definition, islice(along(rest), 2))
            label, count = DEFINE, len(list(taken))
        elif item is UNDEFINE and UNDEFINE in dialect.keywords:
            label, count = UNDEFINE, int(rest is not None)
        else:
            return None
        matched = (item, *islice(along(rest), count))
        for _ in range(count):
            rest = rest[1]
        return Move(label, left, matched, rest, up, None, right_side, bindings)

    def _define(self, move: Move, rules: Rules) -> Rules:
        left, right = self._dialect.sides(move.matched[1:])
        if not left:
            return rules
        rule = Rule(left, right, rules.defined, Source(""), self._dialect)
        return Rules((*rules.numbered, (f"{rules.defined:02}", rule)), rules.defined + 1)

    def _undefine(self, move: Move, rules: Rules) -> Rules:
        left_text = text(inside(move.matched[1])) if move.matched[1:] else None
        oldest = next((rule for _, rule in rules.numbered if rule.left_text == left_text), None)
        return Rules(tuple(each for each in rules.numbered if each[1] is not oldest), rules.defined)

    def _candidates(self, rules: Rules, item: Item) -> list[tuple[str, Rule]]:
        """The rules that are worth trying at an item, judged by its first word."""
        head = _head(item)
        if head not in rules.by_head:
            self.spend(len(rules.numbered) // 2)
            rules.by_head[head] = [each for each in rules.numbered if _may_match(each[1], head)]
        return rules.by_head[head]


def _head(item: Item) -> Item | None:
    """A word itself, or the word with which a tree starts."""
    first = item[0] if type(item) is tuple and item else item
    return first if type(first) in (str, int) else None


def _may_match(rule: Rule, head: Item | None) -> bool:
    wanted = _head(rule.left[0])
    return wanted is None or wanted == head or rule.dialect.register(wanted) is not None
