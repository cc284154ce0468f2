"""Tab, Shift+Tab and Enter in a mosaic program."""

import contextlib
import re

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.language import Completions, Draft
from ipymotley.output import Output
from ipymotley.settings import Settings
from ipymotley.source import Source, counted
from mosaic_kernel.explain import chips
from mosaic_kernel.explain.misses import Finder
from mosaic_kernel.explain.why import verdict
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Debug
from mosaic_kernel.model.tiles import ANY, BLANK, WILD, accepts
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.machine import MosaicMachine
from mosaic_kernel.syntax.parser import COMMANDS, COMMENT, UnclosedLoop, parse

EFFORT = 20_000
MEANINGS = {
    "[": "`[` opens a loop, which runs again as long as a pattern in it matched during the last pass.",
    "]": "`]` closes a loop. If a pattern matched during this pass, the loop runs again.",
    ".": "`.` shows a frame, if it is outside all loops, first in its loop, or after a match in this pass.",
    "#": "`#` starts a comment, which runs to the end of the line.",
    "i": "`i` reads a byte into the symbol of the first tile that matches. White space is read and dropped.",
    "I": "`I` reads a byte into the first 8 tiles that match, as the symbols `0` and `1`, highest bit first.",
    "o": "`o` prints the symbol of the first tile that matches.",
    "O": "`O` prints the byte whose bits are the symbols of the first 8 tiles that match. Only `1` is a 1.",
    BLANK: "`..` is the blank tile, which fills the grid wherever nothing else is.",
    ANY: "`__` matches any tile, a blank too. In a replacement it keeps the tile.",
}
_TILE = re.compile(r"(?<!\S)\S\S(?!\S)")


def complete(machine: MosaicMachine, draft: Draft) -> Completions:
    """Offer the tiles of the mosaic and of the cell."""
    start, _ = _word_around(draft)
    typed = draft.text[start : draft.cursor]
    if COMMENT.search(draft.text, draft.text.rfind("\n", 0, start) + 1, start):
        return Completions(draft.cursor)
    choices = dict.fromkeys(sorted(machine.tiling.census()), "in the mosaic")
    for tile in sorted(set(_TILE.findall(COMMENT.sub("", draft.text)))):
        choices.setdefault(tile, "in this cell")
    choices |= {BLANK: "blank", ANY: "any tile"}
    if len(typed) == 1:
        choices.setdefault(typed + WILD, "any symbol")
    fitting = (tile for tile in choices if tile.startswith(typed) and tile.isprintable())
    return Completions(start, {tile: choices[tile] for tile in fitting})


def inspect(machine: MosaicMachine, draft: Draft) -> Output | None:
    """Explain the command or tile at the cursor, and say whether the instruction around it matches."""
    start, end = _word_around(draft)
    word, tiling, verdicts = draft.text[start:end], machine.tiling, []
    if COMMENT.search(draft.text, draft.text.rfind("\n", 0, start) + 1, start):
        word = "#"
    if word not in COMMANDS and len(word) != 2:
        return None
    with contextlib.suppress(ProgramError):
        program = parse(Source(draft.text), machine.host.settings)
        tiling = program.initial or tiling
        for each in program.instructions:
            if each.place.offset <= start < each.place.offset + each.place.length and not isinstance(
                each, Debug
            ):
                grid = Grid.of(tiling, machine.by_columns) if program.initial else machine.grid
                verdicts.append(verdict(each, Finder(grid), EFFORT))
    meaning = MEANINGS.get(word) or _tile_in_words(word, tiling)
    where = (
        "On this cell's initial mosaic: " if tiling is not machine.tiling else "On the mosaic as it stands: "
    )
    text = [meaning, *(where + each.words for each in verdicts)]
    html = [*(markup.block(markup.prose(line)) for line in text), *(each.close_up for each in verdicts)]
    return Output("\n".join(text), markup.join(html))


def is_complete(draft: Draft, settings: Settings) -> bool:
    """A mosaic or a pattern may have more rows, so it takes an empty line to end one."""
    try:
        parse(Source(draft.text), settings)
    except UnclosedLoop:
        return False
    except ProgramError:
        return True
    words = COMMENT.sub("#", draft.text.rpartition("\n")[2]).split()
    return not words or not COMMANDS.isdisjoint(words[-1:]) or words[-2:-1] in (["i"], ["I"], ["o"], ["O"])


def _word_around(draft: Draft) -> tuple[int, int]:
    start = end = draft.cursor
    while start and not draft.text[start - 1].isspace():
        start -= 1
    while end < len(draft.text) and not draft.text[end].isspace():
        end += 1
    return start, end


def _tile_in_words(form: str, tiling: Tiling) -> str:
    colour, symbol = (
        f"any {half}" if character == WILD else f"{half} `{chips.legible(character)}`"
        for half, character in zip(("colour", "symbol"), form, strict=True)
    )
    count = sum(count for tile, count in tiling.census().items() if accepts(form, tile))
    blanks = ", and any blank" if accepts(form, BLANK) else ""
    kept = " In a replacement, `_` keeps what is there." if WILD in form else ""
    return (
        f"`{form}` is {colour} with {symbol}. It fits {counted(count, 'tile')} of the mosaic{blanks}.{kept}"
    )
