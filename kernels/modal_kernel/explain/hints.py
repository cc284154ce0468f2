"""Hints about a program's text: it is written in the other dialect, or a definition is not what it seems.

A correct program must get none, so each needs a sign that has no other likely reading.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise, takewhile
from string import ascii_lowercase

from ipymotley.source import Place, Source, shorten
from modal_kernel.model.dialects import MODAL_2026, Dialect
from modal_kernel.model.items import DEFINE, UNDEFINE
from modal_kernel.syntax.parser import TOKEN

MAX_CHARS = 30_000  # of a program that are looked at
MAX_HINTS = 3
LONG_REGISTER = re.compile(r"\?[^\W\d_][\w-]*[^\W_]")
_ONLY_IN_2024 = re.compile(r"\?\(|><|[^\w?]\?.")  # a lambda, `><`, or a register with a prefix
_JOINED_AFTER = re.compile(r"(<>|><)(\??\w.*)")
_JOINED_BEFORE = re.compile(r"(.*\w)(<>)")


@dataclass(frozen=True)
class Written:
    """An item at the top level of a program, as it is written."""

    place: Place
    tokens: tuple[str, ...]
    starts_line: bool

    @property
    def word(self) -> str:
        """The item if it is a word, and otherwise the empty text."""
        return self.tokens[0] if len(self.tokens) == 1 else ""

    @property
    def registers(self) -> set[str]:
        return {token for token in self.tokens if token[0] == "?" and token not in ("?", "?(")}

    @property
    def text(self) -> str:
        return " ".join(self.place.text.split())


def hints(source: Source, dialect: Dialect, on_terminal: bool) -> Iterator[str]:
    """The notices for a program that is about to run."""
    if "<" not in source.text:
        return
    items = _top_level(source, dialect)
    if dialect is MODAL_2026:
        yield from islice(_rules_over_two_lines(items), MAX_HINTS)
    elif sign := next(_signs_of_2026(items), None):
        how = "use `--dialect 2026`" if on_terminal else "put `%dialect 2026` at the top of the cell"
        yield f"{sign}. If this is the Modal of 2026, which its home page teaches, {how}."
    yield from islice(_misplaced_spaces(items, dialect), MAX_HINTS)


def looks_like_2026(source: Source, dialect: Dialect) -> bool:
    """Whether `hints` gives its notice about the dialect."""
    return dialect is not MODAL_2026 and any(_signs_of_2026(_top_level(source, dialect)))


def shorter_register(long: str, taken: Collection[str]) -> str | None:
    """A register for one letter of a long one's name, that its rule does not use yet."""
    others = {word[:2] for word in taken if word != long}
    return next((f"?{c}" for c in long[1:] + ascii_lowercase if c.isalpha() and f"?{c}" not in others), None)


def missing_parentheses(source: Source, dialect: Dialect, needs_tape: bool) -> Iterator[str]:
    """About definitions with more than two items on their line, such as `<> lunch soup and bread`.

    That is allowed, so this is only for a cell that is known to be wrong. The rest of the line is taken for
    a tape if it uses that rule, or if it is the last line of a program that has no cases to run on.
    """
    items = _top_level(source, dialect)
    for at in _definitions(items):
        line = list(takewhile(lambda item: not item.starts_line and item.word != DEFINE, items[at + 1 :]))
        extra = line[2:]
        if not extra or extra[0].word == UNDEFINE or extra[0].tokens[0] == "?(":
            continue
        uses_rule = any(_first_word(line[0]) in item.tokens for item in extra)
        is_tape = (uses_rule or extra[-1] is items[-1]) and needs_tape
        if is_tape and not any(item.registers for item in extra):
            continue
        split = _length_of_left_side(line)
        yield (
            f"`<>` on {line[0].place} takes only two items, "
            f"so its rule is `<> {_side(line[:1])} {_side(line[1:2])}`, "
            f"and `{shorten(' '.join(item.text for item in extra))}` goes on the tape. "
            "A side of several items needs parentheses. "
            f"Did you mean `<> {_side(line[:split])} {_side(line[split:])}`?"
        )


def _first_word(item: Written) -> str:
    return next((token for token in item.tokens if token[0] not in "()?"), "")


def _length_of_left_side(line: list[Written]) -> int:
    """A guess at how many of a definition's items were meant as its left side."""
    if not line[0].word:
        return 1
    if not line[-1].word and all(item.word or item.registers for item in line[:-1]):
        return len(line) - 1
    # A right side has no new register, so the left side reaches at least to the last new one.
    length, seen = 1, set[str]()
    for count, item in enumerate(line[:-1], 1):
        length, seen = count if item.registers - seen else length, seen | item.registers
    return length


def _side(items: list[Written]) -> str:
    text = shorten(" ".join(item.text for item in items))
    return text if len(items) == 1 else f"({text})"


def _top_level(source: Source, dialect: Dialect) -> list[Written]:
    """The items, up to any `)` that closes nothing."""
    items: list[Written] = []
    tokens: list[str] = []
    start = end = depth = 0
    for found in TOKEN[dialect].finditer(source.text, 0, MAX_CHARS):
        if found[0] == "\n":
            continue
        start = start if tokens else found.start()
        tokens.append(found[0])
        depth += found[0].endswith("(") - (found[0] == ")")
        if depth < 0:
            break
        if depth == 0:
            starts_line = not items or "\n" in source.text[end:start]
            items.append(Written(source.place(start, found.end() - start), tuple(tokens), starts_line))
            tokens, end = [], found.end()
    return items if len(source.text) <= MAX_CHARS else items[: max(_definitions(items), default=0)]


