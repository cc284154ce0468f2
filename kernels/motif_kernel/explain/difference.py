"""For a failed `%expect`: the wanted buckets beside the ones found, with the cells that differ outlined."""

import json
from collections import Counter
from fractions import Fraction
from itertools import zip_longest

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.settings import Settings
from ipymotley.source import Source, counted, shorten
from motif_kernel.explain.table import MAX_ROOMY, MAX_ROWS, WIDTH, Grid
from motif_kernel.model import patterns
from motif_kernel.model.primitives import canonical, label, to_json
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.syntax.parser import Phrase

Buckets = list[list[str]]  # each value as JSON
Onsets = Counter[tuple[str, Fraction]]  # how often each value starts at each fraction of the bar
MAX_COMPARED = 200_000  # characters of JSON
MAX_TEXT = 2_000  # characters of what was found, in the text form
MAX_SIDE_BY_SIDE = 16  # buckets; longer tables go one above the other
BUCKETS_BEFORE = 8  # shown before the first difference, when a table is too long to show whole


def difference(rhythm: Rhythm, expected: str, settings: Settings) -> Output | None:
    """Gives None if either side is too large, or if what is expected is not a list of buckets."""
    wanted, found = _read(expected), _read(rhythm.json(MAX_COMPARED))
    if wanted is None or found is None or wanted == found:
        return None
    first = next(at for at, (one, other) in enumerate(zip_longest(wanted, found)) if one != other)
    summary = _summary(wanted, found, first)
    longest = max(len(wanted), len(found))
    start = max(0, first - BUCKETS_BEFORE) if longest > MAX_ROOMY else 0
    shown = slice(start, start + MAX_ROOMY)
    marks = {"Wanted": _differing(wanted, found), "Found": _differing(found, wanted)}
    values = list(dict.fromkeys(value for bucket in wanted[shown] + found[shown] for value in bucket))
    if len(values) > MAX_ROWS:
        differing = {value for cells in marks.values() for value, _ in cells}
        values.sort(key=lambda value: value not in differing)
        summary += f" Showing {MAX_ROWS} of {len(values):,} values."
    panels = []
    for title, buckets in ("Wanted", wanted), ("Found", found):
        part, heading = buckets[shown], f"{title}: {counted(len(buckets), 'bucket')}"
        picture = Markup()
        if part:
            width = WIDTH // 2 - 50 if longest <= MAX_SIDE_BY_SIDE else WIDTH
            grid = Grid(_as_rhythm(part, settings), len(part), len(part), width)
            grid.first_number, grid.marked = start + 1, {(value, at - start) for value, at in marks[title]}
            picture = grid.html(values)
            heading += f", showing {start + 1:,} to {start + len(part):,}" * (len(part) < len(buckets))
        panel = Markup('<div style="display:inline-block;vertical-align:top;margin:0 24px 4px 0">{}{}</div>')
        panels.append(panel.format(markup.block(markup.strong(heading)), picture))
    text = f"{shorten(rhythm.json(MAX_TEXT), MAX_TEXT)}\n{summary}"
    return Output(text, markup.join(panels) + markup.block(markup.prose(summary)))


def _read(text: str) -> Buckets | None:
    try:
        buckets = json.loads(canonical(text)) if len(text) <= MAX_COMPARED else None
        if isinstance(buckets, list) and all(isinstance(bucket, list) for bucket in buckets):
            return [[to_json(value) for value in bucket] for bucket in buckets]
    except (ValueError, RecursionError):
        pass  # the error's own comparison of the two texts is all that can be shown
    return None


def _onsets(buckets: Buckets) -> Onsets:
    return Counter((value, Fraction(at, len(buckets))) for at, each in enumerate(buckets) for value in each)


def _differing(buckets: Buckets, other: Buckets) -> set[tuple[str, int]]:
    """The value and bucket of each cell to outline. Times are compared, since the lengths may differ."""
    ours, theirs = _onsets(buckets), _onsets(other)
    places = [(value, time * len(buckets)) for value, time in (ours - theirs) + (theirs - ours)]
    if not places and len(buckets) == len(other):  # only the order within a bucket differs
        return {(value, at) for at, each in enumerate(buckets) if each != other[at] for value in each}
    return {(value, int(at)) for value, at in places if at.denominator == 1}


def _summary(wanted: Buckets, found: Buckets, first: int) -> str:
    same_times = _onsets(wanted) == _onsets(found)
    if len(wanted) != len(found):
        lengths = f"{counted(len(found), 'bucket')} where {len(wanted):,} should be"
        return f"The values come at the right times, but in {lengths}." if same_times else f"Found {lengths}."
    holds = f"Bucket {first + 1:,} holds {_listed(found[first])}, and should hold {_listed(wanted[first])}."
    return f"{holds} Only the order differs: the first layer's values come first." if same_times else holds


def _listed(bucket: list[str]) -> str:
    return f"`{shorten(' '.join(map(label, bucket)))}`" if bucket else "nothing"


def _as_rhythm(buckets: Buckets, settings: Settings) -> Rhythm:
    row = [patterns.merged([*map(patterns.primitive, each)]) if each else patterns.REST for each in buckets]
    return Rhythm(Phrase(Source(""), patterns.group(row), [], []), {}, settings.without_limits())
