"""`%grammar`, `%forall` and `%law`."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ipymotley.markup import Tone
from modal import twin
from support.cells import Cells
from support.kernel import Kernel

NAT = """%limit trials 60
%grammar <nat> z (s <nat>)
<> ((plus z ?n)) ?n
<> ((plus (s ?m) ?n)) ((s (plus ?m ?n)))"""
X, XY = "%forall ?x <nat>\n", "%forall ?x ?y <nat>\n"


@pytest.fixture
def cells():
    cells = Cells("modal")
    cells.run(NAT)
    return cells


def test_a_failure_shows_both_results_and_the_next_cell_explains_that_input(cells):
    shown = cells.attempt(XY + "%law (plus ?x ?y) == ?y")
    assert "fails for ?x = (s z), ?y = z" in str(shown.error)
    assert "Left side: (plus (s z) z) => (s z)\nRight side: z => z" in shown.text
    assert Tone.DIFFERS.value in shown.html
    assert "(plus (s z) z) => (s z)" in cells.run("%calls").text


def test_the_side_that_is_stuck_is_the_one_explained(cells):
    assert (
        "right side"
        in cells.error(X + "%law ?x == (pred (plus ?x z))\n<> ((pred (s ?n))) ?n").split("\n")[-1]
    )
    assert "`(pred z)`" in cells.run("%why").text


def test_a_large_failure_is_shrunk(cells):
    rules = """<> ((f (cons ?a (cons ?b (cons ?c (cons (n 1) (cons ?d ?t))))))) no
    <> ((f nil)) yes <> ((f (cons ?h ?t))) ((f ?t))"""
    error = cells.error(f"%use std\n%limit trials 1000\n%forall ?l <list>\n%law (f ?l) == yes\n{rules}")
    assert "?l = (cons (n 0) (cons (n 0) (cons (n 0) (cons (n 1) (cons (n 0) nil)))))" in error


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (
            "%forall ?x <nta>\n%law (plus ?x z) == ?x",
            r"line 1: there is no grammar `<nta>`.*Did you mean `<nat>`",
        ),
        ("%grammar <a> (f <b>)\n%forall ?x <a>\n%law ?x == z", r"no grammar `<b>`.*Define it with"),
        (X + "%law (plus ?x ?y) == ?x", "line 2: `\\?y` has no grammar"),
        ("%grammar <a> (f <b>)\n%grammar <b> <a>", "has no finite item"),
        (f"%grammar <w> z ({'<w> ' * 100})", "more than 30 names"),
        ("%forall ?x, ?y <nat>\n%law z == z", "registers and then their grammar"),
        ("%grammar <number> 1", "built in"),
        ("%grammar nat z", "a name such as"),
        ("%forall <nat> ?x\n%law z == z", "registers and then their grammar"),
        (X + "%law (plus ?x z) = ?x", "one `==`"),
        (X + "%law (plus ?x z == ?x", "line 2: found a `\\(`"),
        (X + "%law (times ?x) == (times ?x)", "no rule fired"),
        (X + "%law (plus ?x z) (plus ?x z) == <nat>", "not in `<nat>`"),
        (
            X + "%law (f ?x) == z\n<> ((f z)) z <> ((f ?n)) ((f ?n))",
            r"for \?x = \(s z\).*did not run to its end",
        ),
        (X + "%limit 500\n%law (f ?x) == z\n<> ((f ?n)) ((f (s ?n)))", r"for \?x = z.*keeps growing"),
        ("%use std\n%forall ?x <int>\n%law (div ?x ?x) == (n 1)", r"\?x = \(n 0\).*division by zero"),
    ],
)
def test_an_error_names_its_cause(cells, code, message):
    assert re.search(message, cells.error(code), re.DOTALL)


def test_the_rules_that_no_trial_of_the_cell_reached_are_named(cells):
    cells.run("<> ((plus infinity ?n)) infinity <> ((minus ?a ?b)) ?a")
    text = cells.run(X + "%law (plus z ?x) == ?x\n%law (plus ?x z) == ?x").text
    assert text.split("\n")[-2:] == [
        "No input reached this rule. The grammar may need another item.",
        "02 (plus infinity ?n)  [line 1 of cell [2]]",
    ]


def test_trials_print_nothing_and_change_nothing(cells):
    cells.run("<> ((f ?:)) (?: <> new rule ok)")
    shown = cells.run(X + "%law (f ?x) == (f ?x)")
    assert (shown.stdout, shown.result, len(shown.outputs)) == ("", "", 1)
    assert cells.run("new").result == "new"


def test_grammars_add_up_in_a_cell_and_a_later_cell_replaces_them(cells):
    law = "%forall ?x ?y <d>\n%law (plus z (?x ?y)) == (?x ?y)"
    cells.run("%grammar <d> a <e>\n%grammar <d> b\n%grammar <e> c a")
    assert "holds for 9 inputs, which is all that there are" in cells.run(law).text
    cells.run("%grammar <d> a b")
    assert "holds for 4 inputs" in cells.run(law).text
    assert "holds for 9 inputs" in cells.run(f"%undo\n{law}").text


def test_numbers_suit_the_dialect(cells):
    assert "?k = -1" in cells.error("%use std\n%forall ?k <number>\n%law (less (n ?k) (n 0)) == false")
    cells.run("%dialect 2026\n<> (add 0 ?b) ?b\n<> (add (?a) ?b) (add ?a (?b))")
    assert "holds for" in cells.run("%forall ?a ?b <number>\n%law (add ?a ?b) == <number>").text
    assert "?a = 1" in cells.error("%forall ?a <number>\n%law (add ?a ?a) == ?a")


def test_a_law_is_an_exercise_that_a_list_of_cases_cannot_pass(cells):
    exercise = X + "%given (dbl z)\n%expect z\n%law (dbl ?x) == (plus ?x ?x)\n"
    assert "An exercise" in cells.run(exercise + "???").text
    assert "?x = (s z)" in cells.error(exercise + "<> ((dbl z)) z")
    assert "holds for 60" in cells.run(exercise + "<> ((dbl z)) z <> ((dbl (s ?n))) ((s (s (dbl ?n))))").text


SIDES = st.recursive(
    st.sampled_from(["z", "?x", "?y"]),
    lambda inner: st.builds("(s {})".format, inner) | st.builds("(plus {} {})".format, inner, inner),
    max_leaves=4,
)


@settings(max_examples=settings().max_examples // 5)
@given(SIDES, SIDES)
def test_the_verdict_and_the_counterexample_agree_with_the_twin(left, right):
    def differs(x, y):
        tapes = (f"{rules} {side.replace('?x', x).replace('?y', y)}" for side in (left, right))
        return len({twin.Twin([]).run(tape, 1000) for tape in tapes}) == 2

    cells, rules = Cells("modal"), NAT.split("\n", 2)[2]
    cells.run(NAT)
    error = str(cells.attempt(f"{XY}%law (plus z {left}) == {right}").error)
    small = ["z", "(s z)", "(s (s z))"]
    assert ("fails" in error) == any(differs(x, y) for x in small for y in small)
    if "fails" in error:
        values = dict(re.findall(r"\?(.) = ([^,\n]+)", error.split("fails")[1].split("\n")[0]))
        assert differs(values.get("x", "z"), values.get("y", "z"))


@pytest.mark.slow
def test_a_long_law_shows_its_progress_and_can_be_stopped(tmp_path):
    with Kernel("modal", tmp_path) as kernel:
        kernel.run(NAT)
        code = f"%limit trials 10000000\n{XY}%law (plus ?x ?y) == (plus ?y ?x)"
        reply = kernel.run(code, interrupt=lambda reply: "of 10,000,000 inputs" in reply.text)
        assert re.search(r"interrupted after the law on line 3 had held for [\d,]+ inputs", reply.error)
        assert kernel.run("(plus z z)").result == "z"
