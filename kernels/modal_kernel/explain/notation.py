"""Short texts for a reader: items, a rule, or the tape around one place in it.

None costs more as the tape grows. In the 2026 dialect, they show `(((0)))` as `3`.
"""

import sys
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from markupsafe import Markup

from ipymotley import markup
from ipymotley.source import shorten
from modal_kernel.model.cursor import Chain, along
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import LINE_END, WORD_TYPES, Item, Items, Lambda, contents, spelled
from modal_kernel.model.numerals import Numerals
from modal_kernel.model.rules import Rule

SHORT_TREE = 9  # characters; leaving out the inside of such a tree would save nothing


class Excerpt(NamedTuple):
    """Part of a tape, with the items in the middle picked out."""

    before: str
    middle: str
    after: str

    def __str__(self) -> str:
        return "".join(self)

    def html(self, tone: markup.Tone) -> Markup:
        """With the middle marked. Where something was removed, a thin mark still shows the place."""
        return markup.code(self.before, markup.mark(self.middle or "\u2009", tone), self.after)


class Notation:
    """Spells items. With no dialect, every tree is spelled out, as in a result's text form.

    It remembers the large numbers that it has met, so use one for a whole table or trace.
    """

    def __init__(self, dialect: Dialect | None = None) -> None:
        self._numerals = Numerals() if dialect and dialect.has_numerals else None

    def clipped(self, items: Iterable[Item], most: int = sys.maxsize) -> str:
        """The text of items, cut with "…" after `most` characters."""
        spelling = spelled(self.tokens(items), most)
        return spelling[:most] + "…" if len(spelling) > most else spelling

    def abridged(self, items: Items, most: int) -> str:
        """Like `clipped`, but it leaves out the deepest parts first: `(eval (cons …) (var x))`."""
        if len(whole := self.clipped(items, most)) <= most:
            return whole
        top = list(items[:most])  # a list is a tree that is opened, and a tuple one that is still closed
        rows = deque([top])
        while rows:
            row = rows.popleft()
            for at, item in enumerate(row):
                if type(item) is tuple and len(self.clipped((item,), SHORT_TREE)) > SHORT_TREE:
                    row[at] = list(item[:most])
                    if len(self._outline(top)) <= most or (row is top and len(top) == 1):
                        rows.append(row[at])
                    else:
                        row[at] = item
        outline = self._outline(top)
        return outline[:most] + "…" if len(outline) > most else outline

    def _outline(self, row: list[Item]) -> str:
        parts = []
        for item in row:
            if type(item) is list:
                parts.append(f"({self._outline(item)})")
            elif len(short := self.clipped((item,), SHORT_TREE)) <= SHORT_TREE:
                parts.append(short)
            elif type(item) is tuple:
                parts.append(f"({shorten(str(item[0]))} …)" if type(item[0]) in WORD_TYPES else "(…)")
            else:
                parts.append("?(…)" if type(item) is Lambda else shorten(str(item)))
        return " ".join(filter(None, parts))

    def rule(self, rule: Rule, most: int = sys.maxsize) -> str:
        """A rule as its definition, with each side cut after `most` characters."""
        left, right = (
            self.clipped([rule.dialect.side_as_item(side)], most) for side in (rule.left, rule.right)
        )
        return f"<> {left} {right}"

    def excerpt(self, left: Chain, middle: Items, right: Chain, up: Chain, most: int) -> Excerpt:
        """Items at a cursor, with up to `most` characters on each side, and twice that in the middle."""
        earlier, size = [], 0
        for token in self._backward(left, up):
            earlier.append(token)
            if (size := size + len(token) + 1) > 2 * most:
                break
        before, after = spelled(reversed(earlier)), spelled(self._forward(right, up), most)
        before = "…" + before[-most:] if len(before) > most or size > 2 * most else before
        follows_item, precedes_item = earlier[:1] not in ([], ["("]), after[:1] not in ("", ")")
        before += " " * (follows_item and bool(middle or precedes_item))
        after = " " * bool(middle and precedes_item) + (after[:most] + "…" if len(after) > most else after)
        return Excerpt(before, self.clipped(middle, 2 * most), after)

    def tokens(self, items: Iterable[Item], backward: bool = False) -> Iterator[str]:
        """Each word, number and parenthesis. Going backward, `items` come last first."""
        stack = [(iter(items), "")]
        while stack:
            item = next(stack[-1][0], None)
            if item is None:
                if last := stack.pop()[1]:
                    yield last
            elif type(item) is not tuple and type(item) is not Lambda:
                if item is not LINE_END:
                    yield str(item)
            elif self._numerals and (value := self._numerals.value(item)):
                yield str(value)
            else:
                opening, inner = "?(" if type(item) is Lambda else "(", contents(item)
                yield ")" if backward else opening
                stack.append((reversed(inner), opening) if backward else (iter(inner), ")"))

    def _forward(self, right: Chain, up: Chain) -> Iterator[str]:
        yield from self.tokens(along(right))
        while up is not None:
            _, right, up = up
            yield ")"
            yield from self.tokens(along(right))

    def _backward(self, left: Chain, up: Chain) -> Iterator[str]:
        yield from self.tokens(along(left), backward=True)
        while up is not None:
            left, _, up = up
            yield "("
            yield from self.tokens(along(left), backward=True)
