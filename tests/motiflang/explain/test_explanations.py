"""Exercises with cases, wrong answers, slips, and runs that never end."""

import pytest

from motiflang.programs import asm, rows


@pytest.mark.parametrize("written", [asm, rows])
def test_each_case_starts_from_its_stack(cells, written):
    cases = "%given 2 3\n%expect stack: 5\n%given stack: 1 -1 1\n%expect stack: 1 0\n"
    assert "2 of 2 cases" in cells.run(cases + written("section 0, add")).text


def test_cases_alone_check_the_last_program_that_ran(cells):
    assert "found no program to check" in cells.error("%given 1\n%expect stack: 1")
    cells.run(asm("section 2, push 7"))
    cells.run("%define\n" + asm("section 0, pop"))
    cells.run("%given empty\n%expect stack: 7\n%given 1\n%expect stack: 1 7")


def test_a_case_does_not_see_what_the_one_before_stored(cells):
    cases = "%given 5\n%expect stack: 0\n%given 6\n%expect stack: 0\n"
    cells.run(cases + asm("section 0, push 0, load, swap, push 0, store"))


@pytest.mark.parametrize("text", ["2, 3", "two", "2147483648", "9" * 5000])
def test_a_starting_stack_is_whole_numbers(cells, text):
    assert "expected a whole number" in cells.error(f"%given {text}\n%expect stack: 1\n" + asm("section 0"))


def test_a_wrong_stack_is_shown_under_the_wanted_one(cells):
    shown = cells.attempt("%expect stack: 2 1\n" + asm("section 0, push 1, push 2"))
    assert "expected  2  1\nfound     1  2\nBottom first: the same values, in another order." in shown.text
    assert "a result is written `stack: 2`" in cells.attempt("%expect 2\n" + asm("section 0, push 2")).text


def test_deep_stacks_are_shown_where_they_differ(cells):
    shown = cells.attempt(f"%given {'1 ' * 40}2\n%expect stack: {'1 ' * 40}3\n" + asm("section 0, nop"))
    assert f"found     …  {'1  ' * 8}2" in shown.text


def test_code_that_never_ran(cells):
    program = "section 0, startblock, push 1, fwd_if 0, call 1, endblock, section 1, nop, section 2, nop"
    text = cells.attempt("%expect stack: 2\n" + asm(program)).text
    assert "`call 1` on line 7 never ran: the run never went straight on from `fwd_if 0` on line 6." in text
    assert "Section 1, on line 9, never ran: no `call 1` was reached." in text
    assert "Section 2, on line 11, never ran: only a cell's first section runs" in text
    assert (
        "never ran" not in cells.attempt("%expect stack: 2\n" + asm("section 0, call 1, section 1, nop")).text
    )


@pytest.mark.parametrize(
    ("body", "claim", "culprit"),
    [
        ("nop", "the run repeats every 3 steps", "`back 0` on line 6, in section 0"),
        ("push 1, push 0, store", "the run repeats every 5 steps", "`store` on line 7"),
        ("push 1", "the stack keeps growing", "`push 1` on line 5"),
        ("call 0", "the depth of calls keeps growing", "`call 0` on line 5"),
        ("push 0, load, push 1, add, push 0, store", "most of the work", "`load` on line 6"),
    ],
)
def test_a_run_that_never_ends(cells, body, claim, culprit):
    error = cells.error("%limit 1000\n" + asm(f"section 0, startblock, {body}, back 0, endblock"))
    assert error.startswith(claim)
    assert culprit in error


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("push7", "`push 7`"),
        ("7", "`push 7`"),
        ("pritnint", "`printint`"),
        ("DUP", "`dup`"),
        ("multiply", "`mul`"),
        ("store_all", "Tab lists"),
        ("==", "`equal`"),
        ("!=", "`equal` and then `not`"),
        ("dup ; copy", "starts with `#`"),
        ("push −1", "U+2212"),
        ("push 'A'", "is 65"),
        ("aaabbb", "take out `%asm`"),
    ],
)
def test_slips(cells, line, hint):
    assert hint in cells.error(f"%asm\nsection 0\n{line}")


def test_a_comment_that_is_nearly_a_row_is_named_only_when_something_is_wrong(cells):
    program = "abcdef\naaaaaa\ncfbcfc\naaabbb\ncfbcfb"
    assert "is a comment" not in cells.run(program).text
    assert "`cfbcfc` on line 4 is a comment" in cells.attempt(f"%expect stack: 1\n{program}").text
    cells.run(program)
    assert "`cfbcfc` on line 3 of cell [3] is a comment" in cells.attempt("%expect 1").text


def test_prose_under_a_palette_is_no_rhythm(cells):
    assert "rhythm" not in cells.run("abcdef\nthe palette of this lesson").text


def test_cases_under_define_run_no_section(cells):
    shown = cells.attempt("%define\n%given 1\n%expect stack: 2\n" + asm("section 0, dup"))
    assert "No section ran, since `%define` only adds them." in shown.text


def test_an_instruction_of_another_cell_has_its_address(cells):
    cells.run("%define\n" + asm("section 1, startblock, back 0, endblock, section 2, call 3"), id="above")
    stuck = cells.error("%limit 100\n%given 1\n%expect stack: 1\n" + asm("section 0, call 1"))
    assert "repeats every 2 steps" in stuck and "`back 0` on line 5 of cell [1]" in stuck
    trace = cells.run("%trace\n%steps 2\n" + asm("section 0, call 1"))
    assert "line 4 of cell [1] startblock" in trace.text and "cell=above&amp;line=4" in trace.html
    failing = asm("section 0, call 2, section 3, pop")
    assert "called from line 8 of cell [1] in section 2" in cells.error("%undo\n" + failing)


def test_one_symbol_cannot_be_a_long_text(cells):
    assert "limit of 100 code points" in cells.error("a" + "\u0301" * 500 + "b\nbb")
