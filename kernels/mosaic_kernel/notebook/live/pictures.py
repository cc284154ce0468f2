"""What the browser needs to draw a board, as plain data: changed tiles, colours, a palette and stones."""

from typing import Any

from ipymotley.display import colours
from mosaic_kernel.explain.pictures import stone_layout
from mosaic_kernel.model.program import Pattern, Program
from mosaic_kernel.model.tiles import BLANK, WILD
from mosaic_kernel.model.tiling import Tiling

MAX_IN_PALETTE = 14


class BoardUpdates:
    """Tells the page what has changed since the last update.

    Updates are numbered. A page that has missed one, after a reload say, asks for the whole board again.
    """

    def __init__(self) -> None:
        self._number = 0
        self._sent = Tiling()
        self._characters: set[str] = set()  # whose colours were sent

    def next(self, board: Tiling, palette: list[str], whole: bool = False) -> dict[str, Any]:
        """Each of `rows` is `[x, y, tiles]`: a run of tiles that goes to the right from that place."""
        if whole:
            self._sent, self._characters = Tiling(), set()
        changes = () if board is self._sent else self._sent.differing_rows(board)
        rows = [(x, y, tiles) for (x, y), _, tiles in changes]
        new = set("".join([BLANK, *palette, *(tiles for _, _, tiles in rows)])) - self._characters
        self._number += 1
        self._sent = board
        self._characters |= new
        return {
            "number": self._number,
            "whole": whole,
            "rows": rows,
            "box": board.box,
            "colours": {character: _colour_and_ink(character) for character in new},
        }


def _colour_and_ink(character: str) -> tuple[colours.Rgb, colours.Rgb]:
    colour = colours.of_character(character)
    return colour, colours.ink(colour)


def palette(board: Tiling, program: Program) -> list[str]:
    """The tiles to paint with: the board's, most common first, and then those that patterns write."""
    tiles = [tile for tile, _ in board.census().most_common(MAX_IN_PALETTE)]
    for pattern in program.instructions:
        if isinstance(pattern, Pattern):
            tiles += [form for form in pattern.replacement.values() if WILD not in form and form != BLANK]
    return list(dict.fromkeys(tiles))[:MAX_IN_PALETTE]


def stones(tile: str, across: int) -> list[list[dict[str, Any]]]:
    """The stones of each variant of a tile, just as `%style stones` lays them."""
    return [
        [
            {
                "outline": [(round(x, 4), round(y, 4)) for x, y in stone.outline],
                "colour": stone.colour,
                "height": round(stone.height, 3),
            }
            for stone in stone_layout.stones(tile, variant, across)
        ]
        for variant in range(stone_layout.VARIANTS)
    ]
