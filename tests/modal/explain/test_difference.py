"""What a failed exercise shows, and how `%why` and `%rules` follow it up."""

import html
import re

import pytest

from ipymotley.markup import Tone


def marked(shown, tone):
    """The text of all that has this tone. A bracket or a number has markup of its own inside."""
    parts = re.findall(f'{re.escape(tone.value)}">(.*?)</span>', shown.html)
    return html.unescape(re.sub("<[^>]*>", "", "".join(parts)))


@pytest.mark.parametrize(
    ("wanted", "found", "missing", "extra"),
    [
        ("(a b c)", "(a <x> c)", "b", "<x>"),
        ("a b", "(a b)", "", "()"),
        ("(s (s z))", "s (s (z))", "()", "()"),
        ("(f (a))", "(f (a) (b (c)))", "", "(b (c))"),
    ],
)
def test_what_differs_is_marked(cells, wanted, found, missing, extra):
    shown = cells.attempt(f"%expect {wanted}\n{found}")
    assert (marked(shown, Tone.MATCHED), marked(shown, Tone.DIFFERS)) == (missing, extra)


@pytest.mark.slow
def test_numbers_are_compared_as_numbers(cells):
    shown = cells.attempt("%dialect 2026\n%expect (n 30000)\n(n (30000))")
    assert (marked(shown, Tone.MATCHED), marked(shown, Tone.DIFFERS)) == ("30000", "30001")


@pytest.mark.parametrize(
    ("program", "cause"),
    [
        ("<> lunch soup and bread\nlunch", "Did you mean `<> lunch (soup and bread)`?"),
        ("<> twice ?x (?x ?x)\ntwice a", "Did you mean `<> (twice ?x) (?x ?x)`?"),
        ("<> swap ?a ?b ?b ?a\nswap a b", "Did you mean `<> (swap ?a ?b) (?b ?a)`?"),
        ("<> (swap ?a ?b) ?b ?a\nswap a b", "Did you mean `<> (swap ?a ?b) (?b ?a)`?"),
        ("<> (swap ?a ?b) (?b ?c)\nswap a b", "Rule 00 on line 2 writes `?c` as it stands"),
        (
            "<> a b\n<> (pair (?x ?y)) ?x\na pair (1 2 3)",
            "Rule 01, `pair (?x ?y)`, on line 3, never fired. "
            "It comes nearest at `pair (1 2 3)`: wanted a tree of 2 items, found 3.",
        ),
        ("<> a 1 <> b 2 <> c 3 <> d 4 <> e 5\nz", "2 more rules of this cell never fired."),
    ],
)
def test_the_likely_cause_is_named(cells, program, cause):
    assert cause in cells.attempt("%expect right\n" + program).text


def test_a_rule_and_its_tape_on_one_line_is_no_slip(cells):
    assert "Did you mean" not in cells.attempt("%expect c\n<> a b a").text


def test_a_case_names_the_cells_rules_and_else_the_nearest_of_the_others(cells):
    assert (
        "Rule 00, `len ()`, on line 3, never"
        in cells.attempt("%given len (a)\n%expect 1\n<> (len ()) 0").text
    )
    cells.run("<> (add (s ?x) ?y) (s (add ?x ?y))")
    assert "nearest to `add (succ z) z`, which is stuck" in cells.attempt("%expect two\nadd (succ z) z").text


def test_why_explains_the_failed_cell_and_can_be_narrowed(cells):
    cells.run("<> (a 1) x <> (b 2) y")
    cells.error("%expect z\n<> (b 4) z\nb 3")
    assert cells.run("%why 2").text.splitlines() == [
        "About cell [2], which failed.",
        "02 `b 4` at `b 3`: wanted `4`, found `3`  [line 2 of cell [2]]",
    ]
    assert [line[:2] for line in cells.run("%why b").text.splitlines()[1:]] == ["01", "02"]
    assert "There is no rule 07" in cells.run("%why 07").text
    assert "expected one word" in cells.error("%why (a 1)")


def test_rules_can_be_narrowed_to_a_word(cells):
    cells.run("<> (fizz 1) x <> b fizz <> c d")
    assert [line[:2] for line in cells.run("%rules fizz").text.splitlines()] == ["00", "01"]
    assert cells.run("%rules 1").text.startswith("00")
    assert cells.run("%rules 02").text.startswith("02")
    assert cells.run("%rules fizzz").text == "No rule has the word `fizzz`. Did you mean `fizz`?"


def test_a_paused_run_is_named_as_the_cause(cells):
    text = cells.attempt("%steps 2\n%expect d\n<> c d <> a b c").text
    assert "paused before its end" in text
    assert "never fired" not in text
