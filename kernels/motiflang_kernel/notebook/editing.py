"""Tab and Shift+Tab: from an instruction to its rows, and from a row to its meaning."""

import re
from collections.abc import Sequence

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.language import Completions, Draft
from ipymotley.output import Output
from ipymotley.source import Source, shorten
from motiflang_kernel.explain import hints, panels
from motiflang_kernel.model.operations import OPERATIONS, PATTERNS, WITH_ARGUMENT
from motiflang_kernel.model.program import Line, Palette, Program
from motiflang_kernel.model.rows import Row, named
from motiflang_kernel.syntax import assembler
from motiflang_kernel.syntax.layout import Layout, lay_out, lines_of
from motiflang_kernel.syntax.parser import pair, read_palette
from motiflang_kernel.syntax.row_encoder import RowEncoder

MAX_DRAFT = 200_000  # characters: nothing can interrupt these answers
MAX_NAMED = 24


def complete(program: Program, draft: Draft) -> Completions:
    """Offer an instruction's rows, its name, or a section to call."""
    start = draft.text.rfind("\n", 0, draft.cursor) + 1
    typed = draft.text[start : draft.cursor]
    if "asm" not in draft.options and (rows := _rows_for(typed, draft.text[:start], program.palette)):
        return Completions(start, {rows: typed.strip()})
    if call := re.fullmatch(r"\s*call\s+([0-9]*)", typed):
        written = re.findall(r"^[ \t]*section[ \t]+([0-9]{1,9})\b", draft.text, re.MULTILINE)
        colours = map(str, sorted({*program.sections, *map(int, written)}))
        return Completions(start + call.start(1), {c: "section" for c in colours if c.startswith(call[1])})
    word = typed.lstrip()
    names = [name for name in [*OPERATIONS, "section"] if name.startswith(word)]
    return Completions(draft.cursor - len(word), dict.fromkeys(names, "keyword"))


def _rows_for(typed: str, above: str, held: Palette) -> str | None:
    """The rows for a whole instruction that was typed among rows, with a palette first if there is none."""
    if len(above) > MAX_DRAFT:
        return None
    try:
        statements = list(assembler.parse(Source(typed)))
        if not statements:
            return None
        layout = lay_out(lines_of(Source(above)), held.width)
        known = read_palette(layout, held)
        palette = known if known.rows else assembler.supplied_palette()
        last = layout.sections[-1][-1].row if layout.sections else None
        rows = assembler.spell(statements[0], RowEncoder(palette), last)
    except ProgramError:
        return None
    return (
        "\n".join(map(str, rows if known.rows else [*palette.rows, *rows])) if palette.can_be_typed else None
    )


def inspect(program: Program, draft: Draft) -> Output | None:
    """Explain the row or the instruction under the cursor."""
    if len(draft.text) > MAX_DRAFT:
        return _answer([], ["This cell is too long to look into."])
    number = 1 + draft.text.count("\n", 0, draft.cursor)
    if "asm" in draft.options:
        return _about_word(draft.text.split("\n")[number - 1])
    lines = lines_of(Source(draft.text))
    if not (line := next((line for line in lines if line.number == number), None)):
        return None
    layout = lay_out(lines, program.palette.width)
    try:
        palette = read_palette(layout, program.palette)
    except ProgramError as error:
        return _answer([line.row], [_pattern(line.row, Palette()), f"The palette is wrong: {error.message}."])
    return _about_row(line, layout, palette)


def _about_word(line: str) -> Output | None:
    name = next(iter(line.split()), "")
    if name == "section":
        return _answer([], ["`section N` starts the section of colour N. A cell runs its first section."])
    if name not in OPERATIONS:
        return None
    first, second = PATTERNS[name]
    rows = (
        "two rows of the same pattern"
        if name == "nop"
        else f"{first.with_article}, then {second.with_article}"
    )
    usage = f"{name} N" if name in WITH_ARGUMENT else name
    return _answer([], [f"`{usage}` {OPERATIONS[name].meaning}.", f"It is written as {rows}."])


def _about_row(line: Line, layout: Layout, palette: Palette) -> Output:
    row, pattern = line.row, _pattern(line.row, palette)

    def among(lines: Sequence[Line]) -> bool:
        return any(other is line for other in lines)

    if among(layout.comments):
        change = hints.repair(row, palette) if row.pattern is None and row.width == layout.width else None
        return _answer([], [f"A comment: {hints.why_comment(row, layout.width)}.", change or pattern])
    if among(layout.repeats):
        return _answer([row], [pattern, "It is skipped, since it equals the last row that matched."])
    if among(layout.orphans):
        return _answer([row], [pattern, "It is left out, since it is in no section."])
    if among(layout.palette):
        return _answer([row], [pattern, "It is part of the palette, and gives its symbols these numbers."])
    head, *lines = next(filter(among, layout.sections))
    index = next((index for index, other in enumerate(lines) if other is line), 0)
    pairing = [head] if line is head else lines[index - index % 2 :][:2]
    rows = [other.row for other in pairing]
    if foreign := [symbol for row in rows for symbol in row.colours if symbol not in palette.numbers]:
        return _answer(
            rows, [pattern, f"It has no meaning, since {named(foreign[0])} is not in the palette."]
        )
    if line is head:
        return _answer(rows, [pattern, f"It starts `section {palette.sum(row)}`."])
    if len(pairing) == 1:
        return _answer(rows, [pattern, "It is dropped, since no row follows it to make a pair."])
    instruction = pair(pairing[0], pairing[1], palette)
    other = rows[1 - index % 2].pattern
    assert other is not None
    side = f"With {other.with_article} {'above' if index % 2 else 'below'} it"
    meaning = OPERATIONS[instruction.name].meaning.replace("N", str(instruction.argument))
    sentences = [pattern, f"{side}, it is `{instruction}`, which {meaning}."]
    if instruction.name in WITH_ARGUMENT:
        sums = f"{palette.sum(rows[1])} - {palette.sum(rows[0])}"
        sentences.append(
            f"The argument is the second row's sum less the first's: {sums} = {instruction.argument}."
        )
    return _answer(rows, sentences)


def _pattern(row: Row, palette: Palette) -> str:
    if row.pattern is None:
        return ""
    numbers = palette.numbers
    parts = [named(s) + (f" = {numbers[s]}" if s in numbers else "") for s in row.colours[:MAX_NAMED]]
    more = ", …" if len(row.colours) > MAX_NAMED else ""
    known = len(row.colours) > 1 and all(symbol in numbers for symbol in row.colours)
    total = f", with the sum {palette.sum(row)}" if known else ""
    kind = "solid row" if len(row.colours) == 1 else row.pattern.words
    return f"This is {'an' if row.pattern.irregular else 'a'} {kind} of {', '.join(parts)}{more}{total}."


def _answer(rows: Sequence[Row], sentences: Sequence[str]) -> Output:
    sentences = [shorten(sentence, 1000) for sentence in sentences if sentence]
    html = [*map(panels.swatches, rows), *(markup.block(markup.prose(sentence)) for sentence in sentences)]
    return Output("\n".join(sentences), markup.join(html))
