"""Recognises a picture that was blurred, smoothly scaled or given a border.

Such a picture fails with an error about some colour, far from the cause. One that reads as a program is never
blamed, since its comments may hold any art.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, groupby

from PIL import Image

from ipymotley.errors import ProgramError
from motiflang_kernel.model.program import Line, Palette
from motiflang_kernel.model.rows import Pattern, Row, Symbol, named
from motiflang_kernel.syntax.layout import Layout, lay_out

MAX_SAMPLED = 64, 600  # columns and rows


def check_unaltered(
    name: str | None, image: Image.Image, lines: Sequence[Line], layout: Layout, held: Palette
) -> None:
    """Raise if the rows are no program, and the picture shows why."""
    if _reads_as_a_program(layout, held):
        return
    if is_smoothed(image):
        raise smoothed(name)
    if (colour := _border(lines, held)) is not None:
        raise ProgramError(
            f"cannot read {name}: it seems to have a border of {named(colour)}; "
            "expected the program's rows to reach every edge",
            hint="A border counts as part of the rows. Crop it off.",
        )


def smoothed(name: str | None) -> ProgramError:
    """The error for a picture whose colours run into each other."""
    return ProgramError(
        f"cannot read {name}: it seems to have been blurred, smoothly scaled or once saved as JPEG; "
        "expected sharp edges between its colours",
        hint="Each blended colour counts as a symbol of its own. Use the original, and enlarge it only by a "
        'whole factor, with "nearest neighbour".',
    )


def _reads_as_a_program(layout: Layout, held: Palette) -> bool:
    declared = [symbol for line in layout.palette for symbol in line.row.colours] or held.symbols
    used = {symbol for lines in layout.sections for line in lines for symbol in line.row.colours}
    has_instructions = any(len(lines) > 2 for lines in layout.sections)
    is_consistent = len(set(declared)) == len(declared) and used <= set(declared)
    # A blurred picture can pass for one long palette, unless its symbols are those that `%save` noted.
    was_saved = all(isinstance(symbol, str) for symbol in declared)
    is_empty_program = not layout.comments and (bool(layout.sections) or was_saved)
    return is_consistent and (has_instructions or is_empty_program)


def is_smoothed(image: Image.Image) -> bool:
    """Whether many rows are a blend of their neighbours, or new colours keep coming to the very bottom."""
    width, height = min(image.width, MAX_SAMPLED[0]), min(image.height, MAX_SAMPLED[1])
    data = image.crop((0, 0, image.width, height)).resize((width, height), Image.Resampling.NEAREST).tobytes()
    rows = [row for row, _ in groupby(data[at : at + 4 * width] for at in range(0, len(data), 4 * width))]
    blends = sum(
        all(a <= b <= c or c <= b <= a for a, b, c in zip(above, row, below, strict=True))
        for above, row, below in zip(rows, rows[1:], rows[2:], strict=False)
    )
    seen: set[int] = set()
    brings_colours = []
    for row in rows:
        colours = set(memoryview(row).cast("I"))
        brings_colours.append(not colours <= seen)
        seen |= colours
    lower_half = brings_colours[len(rows) // 2 :]
    return blends >= max(3, len(rows) // 4) or sum(lower_half) >= max(4, len(lower_half) // 2)


def _border(lines: Sequence[Line], held: Palette) -> Symbol | None:
    """The colour of a border on any side, if the picture is a program without it."""
    rows = [line.row for line in lines]
    if sum(row.pattern is not Pattern.SOLID for row in rows) < 3:
        return None
    left, right = (
        min(row.widths[end] for row in rows) if len({row.runs[end] for row in rows}) == 1 else 0
        for end in (0, -1)
    )
    top, bottom = (rows[end].pattern is Pattern.SOLID for end in (0, -1))
    inner = [replace(line, row=_cropped(line.row, left, right)) for line in lines[top : len(lines) - bottom]]
    if not _reads_as_a_program(lay_out(inner, held.width), held):
        return None
    return rows[0].runs[0] if top or left else rows[-1].runs[-1]


def _cropped(row: Row, left: int, right: int) -> Row:
    """Without this many symbols of its first and its last run."""
    widths = list(row.widths)
    widths[0] -= left
    widths[-1] -= right
    return Row.of_runs(list(compress(row.runs, widths)), list(filter(None, widths)))
