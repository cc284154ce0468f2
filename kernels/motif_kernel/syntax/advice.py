"""Advice to go with a syntax error: what the writer probably meant."""

import re
from collections import defaultdict

from ipymotley.source import Place

OTHER_KERNEL = (
    "This looks like Motif Lang, the stack machine, and this kernel is motif, for rhythms. "
    "To run it, change to the Motif Lang kernel (`motiflang`)."
)
MAX_READ = 20_000
# A line with motif's own signs, or with only rests or a MIDI note, counts as no row.
_MOTIF_SIGNS = re.compile(r"[\s\[\],]|\*[0-9]|^~+$|^[0-9]{2,3}$")


def looks_like_motif_lang(text: str, failed: bool = False) -> bool:
    """Whether the text has rows of one width, one of which repeats a single character.

    Such rows can be a good pattern too, so more of them are needed unless the text `failed` to parse.
    """
    by_width = defaultdict(list)
    for line in text[:MAX_READ].replace("\ufe0f", "").split("\n"):
        if len(row := line.strip()) > 1 and not _MOTIF_SIGNS.search(row):
            by_width[len(row)].append(row)
    for width, rows in by_width.items():
        solid = {row[0] for row in rows if len(set(row)) == 1}
        mixed = [row for row in rows if len(set(row)) > 1]
        if solid and mixed and (failed or (len(rows) > 2 and (width > 3 or solid & set(mixed[0])))):
            return True
    return False


def for_error(place: Place) -> str | None:
    """A sentence for an error at this place, if the mistake is a common one."""
    text, found = place.source.text, place.text
    if text.startswith("%asm") or looks_like_motif_lang(text, failed=True):
        return OTHER_KERNEL
    if found == "%":
        return "Magics go at the very top of a cell, and `%help` lists those that motif has."
    if found == "#" and re.fullmatch("[a-gA-G]", text[place.offset - 1 : place.offset]):
        return "A sharp is written `s`, as in `fs3`."
    if found in ("#", "/", ";"):
        return "motif has no comments."
    if found == ".":
        return "A number needs digits on both sides of its point. A rest is `~`."
    if found in ("-", "_"):
        return "A string holds only ASCII letters and digits. A rest is `~`."
    if len(found) == 1 and (found in "\"'" or not found.isascii()):
        return "A string is a bare run of ASCII letters and digits. `%lookup` can turn one into any value."
    return None
