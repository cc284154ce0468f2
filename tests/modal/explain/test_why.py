"""`%why`, and the marks on stuck calls. Each fact that it states is held to the reference interpreter."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipymotley.markup import Tone
from modal import twin
from modal.programs import Maker
from modal_kernel.explain.notation import Notation
from support.cells import Cells


def lines(shown):
    return [re.sub(r"  \[line.*", "", line) for line in shown.text.splitlines()]


def underlined(shown):
    parts = re.findall(f'{re.escape(Tone.STUCK.value)}">(.*?)</span>', shown.html)
    return re.sub("<[^>]*>", "", "".join(parts))


def test_it_starts_with_the_innermost_stuck_call_and_only_counts_the_other_rules(cells):
    cells.run("<> (mul z ?y) z <> (add (s ?x) ?y) ?x <> (same ?x ?x) y <> (add (s z) z) z <> (box (?a ?b)) y")
    cells.run("mul (add (succ z) q) z same 1 2 box (1 2 3)")
    assert lines(cells.run("%why")) == [
        "About cell [2].",
        "Stuck at `add (succ z) q`. Neither of the 2 rules for `add` matches it.",
        "01 `add (s ?x) ?y`: wanted `s`, found `succ`",
        "03 `add (s z) z`: it can never fire: "
        "the older rule 01, `add (s ?x) ?y`, on line 1 of cell [1], always takes its place",
        "Also stuck: `same 1 2`, `box (1 2 3)`.",
        "3 other rules. `%why WORD` or `%why NUMBER` shows some of them.",
    ]
    assert lines(cells.run("%why same"))[1:] == [
        "02 `same ?x ?x` at `same 1 2`: wanted `?x` to be `1` again, found `2`"
    ]
    assert "at `box (1 2 3)`: wanted a tree of 2 items, found 3" in cells.run("%why box").text


def test_with_no_stuck_call_it_shows_the_rules_that_come_near(cells):
    text = cells.run("%why\n<> (double ?x) y <> (other ?x) y a b doubel c").text
    assert "00 `double ?x` at `doubel c`: wanted `double`, found `doubel`" in text
    assert "`other" not in text


def test_only_the_nearest_place_of_a_long_tape_is_spelled_out(cells, monkeypatch):
    cells.error("%limit 2000\n<> (f ?x) (f (s ?x)) <> (f z) done\nf z")
    spelled, abridged = [], Notation.abridged
    monkeypatch.setattr(Notation, "abridged", lambda *given: spelled.append(given) or abridged(*given))
    assert "matches here" in cells.run("%why").text
    assert 0 < len(spelled) < 100


def test_a_postfix_call_can_be_stuck(cells):
    shown = cells.run("%why\n<> ((n ?a) (n ?b) plus) done\n(n 1) 2 plus")
    assert "Stuck at `(n 1) 2 plus`" in shown.text


@pytest.mark.parametrize(
    ("tape", "word", "reason"),
    [
        ("1 swap", "swap", "wanted 2 items before `swap`, found 1"),
        ("x (1 swap x)", "swap", "wanted 2 items before `swap`, found 1"),
        ("+ 1", "+", "wanted 1 item before `+`, found none"),
        ("1 +", "+", "wanted `?y`, but nothing more follows"),
    ],
)
def test_a_word_with_too_few_items_before_it_is_not_called_missing(cells, tape, word, reason):
    cells.run(f"<> (?x ?y swap) (?y ?x) <> (?x + ?y) sum {tape}")
    assert lines(cells.run("%why"))[2].endswith(reason)
    assert lines(cells.run(f"%why {word}"))[1].endswith(reason)


def test_rules_for_an_infix_word_belong_together_whatever_they_start_with(cells):
    cells.run("<> ((end ++ ?l)) ?l <> (((?x : ?r) ++ ?l)) ((?x : (?r ++ ?l)))")
    shown = cells.run("%why\n((a : nil) ++ end)")
    assert "Stuck at `(nil ++ end)`. Neither of the 2 rules for `++` matches it." in shown.text
    assert "Defined by 2 rules" in cells.inspect("++").text


def test_a_call_that_waits_for_its_argument_on_a_paused_tape_is_not_stuck(cells):
    cells.run("<> ((f z)) done <> ((g ?x)) ((h ?x)) <> ((h ?x)) z")
    cells.run("%steps 1\n(f (g a))")
    assert "Stuck" not in cells.run("%why").text
    assert "`(h ?x)` at `(h a)`: matches here" in cells.run("%why").text


def test_a_result_marks_its_stuck_call_in_html_only(pcf):
    cells = pcf()
    shown = cells.run("(run (app fact (app (lam x (var x)) (n 2))))")
    assert underlined(shown) == "(typeof nil (lam x (var x)))"
    assert shown.text == shown.result
    # The evaluator takes `(if a b c)` apart, so here that is data, although the library has rules for `if`.
    assert underlined(cells.run("fact")) == ""


@pytest.mark.parametrize(
    ("old", "new", "clue"),
    [
        (
            "((tlam ?t (typeof",
            "((tlm ?t (typeof",
            "Rule 43 on line 8 of cell [2] writes `tlm`, which no left side has. Did you mean `tlam`?",
        ),
        (
            "(val false) ?t ?e))",
            "(val flase) ?t ?e))",
            "Rule 90 on line 60 of cell [2] would match if `false`",
        ),
        (
            "((eif ?r (eval ?r ?c)",
            "((eif (eval ?r ?c)",
            "Rule 88 on line 58 of cell [2] writes `eif` with 3 items after it, but its rules take 4.",
        ),
        ("<> ((eval ?r (n ?k))) ((val (n ?k)))", "", "Stuck at `(eval nil (n 3))`. None of the 12 rules"),
    ],
)
def test_a_bug_planted_among_a_hundred_rules_is_named_in_the_first_lines(pcf, old, new, clue):
    cells = pcf(old, new)
    cells.run("(run (app fact (n 3)))")
    assert clue in "\n".join(lines(cells.run("%why"))[:3])


def places(items):
    """Each run of items that starts at a place of the tape and goes on to the end of its tree."""
    for at, item in enumerate(items):
        yield items[at:]
        if type(item) is list:
            yield from places(item)


@given(st.randoms(use_true_random=True), st.integers(0, 12))
def test_every_claim_is_true(random, steps):
    maker, cells = Maker(random), Cells("modal")
    maker.features -= {"definitions", "specials", "numbers", "crowds"}
    rules, tape = maker.rules(), maker.tape()
    cells.run("\n".join(rules))
    shown = cells.attempt(f"%limit tape 2000\n%steps {steps}\n{tape}")
    if shown.error:
        return
    text = cells.session.machine.text(5000)
    words, tape = set(re.findall(r"[^\s()]+", text)), twin.read(text)
    lefts = [twin.sides(twin.read(rule)[1:])[0] for rule in rules]

    for number, left in enumerate(lefts):
        line = lines(cells.run(f"%why {number:02}"))[1]
        matches = any(twin.match(left, items, {}) for items in places(tape))
        if "can never fire" not in line:
            assert line.endswith("matches here") == matches, line
        if at := re.search(r"` at `([^…]*)`: matches here", line):
            assert twin.match(left, twin.read(at[1]), {}), line
        if missing := re.search(r"it needs `(.*)`", line):
            assert missing[1] not in words, line
        if older := re.search(r"the older rule (\d+)", line):
            assert int(older[1]) < number
            assert twin.match(lefts[int(older[1])], left, {}), line
    if stuck := re.search(r"Stuck at `([^…`]*)`\. .* for `(.*)` (matches|does not)", cells.run("%why").text):
        assert stuck[1] in text
        own = [
            left for left in lefts if left[0] == stuck[2] or (len(left) == 1 and left[0][:1] == [stuck[2]])
        ]
        call = twin.read(stuck[1])
        assert not any(twin.match(left, call, {}) for left in own if call[0] in (stuck[2], [stuck[2]]))


def test_a_rule_that_fired_in_a_failed_cell_is_not_listed_as_never_fired(cells):
    cells.run("<> cat dog <> bat ball")
    cells.error("%given cat\n%expect dog\n%given bat\n%expect bell")
    assert cells.run("%rules").text.count("[fired 1") == 2


def test_an_unbound_register_in_another_cell_s_rule_is_named(cells):
    cells.run("<> (first ?a) ?b")
    assert "on line 1 of cell [1] writes `?b` as it stands" in cells.attempt("%expect x\nfirst x").text
