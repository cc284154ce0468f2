"""A tree that is doubled 30 times takes little memory, but no step may walk its billion words."""

from functools import reduce

import pytest

from support.cells import Cells
from support.pages import Page


def doubled(use, seed="a", times=30):
    """A program in which the rule `use` gets the vast tree, after `double z`."""
    return f"<> (double (s ?n) ?v) (double ?n (?v ?v))\n{use}\ndouble {'(s ' * times}z{')' * times} {seed}"


@pytest.fixture
def modal():
    cells = Cells("modal")
    cells.run("%limit tape 20000")
    return cells


@pytest.mark.parametrize(
    ("use", "seed"),
    [
        ("<> (double z ?^) ?^", "a"),
        ("<> (double z ?^) ?^", "()"),
        ("<> (double z ?:) ?:", "a"),
        ("<> (double z ?v) a?v", "a"),
        ("<> (double z ?v) (?(?x ?v) 1)", "?x"),
        ("<> (double z ?v) (?(?: ?v) 1)", "?:"),
        ("<> (double z ?v) (?(?~ ?v) Any)", "?x"),
        ("<> (double z ?v) (<> ?v ok)", "a"),
        ("<> (double z ?v) (>< ?v)", "a"),
    ],
)
def test_a_step_that_needs_all_of_it_reaches_the_limit(modal, use, seed):
    assert "`%limit tape" in modal.error(doubled(use, seed))


@pytest.mark.parametrize(
    "use", ["<> (double z ?v) (?((?v) ok) ?v)", "<> (eq ?a ?a) ok <> (double z ?v) (eq (?v) (?v))"]
)
def test_matching_compares_each_shared_part_once(modal, use):
    assert modal.run(doubled(use)).result == "ok"


def test_a_rule_that_holds_it_can_be_listed_and_judged():
    page = Page("modal", [doubled("<> (double z ?v) (<> k ?v)"), "%rules", "k", "x"])
    page.run(0)
    assert "…" in page.run(1).text
    page.run(3)
    assert page.stale() == {2: "not run", 3: "above"}


def test_a_left_side_of_thousands_of_registers_matches():
    cells = Cells("modal")
    cells.run(doubled("<> (double z ?v) (<> (try ?v) ok)", "?x", times=11))
    tree = reduce(lambda half, _: f"({half} {half})", range(11), "a")
    assert cells.run(f"try {tree}").result == "ok"
    assert cells.run(f"try {tree.replace('a', 'b', 1)}").result.startswith("try")
