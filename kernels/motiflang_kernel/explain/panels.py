"""The stack, memory and a row of symbols as HTML, for results, traces and `%state`."""

from collections.abc import Sequence
from itertools import compress, count, islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.display import colours
from ipymotley.markup import Tone
from motiflang_kernel.model.colours import rgb
from motiflang_kernel.model.rows import Row, Symbol
from motiflang_kernel.model.state import State

MAX_VALUES = 60
MAX_SYMBOLS = 96


def stack(
    values: Sequence[int], marked: int = 0, tone: Tone = Tone.WRITTEN, most: int = MAX_VALUES
) -> Markup:
    """Bottom first, with the `marked` values on top in this tone."""
    top = [str(value) for value in values[-most:]]
    plain = len(top) - marked
    boxes = [box(value, "" if index < plain else tone.value) for index, value in enumerate(top)]
    below = [markup.muted(f"{len(values) - most:,} more, then")] if len(values) > most else []
    return markup.join([*below, *boxes], " ") if top else markup.muted("empty")


def memory(state: State, most: int, address: int | None = None, tone: Tone = Tone.WRITTEN) -> Markup:
    """The first values that are not 0, and the one at `address`, marked."""
    addresses = used_addresses(state, most + 1)
    parts = []
    for at in sorted({*addresses[:most], *([] if address is None else [address])}):
        value = state.memory[at] if at < len(state.memory) else 0
        parts.append(unbroken(markup.muted(f"{at}:"), box(str(value), tone.value if at == address else "")))
    more = [markup.muted("and more")] if len(addresses) > most else []
    return markup.join([*parts, *more], " ") if parts else markup.muted("all 0")


def swatches(row: Row) -> Markup:
    """A row in its colours, as in the picture."""
    if row.width > MAX_SYMBOLS:
        return markup.muted(f"a row of {row.width:,} symbols")
    runs = zip(row.runs, row.widths, strict=True)
    tiles = (
        tile(symbol, (symbol if isinstance(symbol, str) else "\N{NO-BREAK SPACE}") * width)
        for symbol, width in runs
    )
    return Markup('<div style="line-height:1.25;letter-spacing:3px">{}</div>').format(markup.code(*tiles))


def used_addresses(state: State, most: int) -> list[int]:
    """The first addresses that hold something other than 0."""
    return list(islice(compress(count(), state.memory), most))


def tile(symbol: Symbol, text: str) -> Markup:
    """Text on the colour of a symbol."""
    fill = rgb(symbol)
    template = Markup('<span style="background-color:{};color:{}">{}</span>')
    return template.format(colours.css(fill), colours.css(colours.ink(fill)), text)


def box(text: str, style: str) -> Markup:
    """One value, on grey unless a style is given."""
    template = Markup('<span style="{};padding:0 5px;{}">{}</span>')
    return template.format(markup.MONOSPACE, style or "background-color:rgba(128,128,128,0.18)", text)


def unbroken(*parts: str) -> Markup:
    """Parts that stay on one line."""
    return Markup(
        '<span style="display:inline-block;white-space:nowrap;margin:1px 6px 1px 0">{}</span>'
    ).format(markup.join(parts))