def _definitions(items: list[Written]) -> list[int]:
    return [at for at, item in enumerate(items) if item.word == DEFINE]


def _sides(items: list[Written], at: int) -> list[Written]:
    """What the `<>` at this index takes, by the rules of 2024."""
    return list(takewhile(lambda item: item.word != DEFINE, items[at + 1 : at + 3]))


def _signs_of_2026(items: list[Written]) -> Iterator[str]:
    """The surest come first. A program that could not run in that dialect has none."""
    rules = [sides for at in _definitions(items) if (sides := _sides(items, at))]
    defining = {id(item) for sides in rules for item in sides}
    tape = [item for item in items if item.word != DEFINE and id(item) not in defining]
    # There, a rule only ever rewrites a tree.
    starts = {("(", _first_word(left)) for left, *_ in rules}
    calls_a_tree = any(pair in starts for item in tape for pair in pairwise(item.tokens))
    if any(_ONLY_IN_2024.fullmatch(token) for item in items for token in item.tokens):
        return
    long = [
        (left, token)
        for left, *_ in rules
        if (token := next(filter(LONG_REGISTER.fullmatch, left.tokens), ""))
    ]
    if long and (calls_a_tree or (len(long) > 1 and not tape)):
        left, token = long[0]
        yield (
            f"The rule with `{shorten(token)}` on {left.place} can never fire, since a register is `?` "
            f"and one character, such as `{shorter_register(token, left.tokens) or '?x'}`"
        )
    if tape and not calls_a_tree:
        return
    for left, *right in rules:
        if "?:" in left.tokens and not any("?:" in token for side in right for token in side.tokens):
            yield f"The rule on {left.place} has `?:` only on its left, where it prints nothing here"
    for left, *right in rules:
        words = left.tokens[1:-1]
        is_sentence = (
            len(words) > 3 and words[0].istitle() and words[-1].endswith(".") and words[-1][0].isalpha()
        )
        if is_sentence and not left.registers and (not right or right[0].starts_line):
            yield f"The comment on {left.place} is read as a rule here"
    yield from _numbers_as_trees(items, [left for left, *_ in rules])


def _numbers_as_trees(items: list[Written], lefts: list[Written]) -> Iterator[str]:
    """Rules that want either `0` or `(?n)` in some position, and a tape that has a larger number there."""
    wanted = defaultdict[tuple[str, int], set[str]](set)
    for left in lefts:
        for position, argument in _arguments(left):
            wanted[position].add(re.sub(r"\?.", "?", argument))
    sides = {id(side) for at in _definitions(items) for side in _sides(items, at)}
    for item in items if {"0", "(?)"} in wanted.values() else ():
        for position, argument in _arguments(item) if id(item) not in sides else ():
            if wanted.get(position) == {"0", "(?)"} and re.fullmatch("[1-9][0-9]*", argument):
                number = f"`{shorten(argument)}` on {item.place}"
                yield f"These rules take numbers apart as trees, but here {number} is a word"


def _arguments(item: Written) -> Iterator[tuple[tuple[str, int], str]]:
    """For a tree such as `(f a (b))`, each item after the first word, with that word and its own index."""
    depth, index, argument = 0, 0, ""
    for token in item.tokens[2:-1] if item.tokens[1:2] != ("(",) else ():
        depth, argument = depth + token.endswith("(") - (token == ")"), argument + token
        if depth == 0:
            yield (item.tokens[1], index), argument
            index, argument = index + 1, ""


def _rules_over_two_lines(items: list[Written]) -> Iterator[str]:
    for at in _definitions(items):
        if len(sides := _sides(items, at)) == 2 and sides[1].starts_line and not sides[0].starts_line:
            left, right = sides
            if left.registers & right.registers:
                yield (
                    f"`<>` on {left.place} has only one item on its line, which makes it a comment. "
                    "In the 2026 dialect, a right side has to start on the line where the left side ends."
                )


def _misplaced_spaces(items: list[Written], dialect: Dialect) -> Iterator[str]:
    """`<>a b`, `><a`, `<> a b<> c d` and `< > a b`. A word that some left side has is meant as it stands."""
    matched = set(
        chain.from_iterable(left.tokens for at in _definitions(items) for left in _sides(items, at)[:1])
    )
    for at, item in enumerate(items):
        following = items[at + 1 : at + 3]
        if item.word in matched:
            continue
        if joined := _JOINED_AFTER.fullmatch(item.word):
            is_likely = joined[1] in dialect.keywords and (following or joined[1] == UNDEFINE)
        else:
            joined, is_likely = _JOINED_BEFORE.fullmatch(item.word), len(following) == 2
        if joined and is_likely:
            yield (
                f"`{shorten(item.word)}` on {item.place} is one word, since it has no space in it. "
                f"Did you mean `{shorten(joined[1])} {shorten(joined[2])}`?"
            )
        elif item.starts_line and item.word == "<" and len(following) == 2 and following[0].word == ">":
            yield f"`< >` on {item.place} is two words. Did you mean `<>`, with no space in it?"
