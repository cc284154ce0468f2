"""A tile is a string of two characters: colour, then symbol. A *form* is a tile that may hold wildcards."""

import re

BLANK = ".."
WILD = "_"
ANY = "__"

split = re.compile("..", re.DOTALL).findall  # a run of tiles with nothing between them


def accepts(form: str, tile: str) -> bool:
    """Whether a matcher's form matches a tile."""
    return form[0] in (WILD, tile[0]) and form[1] in (WILD, tile[1])


def forms_of(tile: str) -> set[str]:
    """The forms that accept a tile, but for `__`."""
    return {tile, tile[0] + WILD, WILD + tile[1]} - {ANY}


def overlap(one: str, other: str) -> bool:
    """Whether some tile fits both forms."""
    return all(a == b or WILD in (a, b) for a, b in zip(one, other, strict=True))


def painted(form: str, tile: str) -> str:
    """What a replacement's form makes of a tile."""
    return (tile[0] if form[0] == WILD else form[0]) + (tile[1] if form[1] == WILD else form[1])
