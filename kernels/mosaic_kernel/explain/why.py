"""`%why`: for each pattern of the last program, why it does not match the mosaic now."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.markup import Linked, Tone
from ipymotley.output import Output
from ipymotley.source import counted
from mosaic_kernel.explain import chips
from mosaic_kernel.explain.lone_dots import dots_for_blanks
from mosaic_kernel.explain.misses import Finder, covers
from mosaic_kernel.explain.slips import slip_in
from mosaic_kernel.explain.warnings import warnings
from mosaic_kernel.model.geometry import ORIGIN, Point, box_around, in_words
from mosaic_kernel.model.program import Debug, Instruction, Pattern, Transfer
from mosaic_kernel.model.tiles import BLANK, accepts
from mosaic_kernel.runtime.machine import MosaicMachine

MAX_ROWS = 40
MAX_DIAGNOSED = 4
MATCHES = (0,)  # the distance of an instruction that matches
EFFORT = 400_000  # tiles compared, for all the patterns together


@dataclass(frozen=True)
class Verdict:
    """How near an instruction comes to matching."""

    distance: tuple[float, ...]  # for sorting
    words: str
    close_up: Markup


def explain(machine: MosaicMachine) -> Output:
    """The table of `%why`, with the nearest misses first."""
    fired = _fired(machine)
    if not fired:
        return markup.remark(
            "The last program has no pattern. Put `%why` above a program, or run it after one."
        )
    lines, rows = [], []
    for each, words, close_up in islice(_nearest_first(machine, list(fired)), MAX_ROWS):
        times = f"{fired[each]:,}" if fired[each] else "never"
        place = each.place
        lines += [f"{place.address}: {' / '.join(chips.source_rows(place))} (fired: {times})", f"  {words}"]
        rows.append([chips.address(place), chips.source(place), times, close_up, markup.prose(words)])
    html = markup.table(["Where", "Pattern", "Fired", "Nearest", "Why"], rows)
    if len(fired) > len(rows):
        lines.append(f"The nearest {len(rows)} of {len(fired):,}.")
        html += markup.caption(lines[-1])
    return Output("\n".join(lines), html)


def diagnose(machine: MosaicMachine, expected: str) -> Iterator[str]:
    """For a failed `%expect`: each pattern or command that never fired, with its nearest miss."""
    yield from dots_for_blanks(machine, expected)
    idle = [each for each, count in _fired(machine).items() if not count]
    has_warned = any(warnings(machine))  # of the slips, which need not be said twice
    for each, words, _ in islice(_nearest_first(machine, idle, not has_warned), MAX_DIAGNOSED):
        kind = "pattern" if isinstance(each, Pattern) else "command"
        yield Linked(f"The {kind} {chips.named(each.place)} never fired. {words}", each.place, words)
    if len(idle) > MAX_DIAGNOSED:
        yield f"{len(idle) - MAX_DIAGNOSED:,} more never fired. `%why` shows more."


def _fired(machine: MosaicMachine) -> dict[Instruction, int]:
    """The record counts all the cases of a cell. The machine counts all the cells that continued one run."""
    pairs = zip(machine.program.instructions, machine.fired, strict=True)
    recorded = (machine.record or machine.host.record).fired
    return {each: max(count, recorded[each.key]) for each, count in pairs if not isinstance(each, Debug)}


def _nearest_first(
    machine: MosaicMachine, instructions: list[Instruction], with_slips: bool = True
) -> Iterator[tuple[Instruction, str, Markup]]:
    """Each instruction, with why it does not match, and a close-up of the place that comes nearest."""
    fired, finder = _fired(machine), Finder(machine.grid)
    afterwards = "The program is paused." if machine.unfinished else "Its turn had passed."
    verdicts = {each: verdict(each, finder, EFFORT // len(instructions), afterwards) for each in instructions}
    for each in sorted(instructions, key=lambda each: (verdicts[each].distance, fired[each] > 0)):
        words = verdicts[each].words
        if not fired[each] and isinstance(each, Pattern):
            if rival := _rival(each, fired):
                first = (
                    f"The pattern on {rival.place.address} comes first, and matches wherever this one does."
                )
                words = Linked(f"{first} {words}", rival.place)
            elif with_slips and verdicts[each].distance != MATCHES and (slip := slip_in(each, finder)):
                words = f"{slip} {words}"
        yield each, words, verdicts[each].close_up


def verdict(instruction: Instruction, finder: Finder, effort: int, if_it_matches: str = "") -> Verdict:
    """Look for a match, or else the nearest miss. `effort` is how many tiles may be compared."""
    needed = instruction.count if isinstance(instruction, Transfer) else 1
    if len(found := finder.matches(instruction, needed)) == needed:
        words = f"Matches now, at {in_words(found[0])}."
        if isinstance(instruction, Pattern):
            words = f"{words} {if_it_matches}".strip()
        return Verdict(
            MATCHES, words, _close_up(instruction, finder, found[0], list(instruction.matcher), Tone.MATCHED)
        )
    if found:
        return Verdict((1,), f"Wanted {needed} matching tiles, found {len(found)}.", Markup())
    if not (miss := finder.nearest_miss(instruction, effort)):
        wanted = next(form for form in instruction.matcher.values() if not accepts(form, BLANK))
        return Verdict((float("inf"),), f"Wanted `{wanted}`, found nothing like it in the mosaic.", Markup())
    offset = miss.differing[0]
    point = miss.corner[0] + offset[0], miss.corner[1] + offset[1]
    wanted, tile = instruction.matcher[offset], chips.legible(finder.tiling.at(*point))
    words = f"Wanted `{wanted}`, found `{tile}`, at {in_words(point)}."
    if others := len(miss.differing) - 1:
        words += f" It misses by {counted(others, 'more tile')}."
    if not miss.thorough:
        words += " Only a part of the mosaic was compared."
    distance = len(miss.differing), len(miss.differing) / len(instruction.matcher), miss.characters
    return Verdict(distance, words, _close_up(instruction, finder, miss.corner, [offset], Tone.DIFFERS))


def _close_up(
    instruction: Instruction, finder: Finder, corner: Point, marked: list[Point], tone: Tone
) -> Markup:
    box = (box_around([(0, 0), *instruction.matcher]) or ORIGIN).moved(*corner)
    return chips.close_up(finder.tiling.at, box, [(corner[0] + x, corner[1] + y) for x, y in marked], tone)


def _rival(unused: Pattern, fired: dict[Instruction, int]) -> Pattern | None:
    """An earlier pattern that fired, and may have used up every match that this one had."""
    for each, count in fired.items():
        if each is unused:
            break
        if count and isinstance(each, Pattern) and covers(each, unused):
            return each
    return None
