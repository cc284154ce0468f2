"""The kernel against its twin, and against itself in other cells."""

from itertools import product
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from ipymotley import ProgramError, Session
from ipymotley.errors import LimitReached
from ipymotley.source import Source
from motiflang import twin
from motiflang.programs import PALETTE, asm, programs, rows
from motiflang_kernel.model.operations import JUMPS, OPERATIONS, WITH_ARGUMENT
from motiflang_kernel.model.rows import Row
from motiflang_kernel.optimiser import code_writer, compiler
from motiflang_kernel.runtime import jit
from support.cells import Cells

few = settings(max_examples=settings.default.max_examples // 10)
# Small bounds bring the compiler's rare cases within reach of small programs.
bounds = st.fixed_dictionaries(
    {
        "MAX_INSTRUCTIONS": st.sampled_from([300, 300, 45]),
        "MAX_LOOPS": st.sampled_from([18, 18, 3]),
        "INLINE_SECTION": st.sampled_from([0, 40, 200]),
        "MAX_HELD": st.sampled_from([24, 2]),
    }
)


def held(cells):
    state = cells.session.machine.state
    memory = {address: value for address, value in enumerate(state.memory) if value}
    return (
        list(state.program.rows(state.program.order)),
        list(state.stack),
        memory,
        list(state.calls),
        state.position,
    )


def test_every_short_row_has_the_pattern_that_the_twin_finds():
    for text in ("a" + "".join(rest) for length in range(7) for rest in product("abcd", repeat=length)):
        pattern = Row.of(text).pattern
        assert (None if pattern is None else pattern.words) == twin.pattern(text)


@given(
    programs,
    bounds,
    st.lists(st.integers(0, 1500), min_size=3, max_size=6),
    st.sampled_from([(10**6, 10**5), (10**6, 10**5), (300, 10**5), (10**6, 21)]),
    st.sampled_from([200, 2]),
)
def test_compiled_code_stops_where_the_twin_does(program, bounds, budgets, limits, nested):
    text, session = rows(program), Session("motiflang")
    machine, host, slow = session.machine, session.host, twin.Twin(text, *limits)
    host.settings = host.settings.with_limits(dict(zip(["stack", "calls"], limits, strict=True)))
    machine.load(Source(text), {})
    with (
        patch.multiple(compiler, **bounds),
        patch.multiple(code_writer, MAX_EXPRESSION=100 if bounds["INLINE_SECTION"] == 40 else 10),
        patch.multiple(jit, HOT=1, COMPILING_COST=0, MAX_NESTED=nested),
    ):
        for budget in [600, *budgets]:
            found = expected = None
            try:
                machine.run(budget)
            except ProgramError as error:
                found = "limit" if isinstance(error, LimitReached) else "error"
            try:
                slow.run(budget)
            except twin.Failed as failure:
                expected = str(failure)
            host.flush()
            assert (found, machine.steps, host.printed.decode()) == (expected, slow.steps, slow.printed)
            if found == "error":
                break
            machine.restore(machine.snapshot())
            state = machine.state
            assert state.stack == slow.stack
            assert [*state.calls, *(state.position or ())] == [
                part for frame in slow.frames for part in frame
            ]
            assert {a: v for a, v in enumerate(state.memory) if v} == {
                a: v for a, v in slow.memory.items() if v
            }


@given(programs, st.integers(0, 2000))
@few
def test_a_pause_changes_nothing(program, first):
    whole, parts = Cells("motiflang"), Cells("motiflang")
    expected = whole.attempt(f"%steps 2000\n{asm(program)}")
    found = parts.attempt(f"%steps {first}\n{asm(program)}")
    printed = found.stdout
    if parts.session.machine.unfinished:
        parts.run("%reset")
        parts.run("%undo")
        found = parts.attempt(f"%steps {2000 - first}\n%continue")
        printed += found.stdout
    assert (printed, found.result, bool(found.error)) == (
        expected.stdout,
        expected.result,
        bool(expected.error),
    )
    assert expected.error or held(parts) == held(whole)


@given(programs)
@few
def test_sections_may_be_defined_in_cells_of_their_own(program):
    whole, parts = Cells("motiflang"), Cells("motiflang")
    expected = whole.attempt(f"%steps 500\n{rows(program)}")
    main, *others = (
        rows(f"section {part}").removeprefix(PALETTE) for part in program[8:].split(", section ")
    )
    parts.run(PALETTE)
    for other in others:
        parts.run(f"%define\n{other}")
    found = parts.attempt(f"%steps 500\n{main}")
    assert (found.stdout, found.result) == (expected.stdout, expected.result)


@given(st.lists(programs, min_size=2, max_size=3))
@few
def test_running_a_cell_twice_and_undoing_it(sources):
    once, twice = Cells("motiflang"), Cells("motiflang")
    for number, program in enumerate(sources):
        code, before = f"%steps 200\n{asm(program)}", held(once)
        for cells in (once, twice, twice):
            cells.attempt(code, id=str(number))
        assert held(twice) == held(once)
        if held(once) != before:
            once.run("%undo")
            assert held(once) == before
            once.attempt(code, id=str(number))


@given(programs, st.sampled_from(["saved.motiflang", "saved.png"]))
@few
def test_a_saved_program_runs_the_same(tmp_path_factory, program, name):
    path, first, second = tmp_path_factory.mktemp("saved") / name, Cells("motiflang"), Cells("motiflang")
    first.run(f"%define\n%save {path}\n{asm(program)}")
    second.run(f"%define\n%run {path}")
    assert held(second) == held(first)
    expected, found = first.attempt(f"%steps 500\n{asm(program)}"), second.attempt(f"%steps 500\n%run {path}")
    assert (found.stdout, found.result) == (expected.stdout, expected.result)


@st.composite
def listings(draw):
    """Any instructions that pass the checks, each with an argument that two rows can hold."""
    text = []
    for colour in draw(st.lists(st.integers(0, 23), min_size=1, max_size=3, unique=True)):
        text.append(f"section {colour}")
        blocks = 0
        for name in draw(st.lists(st.sampled_from([*OPERATIONS, "startblock", "push"]), max_size=25)):
            if blocks or not (name in JUMPS or name == "endblock"):
                low, high = (-60, 180) if name == "push" else (0, 23 if name == "call" else blocks - 1)
                text.append(f"{name} {draw(st.integers(low, high))}" if name in WITH_ARGUMENT else name)
                blocks += (name == "startblock") - (name == "endblock")
        text += ["endblock"] * blocks
    return text


@given(listings())
@few
def test_assembling_and_disassembling_are_inverses(listing):
    from_rows, again = Cells("motiflang"), Cells("motiflang")
    from_rows.run("%define\n" + rows(",".join(listing)))
    disassembly = from_rows.run("%state").outputs[-1].text
    assert [line.strip() for line in disassembly.split("\n")] == listing
    again.run(f"%define\n%asm\n{disassembly}")
    assert held(again) == held(from_rows)


@given(st.integers(-(2**31), 2**31 - 1), st.sampled_from([PALETTE, "abcdef", "aabc", "abcdefg\nhijklmn"]))
def test_any_number_can_be_pushed_with_any_fair_palette(number, palette):
    session = Session("motiflang")
    session.machine.load(Source(palette), {})
    session.machine.load(Source(f"section 0\npush {number}"), {"asm": ""})
    session.machine.run(10_000)
    assert session.machine.state.stack == [number]
