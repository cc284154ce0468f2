"""A rule's address names the cell or file, and the line, where it is written."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modal.programs import Maker
from support.cells import Cells
from support.pages import Page


def addresses(shown):
    return [(re.findall(r"\[(line.*)\]$", line) or [None])[0] for line in shown.outputs[-1].text.splitlines()]


def test_a_rule_of_this_cell_another_cell_and_a_file(cells, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my <lib>.modal").write_text("\n\n<> a b")
    cells.run("%run my <lib>.modal\n<> c d", id='an "id"')
    shown = cells.run("%rules\n\n<> e f", id="this")
    assert addresses(shown) == ["line 3 of my <lib>.modal", "line 2 of cell [1]", "line 3"]
    assert re.findall('itemprop="(.*?)"', shown.html) == [
        "file=my+%3Clib%3E.modal&amp;line=3",
        "cell=an+%22id%22&amp;line=2",
        "cell=this&amp;line=3",
    ]


@pytest.mark.parametrize(
    ("program", "lines"),
    [
        ("<> a b\n<> a c\n<> a b", [1, 2, 3]),
        ("?(?-) (like <> a b)\n<> a b", [2]),
        ("<> (set ?v) (<> x ?v)\n<> y 1\nset 2", [1, 2, None]),
        ("<> go (\n<> x 1)\ngo", [1, 2]),
        ("<> x 1\n>< x\n<> x 2", [3]),
        ("%dialect 2026\n<> (a comment)\n<> (f 2) 3", [3]),
    ],
)
def test_alike_nested_and_built_rules(cells, program, lines):
    cells.run(program)
    assert addresses(cells.run("%rules")) == [line and f"line {line} of cell [1]" for line in lines]


def test_an_address_has_the_number_that_its_cell_shows_now():
    page = Page("modal", ["<> a b", "%rules"])
    page.run_all()
    page.run(0)
    assert addresses(page.run(1)) == ["line 1 of cell [3]"]


def test_a_notice_links_to_both_rules_but_not_to_text_in_backticks(cells):
    cells.run("<> (line 1 ?x) a", id="old")
    shown = cells.run("<> (line 1 b) c", id="new")
    assert re.findall('itemprop="cell=(.*?)&', shown.html) == ["new", "old"]


def test_a_register_is_never_split_from_its_question_mark(cells):
    assert "<nobr>?x</nobr> <nobr>?&lt;</nobr>" in cells.run("%rules\n<> (f ?x ?<) a").html


@given(st.randoms(use_true_random=True))
def test_each_address_is_the_rules_own_line(random):
    cells, rules = Cells("modal"), Maker(random).rules()
    gaps = [random.randint(1, 3) for _ in rules]
    shown = cells.run("%rules" + "".join("\n" * gap + rule for gap, rule in zip(gaps, rules, strict=True)))
    assert addresses(shown) == [f"line {1 + sum(gaps[: at + 1])}" for at in range(len(rules))]
