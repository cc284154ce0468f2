"""What Modal keeps from cell to cell, and what it shows."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from ipymotley.front import Front
from modal.programs import makers
from support.cells import Cells

LISTENER = "<> (wait ?~) (on ?~ wait Any) <> (on (Key (?m ?:))) ?: <> (on ?e) () wait Any"


def rules(cells):
    return [line.partition("  [")[0] for line in cells.run("%rules").text.splitlines()]


def test_a_cell_keeps_its_rank_and_numbers_follow(cells):
    cells.run("<> a one", id="1")
    cells.run("<> b two", id="2")
    cells.run("<> a uno <> c tres", id="1")
    assert rules(cells) == ["00 <> a uno", "01 <> c tres", "02 <> b two"]


def test_a_cell_owns_what_it_undefined(cells):
    cells.run("<> a one", id="1")
    cells.run(">< a <> a two", id="2")
    assert cells.run("<> a uno a", id="1").result == "uno"
    assert cells.run("a", id="3").result == "two"
    cells.run("b", id="2")
    assert cells.run("a", id="3").result == "uno"


def test_deleting_a_cell_says_so_and_can_be_undone(cells):
    cells.run("<> a one <> b two", id="1")
    assert "Removed 2 rules of a deleted cell" in cells.attempt("(", id="2", deleted=["1"]).text
    assert cells.run("a").result == "a"
    cells.run("%undo")
    assert cells.run("a").result == "one"


def test_undo_passes_over_cells_that_changed_nothing(cells):
    cells.run("<> a one", id="1")
    cells.run("<> b two", id="2")
    cells.run("<> b two", id="2")
    cells.run("a b")
    assert cells.run("%undo\na b").result == "one b"


def test_a_hidden_rule_is_reported_unless_it_comes_to_light(cells):
    warning = (
        "Rule 01 on line 2 can never fire: the older rule 00, `f ?x`, on line 1, always takes its place."
    )
    assert cells.run("<> (f ?x) a\n<> (f (b) c) d").text == warning
    assert cells.run("<> g one <> g two >< g").text == ""


def test_rules_count_their_firings_across_edits(cells):
    cells.run("<> (s ?x) ?x", id="1")
    cells.run("<> a b", id="2")
    cells.run("s " * 100 + "z")
    cells.run("<> a c", id="2")
    assert cells.run("%rules").text.splitlines() == [
        "00 <> (s ?x) ?x  [fired 100]  [line 1 of cell [1]]",
        "01 <> a c  [fired 0]  [line 1 of cell [4]]",
    ]


def test_trace_is_the_manuals_with_the_change_marked(cells):
    shown = cells.run("%trace\n<> a (b c) <> c () x (a) ?(y z) y <> q r")
    assert shown.outputs[0].text.splitlines() == [
        ".. x (a) ?(y z) y <> q r",
        "00 x (b c) ?(y z) y <> q r",
        "01 x (b) ?(y z) y <> q r",
        "-1 x (b) z <> q r",
        "<> x (b) z",
    ]
    assert ">b c</span>" in shown.html


def test_events_reach_the_waiting_program_past_a_paused_cell(cells):
    cells.run(LISTENER)
    cells.run("%steps 3\n<> x y <> y z x")
    assert cells.run("%event (Key (0 a)) (Tic 0)\n%event (Key (0 b))").stdout == "ab"
    assert cells.run("%continue").result == "z"


def test_quit_ends_the_program(cells):
    assert cells.run(f"%event (Key (0 a))\n{LISTENER}").stdout == "a"
    assert cells.run("%event (Key (0 quit)) (Key (0 b))").stdout == ""
    assert "No program is waiting" in cells.run("%event (Key (0 c))").text


def test_a_rule_waits_with_nothing_done(cells):
    assert cells.run("<> (both ?: ?~) (?: ?~ ?~) both hi Any").stdout == ""
    assert cells.run("%event (Tic 1)").stdout == ""
    shown = cells.run("%event (Tic 2)")
    assert (shown.stdout, shown.result) == ("hi", "(Tic 1) (Tic 2)")


def test_the_viewport_shows_only_under_a_cell_that_drew(cells, tmp_path):
    assert cells.run("<> (do ?: ?0 ?1 ?2) ?: do size 4 2 0 do pixel 3 1 #102030").outputs[0].picture
    assert cells.run("do @pixel 3 1 0").text == "#102030"
    cells.run(f"%save {tmp_path / 'a.png'}")
    saved = Image.open(io.BytesIO((tmp_path / "a.png").read_bytes()))
    assert (saved.size, saved.getpixel((3, 1))) == ((4, 2), (0x10, 0x20, 0x30))
    cells.run("do pixel 3 1 0")
    assert cells.run("%undo\ndo @pixel 3 1 0").result == "#102030"


def test_tab_completes_the_words_of_rules_and_devices(cells):
    cells.run("<> (fizz ?x) (first ?x)")
    found = cells.complete("%time\nfive (fi‸)")
    assert (found.start, list(found.choices)) == (12, ["first", "five", "fizz", "fill-rect", "fill-circ"])


def test_shift_tab_explains_a_word_or_a_register(cells):
    cells.run("<> (fizz ?x) (first ?x) <> other ()")
    cells.run("<> (first ?x) ?x <> (last (first ?x)) ?x")
    assert [line[:22] for line in cells.inspect("(fi‸rst)").text.splitlines()] == [
        "Defined by 1 rule:",
        "02 <> (first ?x) ?x  [",
        "Called by 1 rule:",
        "00 <> (fizz ?x) (first",
        "Matched as data by 1 r",
        "03 <> (last (first ?x)",
    ]
    assert "joined into one" in cells.inspect("?x?^‸").text
    assert "x y r colour" in cells.inspect("circ").text


@given(makers, st.lists(st.integers(0, 9), max_size=5))
def test_pausing_anywhere_changes_nothing(maker, pauses):
    program = maker.program()
    whole, parts = Cells("modal"), Cells("modal")
    expected = whole.attempt(f"%steps {sum(pauses) + 5}\n{program}")
    seen = [parts.attempt(f"%steps 5\n{program}")]
    for steps in pauses:
        if parts.session.machine.unfinished and not seen[-1].error:
            if not parts.attempt(f"%steps {steps + 1}\n%continue").error:
                parts.run("%undo")
            seen.append(parts.attempt(f"%steps {steps}\n%continue"))
    assert "".join(shown.stdout for shown in seen) == expected.stdout
    assert (seen[-1].result, bool(seen[-1].error)) == (expected.result, bool(expected.error))


@settings(max_examples=settings().max_examples // 5)
@given(makers)
def test_cells_twice_undo_and_save_give_the_same_rules(tmp_path_factory, maker):
    written, whole, cells = maker.rules(), Cells("modal"), Cells("modal")
    whole.run("\n".join(written))
    for number, rule in enumerate(written):
        before = rules(cells)
        cells.run(rule, id=str(number))
        cells.run("%undo")
        assert rules(cells) == before
        cells.run(rule, id=str(number))
    for number, rule in enumerate(written):
        cells.run(rule, id=str(number))
    assert rules(cells) == rules(whole)
    file = tmp_path_factory.getbasetemp() / "saved.modal"
    cells.run(f"%save {file}\n%reset")
    cells.run(f"%run {file}")
    assert rules(cells) == rules(whole)


def test_a_console_waits_for_the_rest_of_a_rule(cells):
    entries = ["<> (a", "<> (a b)", "<> (a b)\n", "<> a b", "a)"]
    assert list(map(cells.is_complete, entries)) == [False, False, True, True, True]


@pytest.mark.slow
def test_a_live_program_does_not_hoard_dead_trees(cells):
    cells.run("%limit tape 4000\n<> (?s wait ?~) ((?~ (a b)) wait Any) x wait Any")
    for _ in range(1500):
        cells.session.run_live(lambda: cells.session.machine.deliver((("Tic", 0),)), Front())
    assert len(cells.session.machine.engine.search.settled) < 1000
