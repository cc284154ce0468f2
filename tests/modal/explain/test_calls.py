"""`%calls`, `%trace WORD`, `%profile` and stepping over, on examples and against the twin."""

import re
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ipymotley.stepping import call_tree
from modal import twin
from modal.programs import Maker, makers
from modal_kernel.explain.steps import calls
from support.cells import Cells
from support.watching import Watcher

SUM = """<> ((sum z ?a)) (?a)
<> ((sum (s ?n) ?a)) ((sum ?n (up ?a)))
<> ((up ?a)) ((s ?a))
<> ((twice ?n)) ((pair (sum ?n ?n) end))"""
STEPS = 40


def report(shown):
    return shown.outputs[-1].text.splitlines()


def test_calls_nest_and_tail_calls_form_a_list(cells):
    cells.run(SUM)
    assert report(cells.run("%calls\n(twice (s (s z)))")) == [
        "(twice (s (s z))) => (pair (s (s (s (s z)))) end)    6 steps",
        "  (sum (s (s z)) (s (s z))) => (s (s (s (s z))))    5 steps",
        "    (sum (s z) (up (s (s z)))) => (s (s (s (s z))))    4 steps",
        "    (sum z (up (up (s (s z))))) => (s (s (s (s z))))    3 steps",
        "    (up (up (s (s z)))) => (s (s (s (s z))))    2 steps",
        "      (up (s (s z))) => (s (s (s z)))    1 step",
    ]
    assert [line.split(" =>")[0] for line in report(cells.run("%calls up"))] == [
        "(up (up (s (s z))))",
        "  (up (s (s z)))",
    ]
    assert report(cells.run("%calls pair")) == ["No call starts with `pair`."]


@pytest.mark.parametrize("magic", ["%calls", "%calls cat", "%trace", "%trace cat"])
def test_finding_nothing_in_one_case_says_nothing_about_the_others(cells, magic):
    cells.run("<> cat dog")
    assert "only one run" in cells.run(f"{magic}\n%given cat\n%expect dog\n%given x\n%expect x").text
    assert "only one run" not in cells.run(f"{magic}\nx").text


def test_definitions_and_comments_are_no_calls_but_a_lambda_is(cells):
    shown = cells.run("%calls\n?(?-) (a note) <> go (<> a b ?(?x (?x ?x)) a) go")
    assert report(shown) == [
        "go => b b    5 steps",
        "  ?(?x (?x ?x)) a => b b    3 steps",
        "    a => b    1 step",
        "    a => b    1 step",
    ]


def test_a_postfix_call_is_found_by_its_rules_word(cells):
    assert report(cells.run("%calls swap\n<> (?a ?b swap) (?b ?a)\n1 2 swap")) == [
        "1 2 swap => 2 1    1 step"
    ]


@pytest.mark.parametrize(
    ("cell", "last_line"),
    [
        ("<> go (a calc 1 / 0) <> (calc ?0 ?: ?1) ?:\ngo", "  calc 1 / 0    the run stopped here"),
        ("%limit 3\n<> x y <> y x x", "x    not finished after 1 step"),
        ("%given b\n%expect c\n%given a\n%expect b\n<> a b <> b d", "b => d    1 step"),
    ],
)
def test_a_run_that_fails_is_shown_in_its_own_cell_and_in_the_next(cells, cell, last_line):
    shown = cells.attempt("%calls\n" + cell)
    assert shown.error
    assert last_line in shown.text.splitlines()
    assert report(cells.run("%calls"))[-1] == last_line


def test_with_no_run_it_says_so(cells):
    assert (
        cells.run("%calls").text
        == "No program has run, or the last one was undone, so there is nothing to show."
    )
    cells.error("(a")
    assert "The program of cell [2] did not run" in cells.run("%profile").text
    assert "expected one word" in cells.error("%calls (a b)")


def test_replaying_prints_and_asks_nothing(cells):
    shown = cells.run("%calls\n<> (ask ?~) (say ?~) <> (say ?:) ?:\nask in", answers=["hi\n", "again\n"])
    assert (shown.stdout, report(shown)[-1]) == ("hi", "  say hi =>    1 step")
    assert cells.run("%calls").stdout == ""


@pytest.mark.slow
def test_a_long_run_stays_small_and_says_what_it_left_out(pcf, monkeypatch):
    monkeypatch.setattr(call_tree, "MAX_STEPS", 3000)
    shown = pcf().run("%calls\n(run (app fib (n 10)))")
    assert re.fullmatch(r"This covers only the first 3,000 of [\d,]+ steps\.", report(shown)[-2])
    assert re.match(r"\d+ of 3,000 calls are shown", report(shown)[-1])
    assert len(shown.html) < 300_000
    assert shown.html.count("<details open") < call_tree.MAX_UNFOLDED_LINES


@pytest.mark.parametrize(
    ("old", "new", "word", "clue"),
    [
        ("((calc - ?a ?b))", "((calc - ?b ?a))", "sub", "(sub (n 3) (n 1)) => (n -2)"),
        (
            "(?o ?a ?b)))\n<> ((eval ?r (if",
            "(?o ?b ?a)))\n<> ((eval ?r (if",
            "eop",
            "(eop less (val (n 3)) (val (n 1))) => (val true)",
        ),
    ],
)
def test_a_planted_bug_that_gives_a_wrong_value_shows_in_the_calls_of_one_word(pcf, old, new, word, clue):
    cells = pcf(old, new)
    assert cells.run("(run (app fact (n 3)))").result != "((n 6) : int)"
    assert clue in "\n".join(report(cells.run(f"%calls {word}"))[:5])


