"""What a cell and `%state` show: the program's picture, the stack and memory."""

from collections.abc import Iterator
from itertools import islice

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output, Picture
from ipymotley.source import Place, counted
from motiflang_kernel.explain import listing
from motiflang_kernel.explain.panels import (
    MAX_SYMBOLS,
    MAX_VALUES,
    memory,
    stack,
    tile,
    unbroken,
    used_addresses,
)
from motiflang_kernel.model.program import Palette
from motiflang_kernel.model.rows import spelled
from motiflang_kernel.model.state import State
from motiflang_kernel.runtime.machine import StackMachine

MAX_ENTRIES = 200  # in a picture
MAX_ROWS = 48  # of a PNG file, around the row of an error
MAX_LINES = 3_000  # of disassembly


def program(machine: StackMachine) -> Iterator[Output]:
    """The sections that the last program added, with the next instruction marked if it is paused."""
    from ipymotley.display import pictures
    from motiflang_kernel.explain import picture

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
    marked = next((entry for entry in shown if state.position and entry.position == state.position), None)
    image = Picture(pictures.png(picture.draw(shown, marked)), alt)
    yield pictures.output(image, "\n".join(filter(None, [listing.as_table(shown), part])), part)
    if machine.assembled and machine.added and state.program.palette.can_be_typed:
        yield _rows_to_copy(machine)
    if state.position:
        yield markup.remark(markup.Linked(f"Next: {_next(state)}.", state.instruction.place))


def marked_row(place: Place | None) -> Output | None:
    """For a place in a PNG file: the picture, or a part of a tall one, with that row marked."""
    if not place or place.source.text:
        return None
    from ipymotley.display import pictures
    from motiflang_kernel.explain import picture
    from motiflang_kernel.syntax.png import PixelRow

    if not isinstance(place, PixelRow):
        return None
    start = max(0, min(place.offset - MAX_ROWS // 2, len(place.rows) - MAX_ROWS))
    shown = [
        listing.Entry((row,), "comment" if row.pattern is None else row.pattern.words, number)
        for number, row in enumerate(place.rows[start : start + MAX_ROWS], start + 1)
    ]
    caption = f"Row {place.offset + 1:,} of the {len(place.rows):,} in {place.source.name} is marked."
    if len(shown) < len(place.rows):
        caption += f" Showing rows {start + 1:,} to {start + len(shown):,}."
    image = Picture(pictures.png(picture.draw(shown, shown[place.offset - start])), "The picture's rows")
    return pictures.output(image, caption, caption)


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
    """The stack, as a cell's result."""
    return markup.block(markup.muted("stack: "), stack(state.stack))


def whole_state(state: State) -> Iterator[Output]:
    """For `%state`: the palette, the stack, memory and a disassembly."""
    palette = state.program.palette
    if not palette.rows:
        yield markup.remark("Nothing is held yet: no palette, no sections, an empty stack.")
        return
    values = " ".join(map(str, state.stack[-MAX_VALUES:])) or "empty"
    below = f"{len(state.stack) - MAX_VALUES:,} more, then " if len(state.stack) > MAX_VALUES else ""
    used = used_addresses(state, MAX_VALUES + 1)
    stored = ", ".join(f"{at}: {state.memory[at]}" for at in used[:MAX_VALUES]) or "all 0"
    facts = [
        ("palette", *_palette(palette)),
        ("width", str(palette.width), str(palette.width)),
        ("stack", below + values, stack(state.stack)),
        ("memory", stored + (" and more" if len(used) > MAX_VALUES else ""), memory(state, MAX_VALUES)),
        *([("next", _next(state), markup.prose(_next(state)))] if state.position else []),
    ]
    table = markup.table([], [(unbroken(markup.muted(name)), html) for name, _, html in facts])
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
    chips = (unbroken(markup.code(tile(s, f" {spelled(s)} ")), markup.muted(f" {n}")) for n, s in shown)
    return " ".join(f"{spelled(s)}={n}" for n, s in shown) + more, markup.join(chips, " ") + more


def _next(state: State) -> str:
    assert state.position
    deep = f", {counted(state.depth, 'call')} deep" if state.depth else ""
    place = state.instruction.place
    return markup.Linked(
        f"`{state.instruction}` on {place.address}, in section {state.position[0]}{deep}", place
    )
