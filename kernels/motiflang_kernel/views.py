"""What a cell and `%state` show: the program's picture, the stack and memory."""

from collections.abc import Iterator, Sequence
from itertools import compress, count, islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.display import colours
from ipymotley.markup import Tone
from ipymotley.output import Output, Picture
from ipymotley.source import counted
from motiflang_kernel import listing
from motiflang_kernel.machine import StackMachine
from motiflang_kernel.paint import rgb
from motiflang_kernel.program import Palette
from motiflang_kernel.rows import Row, Symbol, spelled
from motiflang_kernel.state import State

MAX_ENTRIES = 200  # in a picture
MAX_VALUES = 60
MAX_SYMBOLS = 96
MAX_LINES = 3_000  # of disassembly


def program(machine: StackMachine) -> Iterator[Output]:
    """The sections that the last program added, with the next instruction marked if it is paused."""
    from ipymotley.display import pictures
    from motiflang_kernel import picture

    state = machine.state
    if not (machine.added or machine.started):
        return
    shown = list(islice(listing.entries(state.program, machine.added), MAX_ENTRIES))
    total = sum(len(state.program.sections[colour].code) for colour in machine.added)
    drawn = sum(entry.position is not None for entry in shown)
    part = f"The first {drawn:,} of {counted(total, 'instruction')}." if drawn < total else None
    alt = (
        f"A program of {counted(len(machine.added), 'section')} and {counted(total, 'instruction')}, as rows"
    )
    image = Picture(pictures.png(picture.draw(shown, state.position)), alt)
    yield pictures.output(image, "\n".join(filter(None, [listing.as_table(shown), part])), part)
    if machine.assembled and machine.added and state.program.palette.can_be_typed:
        yield _rows_to_copy(machine)
    if state.position:
        yield markup.remark(f"Next: {_next(state)}.")


