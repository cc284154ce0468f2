"""The buckets as a table that reads like a drum machine: time across, and a row for each value."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import groupby, islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.display import colours
from ipymotley.source import counted, shorten
from motif_kernel.model.primitives import label
from motif_kernel.runtime.rhythm import Hits, Rhythm
from motif_kernel.syntax.parser import Group

MAX_COLUMNS = 160
MAX_ROOMY = 48  # up to so many columns, each bucket is a box of its own
FIRST_BUCKETS = 32  # of a pattern with too many
MAX_ROWS = 24
MAX_LAYERS = 6
MAX_LABEL = 18
WIDTH = 740  # pixels that the buckets share
NARROWEST, WIDEST = 5, 44
SHADES = ("rgba(128,128,128,0.14)", "rgba(128,128,128,0.27)")  # of empty buckets, group by group
OUTLINE = "border:2px dashed rgb(230,60,60)"
CLIPPED = "overflow:hidden;white-space:nowrap;text-overflow:ellipsis"


def table(rhythm: Rhythm) -> Markup:
    """A rhythm of any length. A long one is shown in outline."""
    length, values = rhythm.length, len(rhythm.by_value)
    if not length:
        return markup.caption("No buckets.")
    layers = _marked_layers(rhythm)
    left_out = [
        f" Showing the first {most} of {counted(count, noun)}."
        for count, most, noun in [(values, MAX_ROWS, "value"), (len(layers), MAX_LAYERS, "layer")]
        if count > most
    ]
    if length <= MAX_COLUMNS:
        size = markup.caption(f"{counted(length, 'bucket')}.{''.join(left_out)}")
        return Grid(rhythm, length, length).html() + size
    whole = f"{length:,} buckets in outline, about {length / MAX_COLUMNS:,.1f} to a column."
    start = Grid(rhythm, FIRST_BUCKETS, FIRST_BUCKETS).html()
    # The start of a sparse pattern is all but empty, and the outline of a dense one is a blur.
    dense = rhythm.phrase.pattern.values * FIRST_BUCKETS > 4 * length
    return (
        Grid(rhythm, length, MAX_COLUMNS).html()
        + markup.caption(whole + "".join(left_out))
        + markup.folded(f"The first {FIRST_BUCKETS} of {length:,} buckets, one by one", start, opened=dense)
    )


def _marked_layers(rhythm: Rhythm) -> Sequence[Sequence[Group]]:
    """Layers of one group each would only say the cell's text again."""
    layers = rhythm.phrase.layers
    return layers if any(len(groups) > 1 for groups in layers) else []


