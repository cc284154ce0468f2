"""How a cell is read: which lines are magics, which are the program, and what counts as a blank."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.cells import Cells
from support.pages import Page
from support.samples import SAMPLES

BEGIN, END = "### BEGIN HIDDEN TESTS", "### END HIDDEN TESTS"
HIDDEN = f"{BEGIN}\n%given twice b\n%expect b b\n{END}\n"
VISIBLE = "%given twice a\n%expect a a\n"


@pytest.fixture
def modal():
    return Cells("modal")


@pytest.mark.parametrize("name", SAMPLES)
def test_blank_lines_above_and_between_magics_are_skipped(name):
    shown = Cells(name).run(f"\n \t\n%limit file 9\n\n\n%time\n{SAMPLES[name].program}")
    assert shown.result == SAMPLES[name].result


def test_a_magic_below_the_program_is_program_text_with_a_hint(modal):
    shown = modal.run("a\n\n%rules")
    assert shown.result == "a %rules"
    assert "`%rules` on line 3 is read as program text" in shown.text


@pytest.mark.parametrize(
    "layout",
    [
        "{hidden}{visible}{a}{b}",
        "{visible}{hidden}{a}{b}",
        "{visible}{a}{hidden}{b}",
        "{visible}{a}{b}{hidden}",
    ],
)
def test_hidden_tests_count_wherever_they_stand(modal, layout):
    def cell(rule):
        return layout.format(hidden=HIDDEN, visible=VISIBLE, a="<> x y\n", b=f"{rule}\n")

    assert "for the case `twice b`" in modal.error(cell("<> (twice a) (a a)"))
    assert "2 of 2 cases" in modal.run(cell("<> (twice ?x) (?x ?x)")).text


def test_lines_are_counted_from_the_top_of_the_cell(modal):
    message = modal.error(f"\n{VISIBLE}\n<> x y\n{HIDDEN}<> (twice ?x")
    assert "line 10" in message
    assert "<> (twice ?x\n" in message


def test_a_magic_of_another_kernel_is_named(modal):
    assert "`%keys` is a magic of the morphene kernel." in modal.run("%keys").text
    assert "of the mosaic and motif" in modal.run("%live").text


@pytest.mark.parametrize(
    ("name", "program"),
    [
        ("modal", "<> () (really???)\nx"),
        ("modal", "?(?-) (really ???)\nx"),
        ("mosaic", "a0\n\n# really???"),
        ("morphene", ";really???\nx"),
        ("motiflang", "%asm\nsection 0\npush 1 # really???"),
    ],
)
def test_three_question_marks_in_a_comment_are_no_blank(name, program):
    session = Cells(name).session
    assert not session.parse(f"%expect x\n{program}").is_open
    assert session.parse(f"%expect x\n{program}\n???").is_open


@pytest.mark.parametrize(
    ("name", "program", "is_open"),
    [
        ("modal", "<> (twice ???)\n(?x ?x)", True),
        ("modal", "%dialect 2026\n<> (what ???)\nx", False),
        ("modal", "<> (what???)\nx", False),
        ("motiflang", "???  <- your row", True),
        ("motiflang", "is this ???", False),
    ],
)
def test_what_may_or_may_not_be_a_comment(name, program, is_open):
    assert Cells(name).session.parse(f"%expect x\n{program}").is_open == is_open


def test_a_misspelt_magic_among_hidden_tests_gets_a_hint(modal):
    assert "Did you mean `%given`?" in modal.run(f"<> a b\n{BEGIN}\n%gvien a\n{END}").text


def test_three_question_marks_in_a_magic_are_no_blank(modal):
    assert modal.run("%expect what???\n<> a what???\na").result == "what???"
    assert modal.run('%expect "a???"\n?(?: ?:) a ?(?: ?:) ???').stdout == "a???"
    assert "differs" in modal.error("%expect ???\na")


def test_a_wrong_argument_is_found_before_anything_runs(modal):
    shown = modal.attempt("%expect a\n%steps many\n?(?: ?:) printed")
    assert "%steps expected a whole number" in str(shown.error)
    assert shown.stdout == ""


def test_completion_and_marks_read_a_cell_as_running_does(modal):
    assert "2026" in modal.complete("\n%time\n\n%dialect ").choices
    page = Page("modal", ["x", "a"])
    page.run_all()
    page.edit(0, f"x\n{BEGIN}\n%given <> a b\n%expect x\n{END}")
    assert page.stale() == {0: "changed", 1: "above"}


LINES = [
    "",
    " ",
    "%time",
    "%given a",
    "%expect b",
    "%nonsense",
    "a b",
    "???",
    BEGIN,
    END,
    "### BEGIN SOLUTION",
]


@given(st.lists(st.sampled_from(LINES)))
def test_every_character_of_the_program_knows_its_place_in_the_cell(lines):
    text = "\n".join(lines)
    parsed = Cells("modal").session.parse(text)
    program = parsed.program
    assert len(program.text) + sum(line.end - line.start for line in parsed.other_lines) == len(text)
    for offset, character in enumerate(program.text):
        in_cell = parsed.offset_in_cell(offset)
        assert text[in_cell] == character
        assert program.place(offset).line == text.count("\n", 0, in_cell) + 1
