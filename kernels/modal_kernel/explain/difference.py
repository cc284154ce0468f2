"""For a failed `%expect`: the wanted tape beside the one found, with what differs marked."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import partial
from itertools import count, islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.explain.spelling import common_start
from ipymotley.markup import Tone
from ipymotley.output import Output
from ipymotley.source import Source, shorten
from modal_kernel.explain.notation import Notation
from modal_kernel.explain.trees import OPENINGS, TreeView
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import Items, spelled
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import parse

MAX_TOKENS = 3_000  # of each tape
MAX_ALIGNED = 400  # tokens; aligning takes time in proportion to the square of this
COLUMN = 48  # characters
ONLY_PARENTHESES = (
    "Only parentheses differ. Each side of a rule loses its outer pair, so `<> (f ?x) (g ?x)` turns `(f a)` "
    "into `(g a)`. To match or write a whole tree, use two pairs."
)

# The indexes of each pair of brackets, by the range of words between them.
Trees = dict[tuple[int, int], list[tuple[int, int]]]


def difference(machine: ModalMachine, expected: str) -> Output | None:
    """The two trees, with the words and brackets marked that the other lacks."""
    dialect = machine.dialect
    try:
        items = parse(Source(expected), dialect, partial(machine.host.settings.check, "tape"))
    except ProgramError:
        return None  # it is no tape, so it is meant to be printed
    wanted, found = _tokens(items, dialect), _tokens(machine.tape(), dialect)
    if wanted == found or not found:
        return None
    has_same_words, trees = _words(wanted) == _words(found), marked_trees(items, machine.tape(), dialect)
    notes = []
    if MAX_TOKENS in (len(wanted), len(found)):
        notes.append(f"The first {MAX_TOKENS:,} words and brackets.")
    elif has_same_words and dialect.rewrites_words:
        notes.append(ONLY_PARENTHESES)
    lines = [f"Wanted: {shorten(spelled(wanted), 500)}", f"Found:  {shorten(spelled(found), 500)}", *notes]
    html = markup.table(["Wanted", "Found"], [trees]) + markup.join(map(markup.caption, notes))
    return Output("\n".join(lines), html)


def marked_trees(one: Items, other: Items, dialect: Dialect) -> list[Markup]:
    """Two tapes for neighbouring columns, with the words and brackets marked that the other lacks."""
    sides = _tokens(one, dialect), _tokens(other, dialect)
    marks = (_differing_trees if _words(sides[0]) == _words(sides[1]) else _differing)(*sides)
    return [
        TreeView(side, dialect, COLUMN, marked, tone).indented() if side else markup.muted("nothing")
        for side, marked, tone in zip(sides, marks, (Tone.MATCHED, Tone.DIFFERS), strict=True)
    ]


def _tokens(tape: Items, dialect: Dialect) -> list[str]:
    return [shorten(token, 200) for token in islice(Notation(dialect).tokens(tape), MAX_TOKENS)]


def _words(side: Sequence[str]) -> list[str]:
    return [token for token in side if token != ")" and token not in OPENINGS]


def _differing_trees(one: Sequence[str], other: Sequence[str]) -> tuple[set[int], set[int]]:
    """For tapes with the same words: the brackets of each tree that the other has not put round them."""
    trees, others = _trees(one), _trees(other)
    return _unpaired(trees, others), _unpaired(others, trees)


def _unpaired(trees: Trees, others: Trees) -> set[int]:
    return {
        at for words, pairs in trees.items() for pair in pairs[len(others.get(words, ())) :] for at in pair
    }


def _trees(side: Sequence[str]) -> Trees:
    trees: Trees = defaultdict(list)
    opened, words = [], 0
    for at, token in enumerate(side):
        if token in OPENINGS:
            opened.append((at, words))
        elif token == ")":
            start, first = opened.pop()
            trees[first, words].append((start, at))
        else:
            words += 1
    return trees


def _differing(one: Sequence[str], other: Sequence[str]) -> tuple[set[int], set[int]]:
    """For each list of tokens, the indexes of those that have no partner in the other."""
    start = common_start(one, other)
    end = common_start(one[start:][::-1], other[start:][::-1])
    differing = set(range(start, len(one) - end)), set(range(start, len(other) - end))
    if max(map(len, differing)) <= MAX_ALIGNED:
        middles = one[start : len(one) - end], other[start : len(other) - end]
        for *places, size in SequenceMatcher(None, *middles, autojunk=False).get_matching_blocks():
            for indexes, at in zip(differing, places, strict=True):
                indexes -= set(range(start + at, start + at + size))
    for side, indexes in zip((one, other), differing, strict=True):
        _mark_whole_trees(side, indexes)
    return differing


def _mark_whole_trees(side: Sequence[str], marked: set[int]) -> None:
    """Between `(a)` and `(a) (b)`, it is `(b)` that differs, though `) (b` would do as well."""
    for start in sorted(at for at in marked if at - 1 not in marked):
        end = next(at for at in count(start) if at not in marked)
        while end < len(side) and side[start] == side[end] == ")" and end not in marked:
            if all(token == ")" for token in side[start:end]):
                break
            marked ^= {start, end}
            start, end = start + 1, end + 1