class Grid:
    """The first so many buckets, shared evenly among so many columns."""

    def __init__(self, rhythm: Rhythm, buckets: int, columns: int, width: int = WIDTH) -> None:
        self.rhythm, self.buckets, self.columns = rhythm, buckets, columns
        self.first_number = 1  # on the ruler
        self.marked: Container[tuple[str, int]] = ()  # the value and column of each cell to outline
        self.roomy = columns <= MAX_ROOMY
        self.column_width = max(NARROWEST, min(width // columns, WIDEST))
        self.layers = _marked_layers(rhythm)[:MAX_LAYERS]
        beats = next((len(groups) for groups in self.layers if 1 < len(groups) <= columns), 1)
        self.shades = [SHADES[self._group_in(column, beats) % 2] for column in range(columns)]

    def html(self, values: Sequence[str] = ()) -> Markup:
        """The table, with a row for each of these values, or else for each of the rhythm's own."""
        by_value = self.rhythm.by_value
        rows = [(value, by_value.get(value, [])) for value in islice(values or by_value, MAX_ROWS)]
        longest = max([len("layer 1"), *(len(label(value)) for value, _ in rows)])
        margin = 8 * min(longest, MAX_LABEL) + 14
        style = (
            f"table-layout:fixed;width:{margin + self.columns * self.column_width}px;margin:0;"
            f"border-collapse:separate;border-spacing:{2 if self.roomy else 1}px 2px;"
            f"font-size:12px;line-height:22px;{markup.MONOSPACE}"
        )
        body = [
            self._ruler(margin),
            *(self._band(number, groups) for number, groups in enumerate(self.layers, 1)),
            *(self._value(value, hits) for value, hits in rows or [("~", [])]),
        ]
        frame = Markup('<div style="overflow-x:auto"><table style="{}">{}</table></div>')
        return frame.format(style, markup.join(body))

    def _ruler(self, margin: int) -> Markup:
        """Numbers the buckets, as often as there is room."""
        room = 7 * len(f"{self.buckets + self.first_number - 1:,}") + 3 if self.roomy else 70
        steps = (step for step in range(1, self.columns) if step * self.column_width >= room)
        least = next(steps, 1)
        step = next((step for step in range(least, 2 * least) if self.columns % step == 0), least)
        style = f"font-size:10px;line-height:14px;opacity:0.7;text-align:{'left' if step > 1 else 'center'}"
        cells = []
        for column in range(0, self.columns, step):
            span = min(step, self.columns - column)
            number = f"{self._first_in(column) + self.first_number:,}" if span * 2 > step else ""
            cells.append(_cell(span, style, number))
        return _row(Markup('<th style="padding:0;width:{}px"></th>').format(margin), cells)

    def _band(self, number: int, groups: Sequence[Group]) -> Markup:
        """One layer's groups as they were written, each over the buckets that it takes."""
        cells = []
        for index, columns in groupby(self._group_in(column, len(groups)) for column in range(self.columns)):
            span = len(list(columns))
            text = shorten(" ".join(self.rhythm.phrase.place(groups[index]).text[:400].split()), 120)
            style = f"text-align:left;line-height:17px;font-size:11px;{CLIPPED};border:1px solid gray"
            style += ";border-bottom:0;opacity:0.8"
            cells.append(_cell(span, style, "\u00a0" + text if span * self.column_width > 16 else ""))
        return _row(
            _heading(f"layer {number}", "font-weight:normal;font-size:11px;line-height:17px;opacity:0.7"),
            cells,
        )

    def _value(self, value: str, all_hits: Sequence[Hits]) -> Markup:
        counts: Counter[int] = Counter()
        for hits in all_hits:
            done, end = 0, hits.count(self.buckets)
            while done < end:  # a column at a time, since one may stand for any number of buckets
                column = (hits.rounds[done] + hits.offset) * self.columns // self.buckets
                passed = hits.count(self._first_in(column + 1))
                counts[column] += passed - done
                done = passed
        name = label(value)
        return _row(_heading(name), list(self._tiles(value, counts, colours.of_text(name))))

    def _tiles(self, value: str, counts: Counter[int], colour: colours.Rgb) -> Iterator[str]:
        fill = colours.css(colour)
        fills = [fill if column in counts else shade for column, shade in enumerate(self.shades)]
        if not self.roomy:
            for background, run in groupby(fills):
                style, span = f"background-color:{background}", len(list(run))
                yield _cell(1, style) * span if background == fill else _cell(span, style)
            return
        ink = f";color:{colours.css(colours.ink(colour))};text-align:center;font-size:10px;overflow:hidden"
        for column, background in enumerate(fills):
            # The dot keeps the rhythm legible where styles are stripped, or a tile is close to the page.
            count = counts[column]
            mark = "" if not count else "●" if count == 1 else f"×{count}"
            outline = f";{OUTLINE}" if (value, column) in self.marked else ""
            yield _cell(1, f"background-color:{background}{ink if count else ''}{outline}", mark)

    def _first_in(self, column: int) -> int:
        return -(-column * self.buckets // self.columns)

    def _group_in(self, column: int, groups: int) -> int:
        """Which of a layer's groups holds a column's last bucket."""
        return (self._first_in(column + 1) - 1) * groups // self.rhythm.length


def _row(heading: Markup, cells: Sequence[str]) -> Markup:
    return Markup(f'<tr style="background-color:transparent">{heading}{"".join(cells)}</tr>')


def _heading(text: str, style: str = "") -> Markup:
    template = Markup('<th scope="row" title="{}" style="padding:0 8px 0 0;text-align:right;{};{}">{}</th>')
    return template.format(shorten(text, 200), CLIPPED, style, shorten(text, MAX_LABEL))


def _cell(span: int, style: str, text: str = "") -> str:
    """HTML in a plain string, since `Markup.format` is too slow for thousands of these."""
    colspan = f' colspan="{span}"' if span > 1 else ""
    return f'<td{colspan} style="padding:0;{style}">{text and Markup.escape(text)}</td>'
