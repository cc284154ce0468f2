"""`%lint`: each kind of finding, and the right programs that look like one."""

import re
from pathlib import Path

import pytest

from support.cells import Cells

TESTS = Path(__file__).parents[2]
LIB, PCF = ((TESTS / "examples" / name).read_text() for name in ("lib.modal", "pcf.modal"))
NAT = "<> ((plus z ?n)) ?n <> ((plus (s ?m) ?n)) ((s (plus ?m ?n)))\n"


def lint(*codes):
    cells = Cells("modal")
    for code in codes:
        cells.run(code)
    return cells.run("%lint").text


@pytest.mark.parametrize(
    ("rules", "finding"),
    [
        ("<> ((first (?a ?b))) ?y", "on line 1 of cell [1], writes `?y`, but its left side does not bind it"),
        ("<> (f ?x) (?(?y (?x ?y ?z)) a)", "writes `?z`"),
        ("<> (f ?x) (g ?rest)", "does not bind `?r`: a register is `?` and one character"),
        ("%dialect 2026\n<> (f ?left) (g ?lift)", "writes `?lift`, but its left side does not bind it"),
        (
            NAT + "<> ((triple ?x)) ((plus ?x ?x ?x))",
            "`(plus ?x ?x ?x)`, with 3 items after `plus`. Its rules take 2",
        ),
        ("%use std\n<> ((cube ?x)) ((mul ?x ?x ?x))", "with 3 items after `mul`"),
        ("<> (plus z ?n) ?n <> (f ?x) (g (plus ?x))", "with 1 item after `plus`"),
        (
            "%use std\n<> ((size ?t)) ((lenght ?t))",
            "writes `lenght`, which has no rule. Did you mean `length`?",
        ),
        ("%use std\n<> ((size ?t)) ((lenth ?t))", "Did you mean `length`?"),
        ("<> (count ()) 0 <> (count (?h ?t)) (s cuont ?t)", "Did you mean `count`?"),
        ("%use std\n<> ((f ?x)) ((add (sun ?x ?x) ?x))", "Did you mean `sub`?"),
        ("<> ((f ?x)) a\n<> ((f z)) b", "on line 2 of cell [1], can never fire: the older rule 00"),
        ("%use std\n<> ((not true)) no", "put `>< ((not true))` above it"),
        (NAT + "<> ((zero z)) yes <> ((zero ?n)) no", "`(zero (plus z z))`\n  Modal's answer: `no`"),
        ("%dialect 2026\n<> (pred (?n)) ?n\n<> (zero 0) yes\n<> (zero ?n) no", "evaluated first: `yes`"),
        (
            "%use std\n<> ((down (n 0))) done <> ((down ?k)) ((down (sub ?k (n 1))))",
            "Modal's answer: none after 5,000 steps",
        ),
    ],
)
def test_a_mistake_is_the_one_finding(rules, finding):
    report = lint(rules)
    assert report.startswith("1 problem found"), report
    assert finding in report