def test_a_trace_of_one_word(cells):
    cells.run("<> a b <> c d <> d e <> (keep ?x) (kept ?x)")
    shown = cells.run("%trace d\na c keep f")
    assert shown.outputs[0].text.splitlines() == [
        "01 b d keep f",
        "02 b e keep f",
        "`d` is involved in 2 of 4 steps.",
    ]
    assert cells.run("%trace f\na c keep f").outputs[0].text.startswith("03 b e kept f\n")
    assert "none of 1 step" in cells.run("%trace q\na").text


def test_a_profile_covers_every_case_once_and_counts_the_rules_that_did_not_fire(cells):
    cells.run("<> rare x\n<> often y\n<> unused z")
    cells.run("rare rare rare")
    shown = cells.attempt("%profile\n%given often\n%expect wrong\n%given rare often often\n%expect x y y")
    assert report(shown) == [
        "4 steps. 2 rules fired.",
        "3  75%  01 often  line 2 of cell [1]",
        "1  25%  00 rare   line 1 of cell [1]",
        "1 rule did not fire.",
    ]
    assert report(cells.run("%profile")) == report(shown)


@pytest.mark.slow
def test_step_over_and_out_follow_the_calls(kernels):
    kernels("modal").run("%reset\n" + SUM)
    watch = Watcher(kernels("modal"), "%watch\n(twice (s (s z))) (up z)")
    assert [watch.leave(step, 0) for step in range(8)] == [1, 7, 7, 4, 5, 7, 7, 7]
    assert [watch.leave(step, 1) for step in (6, 3, 1)] == [7, 7, 7]
    watch = Watcher(kernels("modal"), "%watch\n<> go ((twice z) (up z) (up z)) go")
    assert (watch.leave(3, 0), watch.leave(4, 0), watch.leave(4, 1), watch.leave(5, 0)) == (5, 5, 5, 6)


@dataclass
class OpenCall:
    text: str
    first_step: int
    tree: list
    start: int
    end: int
    result: str | None = None
    steps: int = 0

    def holds(self, tree, start, end):
        if tree is self.tree:
            return self.start <= start and end <= self.end
        return any(contains(item, tree) for item in self.tree[self.start : self.end])


def contains(item, tree):
    return item is tree or (type(item) is list and any(contains(inner, tree) for inner in item))


class Observed(twin.Twin):
    """Counts each rule's firings, and follows calls in the plainest way: by indexes into nested lists."""

    def __init__(self):
        super().__init__([])
        self.calls, self.open, self.fired = [], [], Counter()

    def rewrite(self, left, right, items, at):
        if not twin.match(left, items[at:], {}):
            return False
        self.fired[twin.show_all(left)] += any(left is known for known, _ in self.rules)
        while self.open and not self.open[-1].holds(items, at, at + len(left)):
            self.close()
        self.calls.append(
            OpenCall(twin.show_all(items[at : at + len(left)]), self.steps, items, at, at + len(left))
        )
        self.open.append(self.calls[-1])
        length = len(items)
        super().rewrite(left, right, items, at)
        for call in self.open:
            call.end += len(items) - length if call.tree is items else 0
        return True

    def close(self):
        call = self.open.pop()
        call.result, call.steps = (
            twin.show_all(call.tree[call.start : call.end]),
            self.steps - call.first_step,
        )


def test_an_infix_word_selects_its_calls(cells):
    cells.run("<> ((z + ?y)) ?y <> (((s ?x) + ?y)) ((s (?x + ?y))) <> one ((s z))")
    assert report(cells.run("%calls +\n((s z) + one)")) == [
        "((s z) + one) => (s (s z))    3 steps",
        "  (z + one) => (s z)    2 steps",
    ]


def run_twin(*texts):
    observed = Observed()
    try:
        for text in texts:
            observed.steps = 0
            observed.run(text, STEPS)
    except (twin.Failed, twin.TooBig, RecursionError):
        assume(False)
    return observed


@given(st.randoms(use_true_random=True))
def test_each_call_its_result_and_its_steps_are_the_reference_interpreters(random):
    maker, cells = Maker(random), Cells("modal")
    maker.features &= {"near twins", "prefixes", "joins", "numbers"}
    rules, tape = "\n".join(maker.rules()), maker.tape()
    observed = run_twin(rules, tape)
    has_ended = observed.steps < STEPS
    while observed.open and has_ended:
        observed.close()
    cells.run(rules)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calls, "CALL_WIDTH", 5000)
        patch.setattr(calls, "RESULT_WIDTH", 5000)
        patch.setattr(call_tree, "MAX_DEPTH", STEPS)
        shown = cells.run(f"%calls\n%steps {STEPS}\n{tape}")
    found = [line.strip() for line in report(shown) if line != "There were no calls."]
    assert len(found) == len(observed.calls)
    for line, call in zip(found, observed.calls, strict=True):
        if call.result is not None:
            assert line.startswith(f"{call.text} => {call.result}".rstrip() + f"    {call.steps} step")
        else:
            assert line.startswith(call.text)


@given(makers)
def test_the_counts_of_a_profile_are_the_reference_interpreters(maker):
    maker.features -= {"crowds", "specials"}
    program, cells = maker.program(), Cells("modal")
    observed = run_twin(program)
    cells.run(f"%steps {STEPS}\n{program}")
    counted = Counter()
    for rule in cells.session.language.rule_counts(cells.session.history.attempt.rerun.at_end()):
        counted[rule.text.removesuffix(" [no longer in force]")] += rule.fired
    assume(not any("…" in text for text in counted))
    assert +counted == +observed.fired
    assert report(cells.run("%profile"))[0].startswith(f"{observed.steps} step")
