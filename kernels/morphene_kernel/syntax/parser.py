"""What can be said of a program's text before it runs.

The machine needs no parser: it reads one character at a time, and rules give each its meaning. Hints and the
console still have to guess where strings and comments are, and they read them as the prelude and `std` do.
"""

import re
from collections.abc import Iterator

# A rule's body or key, a comment, a string, or a quote that stays open.
_PIECE = re.compile(
    r"""→.|.(?=[→⇉])|(?P<text>[;⍝][^\n]*|"[^"]*"|'[^']*'|⌜[^⌝]*⌝)|(?P<open>["'⌜].*)""", re.DOTALL
)


def program_text(text: str) -> str:
    """The characters of a cell or file that run: all but one final newline."""
    return text.removesuffix("\n")


def without_strings(text: str) -> str:
    """The text with each string and comment blanked out by NULs, so that the rest keeps its offsets."""
    return _PIECE.sub(
        lambda piece: "\0" * len(piece[0]) if piece["text"] or piece["open"] else piece[0], text
    )


def comments(text: str) -> Iterator[tuple[int, int]]:
    """The start and end of each comment."""
    return (piece.span() for piece in _PIECE.finditer(text) if (piece["text"] or "").startswith((";", "⍝")))


def is_unfinished(text: str) -> bool:
    """Whether the text ends in a string, after an arrow, or before the `⿹` of a `⿸`."""
    code = without_strings(text)
    in_string = any(piece["open"] for piece in _PIECE.finditer(text))
    return in_string or code.endswith(("→", "⇉")) or code.count("⿸") > code.count("⿹")
