"""Explains a wrong answer: the wanted stack beside the one found, and the code that never ran."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from markupsafe import Markup

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.markup import Tone
from ipymotley.output import Output
from ipymotley.source import counted, shorten
from motiflang_kernel.explain import panels
from motiflang_kernel.model.program import Program, reachable
from motiflang_kernel.model.state import Position
from motiflang_kernel.runtime.machine import StackMachine

MAX_COLUMNS = 16
MAX_REPLAYED = 50_000  # steps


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


def never_ran(machine: StackMachine) -> Iterator[str]:
    """A sentence for each section of the last program that did not run, or ran only in part."""
    program, start = machine.state.program, machine.start
    if not start or not machine.added:
        return
    if machine.only_defined:
        yield "No section ran, since `%define` only adds them."
        return
    callable_ = set(reachable(program, start.position[0])) if start.position else set()
    ran = _replay(machine)
    for colour in machine.added:
        section = program.sections[colour]
        name = f"Section {colour}, on {section.head.place},"
        missed = [] if ran is None else [at for at in range(len(section.code)) if (colour, at) not in ran]
        if not section.code:
            yield f"{name} has no instructions."
        elif colour not in callable_:
            yield f"{name} never ran: only a cell's first section runs, and it leads to no `call {colour}`."
        elif len(missed) == len(section.code):
            yield f"{name} never ran: no `call {colour}` was reached."
        elif sentence := _skipped(program, colour, missed):
            yield sentence


def _skipped(program: Program, colour: int, missed: Sequence[int]) -> str | None:
    """Name the first instruction that was missed, and the one that the run always left by before it."""
    code = program.sections[colour].code
    missed = [index for index in missed if code[index].name not in ("startblock", "endblock", "nop")]
    if not missed:
        return None
    exits = ("fwd", "fwd_if", "back", "back_if", "return", "halt", "call")
    first, before = code[missed[0]], [each for each in code[: missed[0]] if each.name in exits]
    more = f", nor did {len(missed) - 1:,} more in section {colour}" if len(missed) > 1 else ""
    cause = f": the run never went straight on from `{before[-1]}` on {before[-1].place}" if before else ""
    return f"`{first}` on {first.place} never ran{more}{cause}."


def _replay(machine: StackMachine) -> set[Position] | None:
    """Run the last program again on a copy, to see which instructions it takes. None if it is too long."""
    assert machine.start
    copy, ran = StackMachine(Host(machine.host.settings)), set[Position]()
    copy.restore(machine.start)
    try:
        while copy.state.position and copy.steps < MAX_REPLAYED:
            ran.add(copy.state.position)
            copy.step()
    except ProgramError:  # the run had stopped at a limit
        return None
    return None if copy.unfinished else ran
