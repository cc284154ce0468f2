"""The 2026 dialect: its programs, and how it lives beside the other in a notebook."""

import pytest

from ipymotley.language import Draft, Effect
from modal_kernel.language import Modal

SUM = "<> (sum (?a) ?b) (sum ?a (?b))\n<> (sum 0 ?b) ?b\n"


@pytest.fixture
def cells(cells):
    cells.run("%dialect 2026")
    return cells


ANSWERS = {
    "numbers are nested zeros": (SUM + "(sum 1 2) -1 2x 00", "(((0))) -1 2x 0"),
    "sides are kept whole": ("<> (a) (b c)\n(a) a", "(b c) a"),
    "a comment ends with its line": ("<> (a note)\n<>\n(a note)", "(a note)"),
    "a line goes on inside parentheses": ("<> (a\nb) c\n(a b)", "c"),
    "a written definition ends with its line too": ("<> (def) <>\n(def) (a)\n(a)", "(a)"),
    "a register is a whole word": ("<> (f ?one ?) (? x?one ?one ?ones)\n(f a b)", "(b x?one a ?ones)"),
    "a register needs an item": ("<> (?x) one\n() (a)", "() one"),
    "a bare register takes only a tree": ("<> ?x tree\na (b)", "a tree"),
    "nothing else is special": ("<> (f ?* ?~) (?* ?~)\n(f ab c) >< ?(a b)", "(ab c) >< ? (a b)"),
}


@pytest.mark.parametrize(("program", "answer"), ANSWERS.values(), ids=ANSWERS)
def test_answer(cells, program, answer):
    assert cells.run(program).result == answer


def test_a_rule_prints_its_left_sides_binding_once(cells):
    shown = cells.run(r"<> (say ?:) (?: ?:) (say a\qb\n) (say 12) (say (a (b) ()))")
    assert shown.stdout == "a b\n123"


def test_a_word_on_the_left_gets_a_warning(cells):
    warning = "Rule 01 on line 2 can never fire: only a tree is ever rewritten, and `0` is a word."
    assert cells.run("<> (a) b\n<> 0 zero").text == warning


@pytest.mark.slow
def test_a_large_number_is_read_matched_printed_and_shown(cells):
    shown = cells.run("<> (is 50000) (say 50001)\n<> (say ?:) (?:)\n<> (up ?n) (?n)\n(is (up 49999))")
    assert shown.stdout == "50001"
    assert ">50002<" in shown.html and shown.result == "(" * 50002 + "0" + ")" * 50002
    assert "<> (is 50000) (say 50001)  [fired 1]" in cells.run("%rules").text
    assert "wanted `50000`, found `49999`" in cells.run("%why\n(is 49999)").text


@pytest.mark.parametrize("numbers", ["a\n2000001", "1000000\n1000000", "a\n" + "9" * 5000])
def test_numbers_count_toward_the_tape_before_they_are_built(cells, numbers):
    assert cells.error(numbers).startswith("line 2: reached the limit of 4,000,000 characters")


def test_expect_reads_numbers_either_way(cells):
    for expected in ["(n 3)", "(n (((0))))", "( n (2) )"]:
        cells.run(f"%expect {expected}\n(n 3)")
    for expected in ["(n 2)", "(n 3", "(n 99999999999)"]:
        assert cells.attempt(f"%expect {expected}\n(n 3)").error.title == "Not as expected"


def test_a_trace_has_zeros_in_its_text_and_numbers_in_its_table(cells):
    shown = cells.run(f"%trace\n<> (a note)\n{SUM}a\n(sum 1 2)\nb")
    assert shown.outputs[0].text.splitlines() == [
        ".. a (sum (0) ((0))) b",
        "00 a (sum 0 (((0)))) b",
        "01 a (((0))) b",
    ]
    assert ">(sum 0 3)</span>" in shown.html


def test_each_dialect_keeps_its_own_rules_numbers_and_counts(cells):
    cells.run("<> (a) (new)\n(a)")
    shown = cells.run("%dialect 2024\n>< ((a)) <> ((a)) old (a) (a)")
    assert "1 rule of the 2026 dialect will be kept, but not used until `%dialect 2026`." in shown.text
    assert shown.result == "old old"
    assert cells.run("%rules").text == "00 <> ((a)) old  [fired 2]  [line 2 of cell [3]]"
    assert (
        cells.run("%dialect 2026\n%rules").outputs[-1].text
        == "00 <> (a) (new)  [fired 1]  [line 1 of cell [2]]"
    )


def test_a_paused_program_goes_on_in_its_own_dialect(cells):
    cells.run(f"%steps 3\n{SUM}(sum 2 2)")
    assert cells.run("%dialect 2024\n%continue").result == "((((0))))"


def test_the_magic_names_the_dialect_and_refuses_others(cells):
    assert cells.run("%dialect").text == "The 2026 dialect is in force."
    assert "expected `2024` or `2026`" in cells.error("%dialect 2025")
    assert "has no events" in cells.error("%event (Tic 0)\n(a)")
    assert cells.run("%reset\n%dialect").outputs[-1].text == "The 2024 dialect is in force."


def test_tab_and_shift_tab_know_the_dialect(cells):
    cells.run("<> (fizz ?first) 3")
    assert list(cells.complete("(fi‸)").choices) == ["fizz"]
    assert list(cells.complete("<> (a ?rest) (?r‸)").choices) == ["?rest"]
    assert "`?*x`: A register" in cells.inspect("?*x").text
    assert "inside 3 pairs" in cells.inspect("3").text


@pytest.mark.parametrize(
    ("text", "in_2024", "in_2026"),
    [
        ("<> (a note)\n<> (a) (b)", Effect.UNKNOWN, Effect.FIXED),
        ("<> (a)\n(b)", Effect.FIXED, Effect.UNKNOWN),
        (">< a ?*", Effect.UNKNOWN, Effect.NONE),
        ("99999999999", Effect.NONE, Effect.UNKNOWN),
    ],
)
def test_what_a_cell_would_change_depends_on_the_dialect(cells, text, in_2024, in_2026):
    state = cells.session.machine.snapshot()
    found = [Modal.changes.effect(state, Draft(text, choices={"dialect": year})) for year in ("2024", "2026")]
    assert found == [in_2024, in_2026]
