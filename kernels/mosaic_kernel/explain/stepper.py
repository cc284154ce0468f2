"""Replacements one at a time, for `%trace` and `%watch`."""

from collections.abc import Mapping
from functools import cache

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Scene, Stepper, TraceRow
from ipymotley.markup import Tone
from ipymotley.output import Picture
from mosaic_kernel.explain import chips
from mosaic_kernel.explain.pictures.window import Room, part_in_words
from mosaic_kernel.model.geometry import ORIGIN, Box, Point, box_at, in_words, union
from mosaic_kernel.model.program import Pattern
from mosaic_kernel.model.state import Match
from mosaic_kernel.model.tiling import Tiling
from mosaic_kernel.runtime.machine import MosaicMachine

PANEL = Room(300, 300, 30)
SMALLEST_TILE = 3  # of a whole mosaic; a larger one is shown around the match
NEARBY = 24


class MosaicStepper(Stepper[MosaicMachine]):
    """See `Stepper`. A snapshot serves as its fingerprint, since two of them share most of their blocks."""

    columns = ("Where", "Pattern", "At", "Before", "After")
    measures = ("the mosaic", "tile")

    def __init__(self, machine: MosaicMachine) -> None:
        super().__init__(machine)
        self._name = cache(chips.named)

    def trace(self) -> TraceRow | None:
        if not (match := self.machine.due()):
            return None
        place, box = match.pattern.place, match.pattern.box.moved(*match.corner)
        before = cache(self.machine.tile_at)

        def after(x: int, y: int) -> str:
            return match.changes[x, y][1] if (x, y) in match.changes else before(x, y)

        found, left = (chips.in_one_line(tiles, box, match.changes) for tiles in (before, after))
        cells = []
        if not self.text_only:
            cells = [
                chips.address(place),
                chips.source(place),
                markup.muted(in_words(match.corner)),
                chips.close_up(before, box, match.changes, None),
                chips.close_up(after, box, match.changes, Tone.WRITTEN),
            ]
        self.machine.run(1)
        return TraceRow(f"{place.address} at {in_words(match.corner)}: {found} → {left}", cells)

    def still(self) -> Scene:
        tiling = self.machine.tiling
        whole = tiling.region or ORIGIN
        box = _view(whole, tiling.blocks[min(tiling.blocks)].box[:2] if tiling.blocks else (0, 0))
        return Scene(Markup(), {"The mosaic": _panel(tiling, box, whole)})

    def scene(self) -> Scene:
        if not (match := self.machine.due()):
            return self.still()
        before = self.machine.tiling
        # Not the machine's next state, which may hold input that was read after this step.
        after = before.changed(((point, new) for point, (_, new) in match.changes.items()), before.region)
        self.machine.run(1)
        covered = match.pattern.box.moved(*match.corner)
        whole = union([before.region, covered]) or covered
        box = _view(whole, match.corner)
        rule = markup.join(
            [
                chips.source(match.pattern.place),
                markup.block(
                    markup.muted(markup.address(match.pattern.place), f", at {in_words(match.corner)}")
                ),
            ]
        )
        panels = {
            "Before": _panel(before, box, whole, match)
            + chips.close_up(before.at, covered, _matched(match), Tone.MATCHED),
            "After": _panel(after, box, whole, match, before)
            + chips.close_up(after.at, covered, match.changes, Tone.WRITTEN),
        }
        return Scene(rule, panels)

    def rules(self) -> Mapping[str, str]:
        return {
            str(number): f"{each.place.address}: {chips.brief(each.place)}"
            for number, each in enumerate(self.machine.program.instructions)
            if isinstance(each, Pattern)
        }

    def run_until(self, rule: str, budget: int) -> bool:
        return self.machine.run_until(int(rule), budget)

    def fire(self) -> str:
        pattern = self.machine.fire()
        return f"the pattern {self._name(pattern.place)}" if pattern else ""

    def size(self) -> int:
        return len(self.machine.grid.tiles)


def _matched(match: Match) -> list[Point]:
    return [(match.corner[0] + x, match.corner[1] + y) for x, y in match.pattern.matcher]


def _view(whole: Box, focus: Point) -> Box:
    """A view of a large mosaic moves in jumps, so that it holds still for most steps."""
    if PANEL.holds(whole, SMALLEST_TILE):
        return whole
    jump = NEARBY // 2
    x, y = (each - each % jump + jump // 2 for each in focus)
    return whole.part(NEARBY, NEARBY, (x, y))


def _panel(
    tiling: Tiling, box: Box, whole: Box, match: Match | None = None, before: Tiling | None = None
) -> Markup:
    """With a match, that is framed. What changed since `before` is marked, or else what matched is lit."""
    from ipymotley.display import pictures
    from mosaic_kernel.explain.pictures import drawing

    image = drawing.draw(tiling, box, PANEL.tile_size(box), before)
    if match:
        if not before:
            drawing.spotlight(image, box, map(box_at, _matched(match)))
        drawing.outline(image, box, match.pattern.box.moved(*match.corner))
    alt = f"The mosaic, with the match at {in_words(match.corner)} framed." if match else "The mosaic."
    part = part_in_words(box, whole)
    return markup.block(markup.image(Picture(pictures.png(image), alt))) + (
        markup.caption(part) if part else ""
    )