def _rows_to_copy(machine: StackMachine) -> Output:
    program = machine.state.program
    rows = list(program.rows(machine.added, with_palette=machine.started))
    most = max(1, MAX_LINES * 12 // program.palette.width)
    part = f"The first {most:,} of " if len(rows) > most else ""
    text = "\n".join(map(str, rows[:most]))
    summary = f"{part}{counted(len(rows), 'row')}"
    return Output(
        f"Assembled into {counted(len(rows), 'row')}.",
        markup.folded(f"{summary}, as text", markup.code(text)),
    )


def result(state: State) -> Markup:
    return markup.block(markup.muted("stack: "), stack(state.stack))


def stack(
    values: Sequence[int], marked: int = 0, tone: Tone = Tone.WRITTEN, most: int = MAX_VALUES
) -> Markup:
    """Bottom first, with the `marked` values on top in this tone."""
    top = [str(value) for value in values[-most:]]
    plain = len(top) - marked
    boxes = [_box(value, "" if index < plain else tone.value) for index, value in enumerate(top)]
    below = [markup.muted(f"{len(values) - most:,} more, then")] if len(values) > most else []
    return markup.join([*below, *boxes], " ") if top else markup.muted("empty")


def memory(state: State, most: int, address: int | None = None, tone: Tone = Tone.WRITTEN) -> Markup:
    """The first values that are not 0, and the one at `address`, marked."""
    addresses = _used(state, most + 1)
    parts = []
    for at in sorted({*addresses[:most], *([] if address is None else [address])}):
        value = state.memory[at] if at < len(state.memory) else 0
        parts.append(_unbroken(markup.muted(f"{at}:"), _box(str(value), tone.value if at == address else "")))
    more = [markup.muted("and more")] if len(addresses) > most else []
    return markup.join([*parts, *more], " ") if parts else markup.muted("all 0")


def swatches(row: Row) -> Markup:
    """A row in its colours, as in the picture."""
    if row.width > MAX_SYMBOLS:
        return markup.muted(f"a row of {row.width:,} symbols")
    runs = zip(row.runs, row.widths, strict=True)
    tiles = (
        _tile(symbol, (symbol if isinstance(symbol, str) else "\N{NO-BREAK SPACE}") * width)
        for symbol, width in runs
    )
    return Markup('<div style="line-height:1.25;letter-spacing:3px">{}</div>').format(markup.code(*tiles))


def whole_state(state: State) -> Iterator[Output]:
    palette = state.program.palette
    if not palette.rows:
        yield markup.remark("Nothing is held yet: no palette, no sections, an empty stack.")
        return
    values = " ".join(map(str, state.stack[-MAX_VALUES:])) or "empty"
    below = f"{len(state.stack) - MAX_VALUES:,} more, then " if len(state.stack) > MAX_VALUES else ""
    used = _used(state, MAX_VALUES + 1)
    stored = ", ".join(f"{at}: {state.memory[at]}" for at in used[:MAX_VALUES]) or "all 0"
    facts = [
        ("palette", *_palette(palette)),
        ("width", str(palette.width), str(palette.width)),
        ("stack", below + values, stack(state.stack)),
        ("memory", stored + (" and more" if len(used) > MAX_VALUES else ""), memory(state, MAX_VALUES)),
        *([("next", _next(state), markup.prose(_next(state)))] if state.position else []),
    ]
    table = markup.table([], [(_unbroken(markup.muted(name)), html) for name, _, html in facts])
    yield Output("\n".join(f"{name}: {text}" for name, text, _ in facts), table)
    if state.program.sections:
        yield _disassembly(state)


def _disassembly(state: State) -> Output:
    program, sections, room = state.program, [], MAX_LINES
    for colour in program.order:
        if room:
            sections.append(list(islice(listing.disassembly(program, colour), room)))
            room -= len(sections[-1])
    column = Markup('<div style="display:inline-block;vertical-align:top;margin:8px 28px 0 6px">{}</div>')
    html = markup.join(
        column.format(markup.code(markup.strong(head), *(f"\n{line}" for line in lines)))
        for head, *lines in sections
    )
    text = "\n".join(line for lines in sections for line in lines)
    total = sum(1 + len(section.code) for section in program.sections.values())
    if total > MAX_LINES:
        part = f"The first {MAX_LINES:,} of {total:,} lines. `%save` writes every row."
        return Output(f"{text}\n{part}", html + markup.caption(part))
    return Output(text, html)


def _palette(palette: Palette) -> tuple[str, Markup]:
    shown = list(enumerate(palette.symbols[:MAX_SYMBOLS]))
    more = f" and {len(palette.symbols) - MAX_SYMBOLS:,} more" if len(palette.symbols) > MAX_SYMBOLS else ""
    chips = (_unbroken(markup.code(_tile(s, f" {spelled(s)} ")), markup.muted(f" {n}")) for n, s in shown)
    return " ".join(f"{spelled(s)}={n}" for n, s in shown) + more, markup.join(chips, " ") + more


def _next(state: State) -> str:
    assert state.position
    deep = f", {counted(state.depth, 'call')} deep" if state.depth else ""
    return f"`{state.instruction}` on {state.instruction.place}, in section {state.position[0]}{deep}"


def _used(state: State, most: int) -> list[int]:
    return list(islice(compress(count(), state.memory), most))


def _tile(symbol: Symbol, text: str) -> Markup:
    fill = rgb(symbol)
    template = Markup('<span style="background-color:{};color:{}">{}</span>')
    return template.format(colours.css(fill), colours.css(colours.ink(fill)), text)


def _box(text: str, style: str) -> Markup:
    template = Markup('<span style="{};padding:0 5px;{}">{}</span>')
    return template.format(markup.MONOSPACE, style or "background-color:rgba(128,128,128,0.18)", text)


def _unbroken(*parts: str) -> Markup:
    return Markup(
        '<span style="display:inline-block;white-space:nowrap;margin:1px 6px 1px 0">{}</span>'
    ).format(markup.join(parts))
