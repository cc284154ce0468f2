"""Explains a wrong answer: the wanted stack beside the one found."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from markupsafe import Markup

from ipymotley import markup
from ipymotley.markup import Tone
from ipymotley.output import Output
from ipymotley.source import counted, shorten
from motiflang_kernel.explain import panels

MAX_COLUMNS = 16


def stacks(found: Sequence[int], expected: str) -> Output | None:
    """The two stacks, one above the other, around their first difference. None if no stack is expected."""
    text, has_label = expected.strip().removeprefix("stack:"), expected.lstrip().startswith("stack:")
    wanted = [] if text.strip() == "empty" else text.split()
    if not all(re.fullmatch(r"-?[0-9]{1,20}", word) for word in wanted):
        return None
    got = [str(value) for value in found]
    if not has_label:  # a bare number is usually meant to be printed
        advice = f"The stack is as expected, but a result is written `stack: {shorten(text)}`."
        return markup.remark(advice) if text.strip() and wanted == got else None
    first = next((at for at, (a, b) in enumerate(zip_longest(wanted, got)) if a != b), 0)
    start = max(0, first - MAX_COLUMNS // 2)
    pairs = list(zip_longest(wanted[start : start + MAX_COLUMNS], got[start : start + MAX_COLUMNS]))
    texts, rows = [], []
    for side, (label, values) in enumerate((("expected", wanted), ("found", got))):
        before, after = ["…"] * bool(start), ["…" if len(values) > start + MAX_COLUMNS else ""]
        words = [pair[side] or "" for pair in pairs]
        cells = [_cell(pair[side], pair[0] != pair[1]) for pair in pairs]
        texts.append([label, *before, *words, *after] if values else [label, "empty", *[""] * len(pairs)])
        rows.append([markup.muted(label), *before, *cells, *after])
    caption = f"Bottom first: {counted(len(wanted), 'value')} expected, and {len(got):,} found."
    if wanted != got and sorted(wanted) == sorted(got):
        caption = "Bottom first: the same values, in another order."
    return Output(f"{markup.text_table(texts)}\n{caption}", markup.table([], rows) + markup.caption(caption))


def _cell(value: str | None, differs: bool) -> Markup:
    return panels.box(value, Tone.DIFFERS.value if differs else "") if value else markup.muted("none")
