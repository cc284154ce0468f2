"""Instructions, errors, limits, and the speed that does not depend on a clock."""

import gc
import textwrap

import pytest

from motiflang.programs import asm, rows
from motiflang_kernel.optimiser import compiler
from motiflang_kernel.optimiser.stack_analysis import StackAnalysis
from support.kernel import Kernel, is_running

COUNT_DOWN = "push 1, sub, dup, back_if 0, endblock"
SUM = "section 1, startblock, dup, not, fwd_if 0, dup, push 1, sub, call 1, add, endblock"


def interpreted_share(cells):
    machine = cells.session.machine
    return sum(engine.interpreted for engine in machine._jits.values()) / machine.steps


@pytest.mark.parametrize(
    ("x", "name", "y", "answer"),
    [
        (2**31 - 1, "add", 1, -(2**31)),
        (2**31 - 1, "mul", 2**31 - 1, 0),  # exactly it would be 1
        (-7, "div", 2, -4),
        (-(2**31), "div", -1, -(2**31)),
        (-7, "mod", 2, -1),
        (7, "mod", -2, 1),
        (3, "pow", 21, 1870418611),
        (3, "pow", 40, 689956864),
        (2, "pow", -1, 0),
        (0, "pow", -1, 0),
        (0, "pow", 0, 1),
        (-1, "pow", -3, -1),
        (7, "pow", 2**31 - 1, 0),
    ],
)
def test_arithmetic(cells, x, name, y, answer):
    assert cells.run(asm(f"section 0, push {x}, push {y}, {name}")).result == f"stack: {answer}"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("push 1, add", "line 4: `add` found 1 value on the stack; expected 2"),
        ("push 1, push 0, mod", "`mod` found 0 on top of the stack; expected a number to divide by"),
        ("push -1, load", "`load` found the address -1; expected one from 0 to 655356"),
        ("push 24, printsym", "`printsym` found 24; expected a colour of the palette, 0 to 23"),
        ("call 5", "`call 5` found no section 5; expected one that is defined (0)"),
    ],
)
def test_errors(cells, code, message):
    assert message in cells.error(asm(f"section 0, {code}"))


def test_an_error_in_an_earlier_cell_says_how_it_was_reached(cells):
    cells.run("%define\n" + asm("section 1, div"))
    assert cells.error(asm("section 0, push 4, push 0, call 1")).endswith(
        "In section 1, which was defined earlier, called from line 5 in section 0. The stack was 4 0."
    )


def test_a_limit_pauses_before_the_step_that_would_pass_it(cells):
    message = cells.error("%limit stack 2\n" + asm("section 0, push 1, push 2, push 3, add"))
    assert "line 6: reached the limit of 2 values on the stack" in message.lower()
    assert cells.run("%limit stack 3\n%continue").result == "stack: 1 5"


def test_calls_nest_deeper_than_python_does(cells):
    assert cells.run(asm(f"section 0, push 60000, call 1, {SUM}")).result == "stack: 1800030000"
    assert interpreted_share(cells) < 0.1


def test_a_pause_deep_in_calls_can_be_undone_and_continued(cells):
    message = cells.error("%limit calls 3000\n" + asm(f"section 0, push 5000, call 1, {SUM}"))
    assert "reached the limit of 3,000 calls inside one another" in message.lower()
    assert "`call 1` on line 14 of cell [1], in section 1, 3,000 calls deep" in cells.run("%state").text
    for _ in range(2):
        assert cells.run("%limit off\n%continue").result == "stack: 12502500"
        cells.run("%undo")


def test_blocks_nest_deeper_than_python_does(cells):
    nest = "startblock, push 0, fwd_if 0, " * 60 + "push 1, fwd_if 40, " + "endblock, " * 60
    assert cells.run(asm(f"section 0, push 300, startblock, {nest}{COUNT_DOWN}")).result == "stack: 0"
    assert interpreted_share(cells) < 0.5


@pytest.mark.parametrize(
    "body",
    [
        "dup, printint",
        "dup",  # the stack grows, so it cannot be held in variables
        "dup, dup, push 100, mul, store",
        "push 9, call 1, pop",
        "call 2",
    ],
)
def test_a_loop_stays_compiled_through_pauses(cells, body):
    code = f"section 0, push 6000, startblock, {body}, {COUNT_DOWN}, {SUM}, section 2" + ", nop" * 50
    cells.run("%steps 3001\n" + asm(code))
    while cells.session.machine.unfinished:
        cells.run("%steps 30001\n%continue")
    assert interpreted_share(cells) < 0.1


@pytest.mark.slow
def test_a_loop_over_many_sections_is_soon_compiled(cells):
    calls = ", ".join(f"call {colour}" for colour in range(1, 600))
    sections = ", ".join(f"section {colour}, dup, pop" for colour in range(1, 600))
    cells.run(asm(f"section 0, push 1000, startblock, {calls}, {COUNT_DOWN}, {sections}"))
    assert interpreted_share(cells) < 0.1


def test_the_compilers_example_is_what_it_writes(cells):
    cells.run("%define\n" + asm(f"section 1, startblock, dup, printint, {COUNT_DOWN}"))
    program = cells.session.machine.state.program
    function = compiler.Compiler(program, StackAnalysis(program.sections), (1, 0), None).function()
    assert textwrap.indent(function.source, "    ") in compiler.__doc__


@pytest.mark.slow
def test_leaving_compiled_code_makes_no_cycles(cells):
    cells.run(
        "%steps 50000\n" + asm(f"section 0, startblock, push 900, call 1, pop, back 0, endblock, {SUM}")
    )
    gc.collect()
    gc.disable()
    try:
        for _ in range(10):
            cells.session.machine.run(20_000)
        assert gc.collect() < 200
    finally:
        gc.enable()


def test_snapshots_share_the_memory_that_did_not_change(cells):
    cells.run(asm("section 0, push 1, push 0, store, push 1, push 655356, store"))
    before = cells.session.machine.snapshot().memory
    cells.run(asm("section 0, push 2, push 0, store"))
    after = cells.session.machine.snapshot().memory
    assert [old is new for old, new in zip(before, after, strict=True)].count(False) == 1


def test_a_text_too_long_is_refused(cells):
    assert "limit of 10 symbols" in cells.error("%limit symbols 10\n" + rows("section 0"))
    assert "limit of 30 symbols" in cells.error("%limit symbols 30\n" + asm("section 0, push 99999"))


@pytest.mark.slow
def test_an_interrupt_pauses_a_run_that_is_deep_in_calls(tmp_path):
    with Kernel("motiflang", tmp_path) as kernel:
        code = asm(f"section 0, push 7, startblock, push 3000, call 1, pop, back 0, endblock, {SUM}")
        assert "The state is kept" in kernel.run(f"%limit off\n{code}", interrupt=is_running).error
        assert kernel.run("%steps 30000\n%continue").result.startswith("stack: 7")
