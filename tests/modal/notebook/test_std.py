"""Modal's `std`: its laws, its answers beside Python's, and the names that it promises."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modal_kernel.language import Modal
from support.cells import Cells

LAWS = """\
(not (and ?p ?q)) == (or (not ?p) (not ?q))
(equal ?p ?q) == (if ?p ?q (not ?q))
(sub (add ?a ?b) ?b) == ?a
(mul ?a (add ?b (n 1))) == (add (mul ?b ?a) ?a)
(if (equal ?b (n 0)) ?a (add (mul (div ?a ?b) ?b) (rem ?a ?b))) == ?a
(add (min ?a ?b) (max ?a ?b)) == (add ?a ?b)
(less (max ?a ?b) (min ?a ?b)) == false
(cons (head (cons ?a ?l)) (tail (cons ?b ?m))) == (cons ?a ?m)
(length (append ?l ?m)) == (add (length ?l) (length ?m))
(reverse (append ?l ?m)) == (append (reverse ?m) (reverse ?l))
(fold cons nil ?l) == ?l
(map even (reverse ?l)) == (reverse (map even ?l))
(member ?a (filter even ?l)) == (and (even ?a) (member ?a ?l))
(length (range ?a ?b)) == (max (n 0) (sub ?b ?a))
(sort (append ?l ?m)) == (sort (append ?m ?l))
(sort ?l) == <list>
(equal (lookup-or ?a (map entry ?l)) ?a) == (or (member ?a ?l) (equal ?a (n 0)))
(equal ?l ?m) == (equal (reverse ?m) (reverse ?l))"""
HELPERS = """<> ((even ?k)) ((equal (rem ?k (n 2)) (n 0))) <> ((entry ?k)) ((pair ?k ?k))
<> ((lookup-or ?k ?l)) ((value (lookup ?k ?l))) <> ((value none)) ((n 0)) <> ((value (some ?v))) ?v"""
FORALL = "%forall ?p ?q <bool> ?a ?b <int> ?l ?m <list>\n"


@pytest.fixture(scope="module")
def cells():
    cells = Cells("modal")
    cells.run(f"%use std\n%limit trials 100\n{HELPERS}")
    return cells


@pytest.mark.parametrize("law", LAWS.splitlines())
def test_a_law(cells, law):
    assert "holds for" in cells.run(f"{FORALL}%law {law}").text


@pytest.mark.parametrize("law", LAWS.splitlines())
def test_every_rule_waits_for_its_arguments(cells, law):
    left = law.partition(" == ")[0]
    delayed = re.sub(r"\?.", r"(if (not false) \g<0> nil)", left)
    assert "holds for" in cells.run(f"%limit trials 15\n{FORALL}%law {delayed} == {left}\n").text
    cells.run("%limit trials 100")


def as_list(numbers):
    return "".join(f"(cons (n {number}) " for number in numbers) + "nil" + ")" * len(numbers)


@given(st.lists(st.integers(), max_size=6))
def test_sort_and_fold_agree_with_python(cells, numbers):
    found = cells.run(f"(sort {as_list(numbers)}) (fold add (n 0) {as_list(numbers)})").result
    assert found == f"{as_list(sorted(numbers))} (n {sum(numbers)})"


def test_names_can_be_compared(cells):
    assert cells.run("(equal 'red 'red) (member 'red (cons 'blue nil))").result == "true false"


def test_the_reference_lists_exactly_its_public_words():
    page = (Path(__file__).parents[3] / "docs" / "modal-std.md").read_text("utf-8")
    listed = {
        word for row in re.findall(r"^\| (`.*?) \|", page, re.M) for word in re.findall(r"`\((\w+) ", row)
    }
    assert listed - {"n", "cons", "pair", "some"} == set(
        re.findall(r"^<> \(\((\w+) ", Modal.std.read_text("utf-8"), re.M)
    )
