"""The text of a tape around one place in it, at a cost that does not grow with the tape."""

from collections.abc import Iterator
from typing import NamedTuple

from markupsafe import Markup

from ipymotley import markup
from modal_kernel.cursor import Chain, along
from modal_kernel.items import Items, Lambda, contents, spelled, text, tokens


class Excerpt(NamedTuple):
    before: str
    middle: str
    after: str

    def __str__(self) -> str:
        return "".join(self)

    def html(self, tone: markup.Tone) -> Markup:
        # Where something was removed, a thin mark still shows the place.
        return markup.code(self.before, markup.mark(self.middle or "\u2009", tone), self.after)


def excerpt(left: Chain, middle: Items, right: Chain, up: Chain, most: int) -> Excerpt:
    """With up to `most` characters on each side, and twice that in the middle."""
    earlier, size = [], 0
    for token in _backward(left, up):
        earlier.append(token)
        if (size := size + len(token) + 1) > 2 * most:
            break
    before, after = spelled(reversed(earlier)), spelled(_forward(right, up), most)
    before = "…" + before[-most:] if len(before) > most or size > 2 * most else before
    centre = clipped(middle, 2 * most)
    if left is not None and (middle or right is not None):
        before += " "
    gap = " " if middle and right is not None else ""
    return Excerpt(before, centre, gap + (after[:most] + "…" if len(after) > most else after))


def clipped(items: Items, most: int) -> str:
    spelling = text(items, most)
    return spelling[:most] + "…" if len(spelling) > most else spelling


def _forward(right: Chain, up: Chain) -> Iterator[str]:
    yield from tokens(along(right))
    while up is not None:
        _, right, up = up
        yield ")"
        yield from tokens(along(right))


def _backward(left: Chain, up: Chain) -> Iterator[str]:
    while True:
        stack = [(along(left), "")]
        while stack:
            item = next(stack[-1][0], None)
            if item is None:
                if opening := stack.pop()[1]:
                    yield opening
            elif type(item) is tuple or type(item) is Lambda:
                yield ")"
                stack.append((reversed(contents(item)), "?(" if type(item) is Lambda else "("))
            else:
                yield str(item)
        if up is None:
            return
        yield "("
        left, _, up = up
