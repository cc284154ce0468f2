"""Guesses what was meant by a pattern that never fired. A guess counts only if it would have matched."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from mosaic_kernel.explain.misses import Finder
from mosaic_kernel.model.program import Forms, Pattern
from mosaic_kernel.model.tiles import BLANK, accepts

MAX_FORMS = 24  # in a pattern; each guess costs a search
# Characters that are easily taken for one another. Cyrillic and Greek letters follow their Latin twins.
_ALIKE = ["0OoОоΟο", "1lI|", "aа", "cс", "eе", "pр", "xх×", "yу", "-–—−", "'‘’", '"“”', ".·"]


def slip_in(pattern: Pattern, finder: Finder) -> str | None:
    """A sentence or two on the likely slip, if there is one."""
    if len(pattern.matcher) > MAX_FORMS:
        return None
    return _joined_rows(pattern, finder) or _mistyped_tile(pattern, finder)


def _joined_rows(pattern: Pattern, finder: Finder) -> str | None:
    """Patterns of one row each, with no blank line between them, are read as one tall pattern."""
    rows: list[Forms] = [
        {(x, 0): form for (x, y), form in pattern.matcher.items() if y == row}
        for row in range(pattern.box.height)
    ]
    alone = [replace(pattern, matcher=row) for row in rows]
    # A row that is padded with `__`, is all blanks or writes nothing is plainly part of a shape.
    is_padded = any(list(row) != [(x, 0) for x in range(len(rows[0]))] for row in rows)
    all_write = len({y for _, y in pattern.replacement}) == len(rows)
    if len(rows) < 2 or is_padded or not all_write or any(each.matches_blanks for each in alone):
        return None
    first = pattern.place.line
    for line, each in enumerate(alone, first):
        if finder.matches(each, 1):
            lines = f"{first} {'and' if len(rows) == 2 else 'to'} {first + len(rows) - 1}"
            return (
                f"Lines {lines} are one pattern, {len(rows)} rows high. Line {line} alone would match: "
                "to make separate patterns, put a blank line between them."
            )
    return None


def _mistyped_tile(pattern: Pattern, finder: Finder) -> str | None:
    """A tile that is nowhere in the mosaic, while one that looks like it is."""
    counts = finder.locations.counts
    absent = {form for form in pattern.matcher.values() if not (accepts(form, BLANK) or counts[form])}
    if len(absent) != 1:
        return None
    (typed,) = absent
    for meant, reason in _near(typed):
        matcher = {offset: meant if form == typed else form for offset, form in pattern.matcher.items()}
        if counts[meant] and finder.matches(replace(pattern, matcher=matcher), 1):
            return f"Did you mean `{meant}` for `{typed}`? {reason}"
    return None


def _near(form: str) -> Iterator[tuple[str, str]]:
    """Forms that this one could be a slip for, each with how the two differ."""
    for half, typed in enumerate(form):
        for meant in next((group for group in _ALIKE if typed in group), ""):
            reason = f"The pattern has {_name(typed)}, and the mosaic has {_name(meant)}."
            yield form[:half] + meant + form[half + 1 :], reason
        if len(meant := typed.swapcase()) == 1:
            yield form[:half] + meant + form[half + 1 :], "Capital and small letters differ."
    yield form[::-1], "A tile's colour comes first, and then its symbol."


def _name(character: str) -> str:
    return f"{unicodedata.name(character).lower()} (U+{ord(character):04X})"
