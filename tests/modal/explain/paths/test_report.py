"""What `%paths` says and draws."""

import base64
import re
from xml.etree import ElementTree

import pytest


def picture(shown):
    return ElementTree.fromstring(base64.b64decode(re.search(r"svg\+xml;base64,([^\"]+)", shown.html)[1]))


def texts(shown):
    return [element.text for element in picture(shown) if element.tag.endswith("text")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("program", "verdict"),
    [
        ("nothing matches", "1 end, so the order does not matter"),
        ("<> a b", "1 end, so the order does not matter"),
        ("?(?-) (a note on a) <> a b a", "1 end, so the order does not matter"),
        ("<> a b <> a c a", "2 ends, so the order matters"),
        ("<> a b <> a a a", "1 end, but some orders go round a cycle for ever"),
        ("%steps 9\n<> a b <> b a a", "no end, since every order goes round a cycle for ever"),
        ("%steps 9\n<> a (b a) a", "no end found, but not all paths were explored"),
        ("<> a b <> a c\n" + "a " * 12, "ends found, but not all paths were explored. The order matters"),
        ("<> b c ?(b yes) b", "2 ends, so the order matters"),
        ("<> a b a >< a", "2 ends, so the order matters"),
        ("x <> a b <> c d a", "1 end, so the order does not matter"),
        ("%dialect 2026\n<> (f ?x) 1\n<> (g) 2\n(f (g))", "1 end, so the order does not matter"),
        ("%dialect 2026\n<> (f (g)) 1\n<> (g) 2\n(f (g))", "2 ends, so the order matters"),
        ("%dialect 2026\n(f 200000)", "No paths are shown, since a tape of over 5,000 characters"),
    ],
)
def test_the_answer_if_any_rule_may_go_first(cells, program, verdict):
    outputs = cells.run("%paths\n" + program).outputs
    assert verdict in next(out.text for out in outputs if "never fire" not in out.text).splitlines()[:2][-1]


def test_a_default_case_is_told_from_a_bug(cells):
    default = cells.run("%paths\n<> (f 0) zero <> (f ?x) other\nf 0").text.splitlines()
    assert default[:2] == [
        "If any place may go first: 1 end, so the order does not matter",
        "If any rule may go first, too: 2 ends, so the order matters",
    ]
    assert "no sign of a bug" in default[2]
    too_early = cells.run("%paths\n<> none 0\nf none").text
    assert "If any place may go first: 2 ends" in too_early
    assert "no sign of a bug" not in too_early
    assert "Another order:    zero" in too_early


def test_the_paths_diverge_where_the_other_end_is_last_within_reach(cells):
    shown = cells.run("%paths\n<> go () <> (f a) one <> a b\ngo f a")
    assert shown.text.splitlines()[2:7] == [
        "Modal's own end:  one",
        "Another order:    f b",
        "The paths diverge at `f a`:",
        "  Modal takes rule 01, `<> (f a) one` at [f a]",
        "  The path to `f b` takes rule 02, `<> a b` at f [a]",
    ]
    assert {"go f a", "f a", "one", "go one", "go f b", "f b", "00", "01", "02"} == set(texts(shown))


def test_exploring_leaves_no_trace(cells):
    rules = "<> (say ?:) ?: <> (dot ?0 ?1 ?2 ?:) ?: <> (skip ?x) () <> (learn ?x) (<> ?x known)"
    shown = cells.run(f"%paths\n{rules}\nskip (say a dot 1 1 #fff pixel learn b) say c")
    assert shown.stdout == "c"
    assert "Another order may print or draw something else" in shown.text
    assert cells.run("b dot 1 1 0 @pixel").result == "b #000000"
    assert re.findall(r"fired (\d+)", cells.run("%rules").text) == ["1", "1", "1", "0"]


def test_only_modals_own_path_reads(cells):
    shown = cells.run("%paths\n<> (ask ?~) ?~ <> a b\nask in a", answers=["hi\n", "again\n"])
    assert "not all paths" in shown.text
    assert "Modal's own end:  hi b" in shown.text
    assert "again" not in shown.text


def test_arithmetic_is_worked_out_and_an_error_is_an_end(cells):
    shown = cells.run("%paths\n<> (calc 6 / n) (calc 6 / 2) <> (calc ?0 ?: ?1) ?:\ncalc 6 / n")
    assert "Modal's own end:  3\nAnother order:    error: division by zero" in shown.text


def test_a_run_too_long_to_draw_still_names_its_end(cells):
    shown = cells.run("%paths\n<> (down (s ?n)) (down ?n)\ndown " + "(s " * 200 + "z" + ")" * 200)
    assert "Modal's own end:  down z" in shown.text


def test_any_text_can_stand_in_the_picture(cells):
    shown = cells.run('%paths\n<> a <b>&"\0\ufffe</b>\na')
    assert '<b>&"\ufffd\ufffd</b>' in texts(shown)
    assert "<b>&" not in shown.html


def test_rules_that_compete_on_one_tape_are_listed_together(cells):
    text = cells.run("%paths\n<> (f ?x) one <> (f a) two <> a b <> (?x a) three\nf a").text
    assert (text.count("The paths diverge"), text.count("The path to")) == (1, 2)
