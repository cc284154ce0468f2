"""`%given`, and what a failed check shows."""

import pytest

from support.cells import Cells
from support.kernel import Kernel

CASES = "%given twice a\n%expect a a\n%given twice (b c)\n%expect (b c) (b c)\n"


@pytest.fixture
def modal():
    return Cells("modal")


def test_the_table_has_every_case_and_the_error_names_the_first_that_failed(modal):
    shown = modal.attempt(f"%given twice z\n%expect z z\n{CASES}<> (twice a) (a a)")
    heading, _, *rows = next(output.text for output in shown.outputs if "cases" in output.text).splitlines()
    assert (heading, [row[0] for row in rows]) == ("1 of 3 cases", ["✗", "✓", "✗"])
    assert str(shown.error).startswith("for the case `twice z`, the result differs from what line 2 expects")
    assert modal.run("twice a").result == "twice a"


def test_each_case_starts_afresh_and_the_last_one_stays(modal):
    modal.run("%given <> a b a\n%expect b\n%given <> a c a\n%expect c")
    assert modal.run("a").result == "c"


def test_a_case_has_its_own_input_and_printed_text(modal):
    cases = '%given r x\n%input "one"\n%expect "one"\n%given r x\n%input "two"\n%expect "two"\n'
    shown = modal.run(f"{cases}<> (say ?:) ?: <> (r ?~) (say ?~) say hello")
    assert (shown.text.splitlines()[0], shown.stdout) == ("2 of 2 cases", "")


def test_an_endless_case_fails_and_changes_nothing(modal):
    shown = modal.attempt(f"%limit 500\n{CASES}<> (twice ?x) (twice ?x)")
    assert "the case `twice a` on line 2 did not run to its end\nThe run repeats" in str(shown.error)
    assert "no paused program" in modal.error("%continue")


def test_a_case_that_fails_at_its_first_step_is_named():
    code = "%asm\n%given 2\n%expect stack: 2\nsection 0\nadd"
    assert Cells("motiflang").error(code).startswith("the case `2` on line 2 did not run to its end")


def test_trace_shows_the_case_that_failed(modal):
    assert ".. twice (b c)" in modal.attempt(f"%trace\n{CASES}<> (twice a) (a a)").text


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("%given a", "line 1: found a case with no check"),
        ("%expect a\n%given a\n%expect a", "line 1: found `%expect` above the first `%given`"),
        ("%given a\n%expect a\n<> a (", "line 3: found a `(`"),
        ("%time\n%given (a\n%expect a", "line 2: found a `(`"),
    ],
)
def test_a_mistake_is_pointed_at(modal, code, message):
    assert modal.error(code).startswith(message)


def test_a_failed_check_has_no_result_and_says_if_nothing_was_printed(modal):
    shown = modal.attempt('%expect "hi"\n<> a ()\na')
    assert shown.result == ""
    assert str(shown.error).endswith("Nothing was printed.")


def test_a_check_in_a_cell_of_its_own_sees_what_the_last_program_printed():
    morphene = Cells("morphene")
    morphene.run("o⇇k⇇")
    assert morphene.run("%expect ok").stdout == ""
    morphene.run("n⇇")
    assert "differs" in morphene.error("%expect ok")


def test_a_check_in_a_cell_of_its_own_sees_as_much_as_one_in_the_program_s_cell(modal):
    long = "x" * 150_000
    modal.run(f"?(?: ?:) {long}y")
    modal.run(f"%expect {long}y")
    assert "differs" in modal.error(f"%expect {long}z")


def test_a_check_after_a_failed_cell_is_not_about_an_older_program(modal):
    modal.run("old")
    modal.error("%continue")
    modal.run("%expect old")
    modal.error("new (")
    assert "no result to check, because an error stopped cell [4]" in modal.error("%expect old")
    modal.error("%expect other\nnew")
    assert "found:    new" in modal.error("%expect old")


def test_under_nbgrader_nothing_can_be_read_as_marks_and_a_blank_fails(tmp_path, monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with Kernel("modal", tmp_path) as kernel:
        reply = kernel.run("%expect 42\n42")
        assert (reply.status, reply.of("execute_result"), reply.text.split()[0]) == ("ok", [], "42")
        assert "no answer yet" in kernel.run("%expect 42\n???").error
        assert kernel.run("%expect 42").status == "error"  # and not a check of the program above the blank


def test_nbgrader_s_markers_are_no_part_of_the_program():
    cells = Cells("modal")
    hidden = "### BEGIN HIDDEN TESTS\n%given b a\n%expect b b\n### END HIDDEN TESTS"
    solution = "<> a\n  ### BEGIN SOLUTION\n  b\n  ### END SOLUTION"
    assert "2 of 2 cases" in cells.run(f"%given a\n%expect b\n{hidden}\n{solution}").text
    assert "what line 5 expects" in cells.error(f"%given a\n%expect b\n{hidden.replace('b b', 'c')}")
    assert cells.run("### BEGIN here").result == "### BEGIN here"
