"""Finds what people write as comments. Modal has no syntax for them, only forms that do nothing."""

import re
from collections.abc import Iterator

from modal_kernel.syntax.places import ends_of_items

# What stands before the comment: a rule that matches nothing, or a lambda that writes nothing.
_BEFORE_COMMENT = re.compile(r"(?<![^\s()])(<>\s*\(\s*\)|\?\(\s*\?[^\s():~]\s*\))\s*")
# In the 2026 dialect, `<>` with only one item on its line. An indented line under it is a right side.
_BEFORE_TREE = re.compile(r"(?<![^\s()])<>[^\S\n]*(?=\()")
_NO_RIGHT_SIDE = re.compile(r"[^\S\n]*(\Z|\n(?![^\S\n]+\S))")
_LONE_BLANK = re.compile(r"[\s(]\?\?\?")


def comments(text: str, is_2026: bool) -> Iterator[tuple[int, int]]:
    """The start and end of each comment. Unless `is_2026` is set, the text may be in either dialect."""
    ends = ends_of_items(text)
    for before in _BEFORE_COMMENT.finditer(text):
        if end := ends.get(before.end()):
            yield before.end(), end
    for before in _BEFORE_TREE.finditer(text):
        if not (end := ends.get(before.end())) or not _NO_RIGHT_SIDE.match(text, end):
            continue
        # In the 2024 dialect it is a left side, so a `???` that stands as a word there may be a real blank.
        if is_2026 or not _LONE_BLANK.search(text, before.end(), end):
            yield before.end(), end
