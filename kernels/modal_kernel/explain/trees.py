"""Shows a tape as an indented tree, with brackets coloured by depth and parts that fold.

It works on the tape's tokens, so each row is a range of them, and nothing recurses as deep as the tape does.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate

from markupsafe import Markup

from ipymotley import markup
from ipymotley.source import counted
from modal_kernel.model.dialects import Dialect
from modal_kernel.syntax.parser import NUMERAL

OPENINGS = ("(", "?(")
SHORT = 24  # characters; a longer tree has a row to itself
MAX_LEVELS = 12  # of indenting; what is deeper is running text
MAX_UNFOLDED = 600  # tokens; in a longer tape, only the outer trees start unfolded
# Each can be read on both white and black.
COLOURS = ("#2f7de1", "#d9730d", "#1f9d57", "#c653c9", "#1499a8", "#e0525e")

_BRACKET = Markup('<b style="color:{}">{}</b>')
_NUMBER = Markup('<span style="text-decoration:underline dotted" title="0 inside {}">{}</span>')
_FOLD = Markup(
    '<details{}><summary style="cursor:pointer;display:list-item;list-style-position:outside">{}</summary>'
    '<div style="margin-left:3px;padding-left:18px;border-left:{}">{}</div></details>'
)


class TreeView:
    """The tokens may stop in the middle of a tree. Those whose indexes are in `marked` get the `tone`."""

    def __init__(
        self,
        tokens: Sequence[str],
        dialect: Dialect,
        width: int,
        marked: Collection[int] = (),
        tone: markup.Tone = markup.Tone.DIFFERS,
    ) -> None:
        self._tokens, self._dialect, self._width = tokens, dialect, width
        self._marked, self._tone = marked, tone
        self._offsets = list(accumulate((1 if t in "()" else len(t) + 1 for t in tokens), initial=0))
        self._ends = list(range(1, len(tokens) + 1))  # for each token, the index just past its item
        self._depths: list[int] = []
        opened: list[int] = []
        for at, token in enumerate(tokens):
            if token == ")":
                self._ends[opened.pop()] = at + 1
            self._depths.append(len(opened))
            if token in OPENINGS:
                opened.append(at)
                self._ends[at] = len(tokens)

    def indented(self) -> Markup:
        """The whole tree. What fits the width stays on one row."""
        if self._length(0, len(self._tokens)) <= self._width:
            return self.flat()
        style = f"{markup.MONOSPACE};font-size:13px;line-height:1.45;padding-left:16px;overflow-wrap:anywhere"
        rows = markup.join(self._rows(0, len(self._tokens), 0))
        return Markup('<div style="{}">{}</div>').format(style, markup.unbroken(rows))

    def flat(self) -> Markup:
        """The tape as running text."""
        return markup.code(self._text(0, len(self._tokens)))

    def _rows(self, start: int, stop: int, level: int) -> Iterator[Markup]:
        """The items from `start` on. The brackets that close after them, up to `stop`, end the last row."""
        room, row = self._width - 3 * level, start
        items = list(self._items(start))
        for at in items:
            length, end = self._length(at, self._ends[at]), stop if at == items[-1] else self._ends[at]
            stands_alone = length > SHORT and self._tokens[at] in OPENINGS
            if row < at and (stands_alone or self._length(row, self._ends[at]) > room):
                yield self._row(row, at)
                row = at
            if stands_alone:
                yield self._tree(at, end, level) if length > room else self._row(at, end)
                row = end
        if row < stop:
            yield self._row(row, stop)

    def _tree(self, start: int, stop: int, level: int) -> Markup:
        """A tree that is too wide for a row. Its first words stay in sight when it is folded."""
        inner = start
        # A list such as `(a (b (c ...)))` would make a staircase, so all its links share one row.
        while (items := list(self._items(inner + 1))) and self._tokens[items[-1]] in OPENINGS:
            if self._length(inner, items[-1]) > SHORT:
                break
            inner = items[-1]
        if not items or level >= MAX_LEVELS or self._length(inner, self._ends[inner]) <= SHORT:
            return self._row(start, stop)
        is_past_heading = (self._tokens[at] in OPENINGS or self._length(inner, at) > SHORT for at in items)
        body = next((at for at, is_past in zip(items, is_past_heading, strict=True) if is_past), items[-1])
        is_open = (
            level < 2 or len(self._tokens) <= MAX_UNFOLDED or any(start <= at < stop for at in self._marked)
        )
        rows = markup.join(self._rows(body, stop, level + 1))
        return _FOLD.format(" open" * is_open, self._text(start, body), markup.RULE_LINE, rows)

    def _items(self, at: int) -> Iterator[int]:
        """The index of each item from this one to the end of its tree."""
        while at < len(self._tokens) and self._tokens[at] != ")":
            yield at
            at = self._ends[at]

    def _length(self, start: int, stop: int) -> int:
        return self._offsets[stop] - self._offsets[start]

    def _row(self, start: int, stop: int) -> Markup:
        return Markup("<div>{}</div>").format(self._text(start, stop))

    def _text(self, start: int, stop: int) -> Markup:
        parts = []
        for at in range(start, stop):
            token = self._tokens[at]
            if at > start and token != ")" and self._tokens[at - 1] not in OPENINGS:
                is_between_marks = at in self._marked and at - 1 in self._marked
                parts.append(markup.mark(" ", self._tone) if is_between_marks else " ")
            if token == ")" or token in OPENINGS:
                token = _BRACKET.format(COLOURS[self._depths[at] % len(COLOURS)], token)
            elif self._dialect.has_numerals and is_number(token):
                token = _NUMBER.format(f"{counted(int(token), 'pair')} of parentheses", token)
            parts.append(markup.mark(token, self._tone) if at in self._marked else token)
        return markup.join(parts)


def is_number(token: str) -> bool:
    """Whether a token of the 2026 dialect stands for nested zeros."""
    return token != "0" and len(token) < 20 and NUMERAL.fullmatch(token) is not None