@pytest.mark.parametrize(
    "rules",
    [
        "",
        "%use std",
        "<> (let ?v) (?(?y (?y ?y)) ?v) <> (set ?v) (<> (get ?k) (?k ?v))",
        "<> (def ?n ?b) (<> (?n ?x) ?b) <> (fn ?n ?b) (def ?n ?b) <> setup (fn twice (?x ?x))",
        "<> (ask) (what? ? ??)",
        NAT + "<> ((eval (plus ?a ?b ?c))) ?a <> ((f ?x)) ((eval (plus ?x ?x ?x)))",  # data of the same name
        NAT + "<> (((?f ?a) ?b)) ((?f ?a ?b)) <> ((f ?x)) (((plus ?x) z))",  # currying
        NAT + "<> ((two ?x)) (?x ?x) <> ((f ?x)) ((plus (two ?x)))",
        NAT + "<> ((f ?.)) ((plus ?.))",
        "<> (?0 ?1 '?:) ?: <> ((at ?x)) ?x <> (f ?x) ((at ?x 1 '+))",
        "<> (plus z ?n) ?n <> (f ?x) ((plus ?x ?x ?x))",  # loose items may be left over
        "%use std\n<> ((f ?x)) ((fail ?x)) <> ((g ?x)) ((note ?x)) <> ((h ?x)) ((sum ?x ?x))",
        "%use std\n<> ((f ?x)) ((short ?x)) <> ((g ?x)) ((filler ?x ?x))",
        "%use std\n<> ((bad ?x)) ((error (not a number: ?x)))",
        "%use std\n<> ((ap (?f ?a) ?b)) ((?f ?a ?b)) <> ((f ?l)) ((twice (add (n 1)) ?l))",
        "%dialect 2026\n<> (- 0 ?a) (- ?a)",
        "<> (score ?x) ?x <> (show ?x) ((Score ?x) (scores ?x) (score: ?x))",
        "%grammar <e> (lenght <e>) z\n<> ((length ?x)) z <> ((f ?x)) ((lenght ?x))",
        NAT + "<> ((zero z)) yes <> ((zero (s ?n))) no",
        NAT + "<> ((f z)) z <> ((f ?n)) ?n",  # both ways give the same
        NAT + "<> ((eq ?x ?x)) yes <> ((eq ?x ?y)) no <> ((same (n ?a) (n ?b))) ((eq ?a ?b))",
    ],
)
def test_a_right_program_has_no_problem(rules):
    assert lint(rules).startswith("No problems found")


def test_a_witness_gives_the_answers_that_the_report_says():
    cells = Cells("modal")
    cells.run(LIB)
    found = re.findall(
        r"tape: `(.*)`\n.*answer: `(.*)`\n  With `(.*)` evaluated first: `(.*)`", cells.run("%lint").text
    )
    assert [tape.split()[0] for tape, *_ in found] == ["(same", "(lookup"]
    for tape, answer, call, other in found:
        assert cells.run(tape).result == answer != other
        assert cells.run(tape.replace(call, cells.run(call).result, 1)).result == other


@pytest.mark.parametrize(
    ("right", "wrong", "finding"),
    [
        ("((eval ?r ?t))", "((eval ?t))", "with 1 item after `eval`"),
        ("((efst (eval ?r ?p)))", "((efst (evl ?r ?p)))", "Did you mean `eval`?"),
        ("((t1 fix (typeof ?g ?f)))", "((t1 fix (typof ?g ?f)))", "Did you mean `typeof`?"),
        ("((val (clo ?r ?x ?b)))\n", "((val (clo ?g ?x ?b)))\n", "writes `?g`"),
    ],
)
def test_a_bug_among_a_hundred_rules(right, wrong, finding):
    assert PCF.count(right) == 1
    added = set(lint(LIB, PCF.replace(right, wrong)).split("\n")[1:]) - set(lint(LIB, PCF).split("\n"))
    assert [finding in line for line in added] == [True], added


@pytest.mark.slow
def test_of_the_examples_and_benchmarks_only_two_have_a_finding():
    paths = [*TESTS.glob("examples/*.modal"), *TESTS.glob("bench/*/*.modal")]
    reports = {path.name: lint(f"%steps 500\n%run {path}") for path in paths}
    # `recall` in memo.modal does fire too early on the witness, though its only caller avoids that.
    assert {name for name, text in reports.items() if "No problems" not in text} == {
        "lib.modal",
        "memo.modal",
    }


def test_it_changes_and_prints_nothing_and_escapes_the_rules():
    cells = Cells("modal")
    cells.run("<> ((say ?:)) (?: a) <> ((set ?v)) (<> v ?v a) <> ((f a)) <b> <> ((f ?x)) <i>")
    rules, shown = cells.run("%rules").text, cells.run("%lint")
    assert ("`<i>`" in shown.text, "<i>" in shown.html, shown.stdout) == (True, False, "")
    assert cells.run("%rules").text == rules


def test_a_long_report_says_what_it_left_out():
    report = lint("\n".join(f"<> (f{n} ?x) ?y" for n in range(100))).split("\n")
    assert (report[0], len(report), report[-1]) == (
        "100 problems found in 100 rules.",
        32,
        "These are the first 30.",
    )
