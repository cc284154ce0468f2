"""`%why`: for each rule, the place on the tape where it comes nearest to matching, and what stops it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.source import counted
from modal_kernel.actions import RuleRewrite
from modal_kernel.diagnosis import flaw
from modal_kernel.excerpts import clipped
from modal_kernel.items import Item, Items, Lambda, same, tokens
from modal_kernel.machine import ModalMachine
from modal_kernel.patterns import Bindings, after_prefix, is_lone_register, register

MAX_WORK = 1_500_000  # parts of left sides compared
MAX_RULES = 40
WIDTH = 70
# Words say most about which place a writer had in mind, and registers least.
WORD, TREE, REGISTER = 8, 3, 1

Path = tuple[int, ...]


@dataclass
class Miss:
    found: Items  # the items that the left side was laid over
    score: float = 0
    path: Path | None = None  # to the first part that differs
    reason: str = "matches here"

    def differs(self, path: Path, reason: str) -> None:
        if self.path is None:
            self.path, self.reason = path, reason


def why(machine: ModalMachine) -> Output:
    tape = machine.tape() or (machine.waiting.items if machine.waiting else ())
    engine, book = machine.engine, machine.book
    actions = sorted(engine.rules.values(), key=lambda action: action.rank)
    if not actions:
        return markup.remark("Nothing matched because there are no rules yet.")
    most = max(20, MAX_WORK // sum(len(action.pattern.shape) + 3 for action in actions) // 4)
    places = list(islice(_places(tape), most))
    misses = {action: _nearest(action, places, flaw(engine, book, action)) for action in actions}
    lines, rows = [], []
    for action in sorted(actions, key=lambda action: -misses[action].score)[:MAX_RULES]:
        miss, number = misses[action], book.number(action.rank)
        at = f" at `{clipped(miss.found, WIDTH)}`" if miss.found else ""
        lines.append(f"{number} `{clipped(action.left, WIDTH)}`{at}: {miss.reason}")
        left, found = (
            _marked(action.left, miss.path, markup.Tone.MATCHED),
            _marked(miss.found, miss.path, markup.Tone.DIFFERS),
        )
        rows.append([markup.code(number), left, found, markup.prose(miss.reason)])
    notes = (
        [f"The nearest {MAX_RULES} of {counted(len(actions), 'rule')}."] if len(actions) > MAX_RULES else []
    )
    notes += [f"Only the first {most:,} places of the tape were searched."] if len(places) == most else []
    html = markup.table(["Rule", "Wants", "Nearest on the tape", "Why not"], rows)
    return Output("\n".join(lines + notes), html + markup.join(map(markup.caption, notes)))


def _places(tape: Items) -> Iterator[tuple[Items, int]]:
    """Each tree and index, in the order in which the search visits them."""
    stack = [(tape, 0)]
    while stack:
        tree, at = stack.pop()
        if at < len(tree):
            yield tree, at
            stack.append((tree, at + 1))
            if type(tree[at]) is tuple:
                stack.append((tree[at], 0))


def _nearest(action: RuleRewrite, places: list[tuple[Items, int]], never: str | None) -> Miss:
    size = len(action.left)
    misses = (_compare(action.left, tree[at : at + size]) for tree, at in places)
    best = max(misses, key=lambda miss: (miss.path is None, miss.score), default=Miss(()))
    weights = {"word": WORD, "register": REGISTER}
    full = sum(weights.get(part.kind, TREE) for part in action.pattern.shape[1:])
    if best.path is not None and action.pattern.words and not _shares_a_word(action, best):
        wanted = clipped(action.pattern.words[:1], WIDTH)
        best = Miss((), 0, None, f"nothing comes close: it needs `{wanted}`")
    elif not best.found:
        best.reason = "the tape is empty"
    best.score /= full
    best.reason = f"it can never fire: {never}" if never else best.reason
    return best


def _shares_a_word(action: RuleRewrite, miss: Miss) -> bool:
    found = set(islice(tokens(miss.found), 1000))
    return any(str(word) in found for word in action.pattern.words) or miss.score % 1 > 0


def _compare(left: Items, found: Items) -> Miss:
    """Compare all the parts, in reading order. Those past the first difference still add to the score."""
    miss, bindings = Miss(found), Bindings()
    stack = _pairs(left, found, ())
    while stack:
        part, item, path = stack.pop()
        if item is None:
            miss.differs(path, f"wanted {_named(part)}, but nothing more follows")
        elif register(part):
            _bind(part, item, path, bindings, miss)
        elif type(part) is tuple and type(item) is tuple:
            fits = len(part) == len(item) or (not item and is_lone_register(part))
            miss.score += TREE if fits else REGISTER
            if not fits and all(map(_may_agree, part[:1], item[:1])):
                miss.differs(path, f"wanted a tree of {counted(len(part), 'item')}, found {len(item):,}")
            stack += _pairs(part[: len(item)], item, path)
        elif same(part, item):
            miss.score += WORD
        else:
            miss.score += _likeness(part, item)
            miss.differs(path, f"wanted {_named(part)}, found {_named(item)}")
    return miss


def _pairs(parts: Items, items: Items, path: Path) -> list[tuple[Item, Item | None, Path]]:
    pairs = [
        (part, items[at] if at < len(items) else None, (*path[:50], at)) for at, part in enumerate(parts)
    ]
    return pairs[::-1]


def _may_agree(part: Item, item: Item) -> bool:
    """A different first word says more than a different length."""
    return type(part) is tuple or bool(register(part)) or same(part, item)


def _likeness(part: Item, item: Item) -> float:
    """Up to half a word's worth for what looks like a slip of the pen. It is never a whole number."""
    if type(part) is not str or type(item) is not str or max(len(part), len(item)) > 40:
        return 0
    one, other = set(part.lower()), set(item.lower())
    return WORD / 2 - 0.01 if len(one & other) >= max(2, 0.7 * len(one | other)) else 0


def _bind(part: str, item: Item, path: Path, bindings: Bindings, miss: Miss) -> None:
    prefix, name, _ = register(part) or ("", "", "")
    value = after_prefix(prefix, item)
    if value is None:
        wanted = f"a word that starts with `{prefix}`" if prefix else "a word or a tree"
        miss.differs(path, f"wanted {wanted}, found {_named(item)}")
    elif not same(bindings.setdefault(name, value), value):
        miss.differs(path, f"wanted `?{name}` to be {_named(bindings[name])} again, found {_named(value)}")
    else:
        miss.score += WORD if prefix else REGISTER


def _named(item: Item) -> str:
    kind = "the tree " if type(item) is tuple else "the lambda " if type(item) is Lambda else ""
    return f"{kind}`{clipped((item,), 40)}`"


def _marked(items: Items, path: Path | None, tone: markup.Tone) -> Markup:
    """The items, with the one at the end of the path marked."""
    if path is None:
        return markup.code(clipped(items, 2 * WIDTH))
    before = after = ""
    for depth, at in enumerate(path):
        opening, closing = ("(", ")") if depth else ("", "")
        before += opening + clipped(items[:at], WIDTH) + " " * (at > 0)
        after = " " * (at + 1 < len(items)) + clipped(items[at + 1 :], WIDTH) + closing + after
        middle = items[at : at + 1]
        items = middle[0] if middle and type(middle[0]) is tuple else ()
    return markup.code(before, markup.mark(clipped(middle, WIDTH) or "  ", tone), after)
