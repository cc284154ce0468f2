"""Hints about slips, and the picture of a wrong answer."""

from xml.etree import ElementTree

import pytest


@pytest.mark.parametrize("slip", ["haats", "hts", "htas", "hets", "Hats", "hatss"])
def test_a_slip_in_a_name_gets_a_hint_and_the_same_result(cells, slip):
    cells.run("%define hats\nhh hh")
    shown = cells.run(f"bd,\n{slip}")
    assert f"`{slip}` on line 2 is a plain value. Did you mean the name `hats`?" in shown.text
    assert shown.result == f'[["bd", "{slip}"]]'


def test_a_slip_in_a_lookup_key(cells):
    assert "Did you mean the lookup key `bass`?" in cells.run('%lookup {"bass": 36}\nbas').text


@pytest.mark.parametrize(
    "word", ["hats", "hat", "verse2", "verse", "cat", "A", "other", "bass", "bd cats", "huts dogs"]
)
def test_no_hint_on_a_word_that_is_good_as_it_is(cells, word):
    for name in "hats", "verse1", "car", "a", "base":
        cells.run(f"%define {name}\nhh")
    assert "Did you mean" not in cells.run(f'%lookup {{"bass": 36}}\n{word}').text


def test_two_typos_get_two_hints(cells):
    cells.run("%define hats\nhh hh")
    assert cells.run('%lookup {"bass": 36}\nhaats, c4 bas').text.count("Did you mean") == 2


def test_a_key_that_no_pattern_can_reach_is_not_suggested(cells):
    assert "Did you mean" not in cells.run('%lookup {"hi-hat": 42}\nhihat').text


def outlined(shown):
    """For the wanted and the found table, the row and column of each outlined cell."""
    page = ElementTree.fromstring(f"<p>{shown.outputs[-1].html}</p>")
    return [
        {(row[0].text, at) for row in table for at, cell in enumerate(row) if "dashed" in cell.get("style")}
        for table in page.iter("table")
    ]


@pytest.mark.parametrize(
    ("expected", "pattern", "sentence", "cells_marked"),
    [
        (
            '[["a"], [], ["b"]]',
            "a b ~",
            "Bucket 2 holds `b`, and should hold nothing",
            [{("b", 2), ("b", 3)}] * 2,
        ),
        ('[["a", 1.0]]', "1, a", "Only the order differs", [{("a", 1), ("1", 1)}] * 2),
        ('[["a"], ["b"]]', "a ~ b ~", "right times, but in 4 buckets where 2 should be", [set(), set()]),
        ('[["a"], ["a"]]', "a*4", "Found 4 buckets where 2 should be", [set(), {("a", 2), ("a", 4)}]),
        ("[]", "a", "Found 1 bucket where 0 should be", [{("a", 1)}]),
        ('[["<b>"]]', "a", "should hold `<b>`", [{("<b>", 1), ("a", 1)}] * 2),
        (str([[1]] * 300), "1*200 ~ 1*99", "Bucket 201 holds nothing", [{("1", 9)}] * 2),
    ],
)
def test_a_wrong_answer_is_shown_beside_the_wanted_one(cells, expected, pattern, sentence, cells_marked):
    shown = cells.attempt(f"%expect {expected}\n{pattern}")
    assert "differs" in str(shown.error)
    assert sentence in shown.text
    assert outlined(shown) == cells_marked


@pytest.mark.parametrize("expected", ["a b", "[1]", "{}", "[[NaN]]", "[" * 5000])
def test_what_is_not_buckets_is_compared_as_text(cells, expected):
    shown = cells.attempt(f"%expect {expected}\na")
    assert "differs" in str(shown.error)
    assert "Wanted" not in shown.html


@pytest.mark.parametrize("cell_id", [None, "1"])
def test_cases_use_the_cells_definition(cells, cell_id):
    cases = '%given x\n%expect [["a"], ["b"]]\n%given x, c\n%expect [["a", "c"], ["b"]]\n'
    wrong = cells.attempt(f"%define x\n{cases}a c", id=cell_id)
    assert "0 of 2 cases" in wrong.text
    assert "Bucket 2 holds `c`, and should hold `b`." in wrong.text
    assert "2 of 2 cases" in cells.run(f"%define x\n{cases}a b", id=cell_id).text
    assert "2 of 2 cases" in cells.run(cases).text
