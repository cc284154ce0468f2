"""Slips get a hint, and correct programs get none."""

import re

import pytest

CALC = "<> (calc ?0 ?: ?1) ?:\n"


@pytest.mark.parametrize(
    "program",
    [
        "<> (say ?:) (ok)\n(say hi)",
        "<> (twice ?thing) (?thing ?thing)\n<> (first ?one ?two) ?one\n<> (say ?:) ()\n(twice a)",
        "<> (This turns a into b.)\n<> (a) (b)\n(a)",
        "<> (add (?a) ?b) (add ?a (?b))\n<> (add 0 ?b) ?b\n(add 2 3)",
    ],
)
def test_the_newer_dialect_gets_one_notice_which_cures_it(cells, program):
    shown = cells.run(program)
    notices = [output.text for output in shown.outputs if output.text != shown.result]
    assert len(notices) == 1
    assert "`%dialect 2026`" in notices[0]
    assert "%dialect" not in cells.run(f"%reset\n%dialect 2026\n{program}").text


def test_a_file_in_the_newer_dialect_is_named(cells, tmp_path):
    (tmp_path / "new.modal").write_text("\n<> (f ?long) ?long")
    assert "on line 2 of new.modal can never fire" in cells.run(f"%run {tmp_path / 'new.modal'}").text


@pytest.mark.parametrize(
    ("program", "hint"),
    [
        ("<>a b\na", "`<>a` on line 1 is one word, since it has no space in it. Did you mean `<> a`?"),
        ("<>?x y", "Did you mean `<> ?x`?"),
        ("<> a b\n><a", "Did you mean `>< a`?"),
        ("<> a b<> c d", "Did you mean `b <>`?"),
        ("< > a b", "Did you mean `<>`, with no space in it?"),
        ("%dialect 2026\n<>a (b)", "Did you mean `<> a`?"),
        ("%dialect 2026\n<> (f ?x)\n  (g ?x)", "`<>` on line 2 has only one item on its line"),
        (CALC + "calc 2 == 2", "No device knows `==`, so `?:` printed it. Did you mean `=`?"),
        (CALC + "calc 2 != 2", "Did you mean `!`, which"),
        ("?((?0 ?1 `?:) ?:) 1 2 `>=", "Did you mean `<`, with the answers"),
        (CALC + "calc 1 && 1 " * 500, "Did you mean `&`?"),
        (CALC + "calc 1 fill_circle 1", "Did you mean `fill-circ`?"),
    ],
)
def test_a_slip_gets_a_hint(cells, program, hint):
    assert hint in cells.run(program).text


@pytest.mark.parametrize(
    "program",
    [
        "<> lunch soup and bread",
        "<> (fish ?x) (><> ?x <><) fish a <><> b c",
        "<> <>a b <>a c",
        "<> (drop ?x)\n<> (Tri a b c)\n  (done)\ndrop a",
        "<> (say ?:) ?: say == say !=",
        "<> (?0 == ?1) (calc ?0 = ?1) " + CALC + "2 == 2",
        "<> (add (?a) ?b) x <> (add 0 ?b) y <> (add ?n ?b) (z ?n)\n(add 2 3)",
        "<> cat a <> item b <> house c <> step1 d <> from e <> start f\nbat items mouse step2 form smart",
        "<> (hats ?n) ok\nhaats",
        "<> colour color\ncolour",
        "<> lunch soup\nno launch today",
        CALC + "calc 1 like 2 calc 1 fine 2",
        "<> next (>< x x) <> x 1 <> x 2",
        "%dialect 2026\n<> (A note about ?x.)\n(a b)",
    ],
)
def test_a_correct_program_gets_none(cells, program):
    shown = cells.run(program)
    assert shown.text == shown.result


def test_a_hint_is_not_given_again_for_the_next_cell(cells):
    cells.run(CALC + "calc 2 == 2")
    assert cells.run("calc 2 = 2").text == "1"


@pytest.mark.parametrize(
    ("program", "hint"),
    [
        ("<> (hats ?n) ok\nhaats 3", "would match if `haats` were `hats`"),
        ("<> (doubel ?n) ok\n(double 3)", "would match if `double` were `doubel`"),
        ("<> go (revrse a) <> (reverse ?x) ok\ngo", "would match if `revrse` were `reverse`"),
        ("%dialect 2026\n<> (square ?n) ok\n(sqvare 3)", "would match if `sqvare` were `square`"),
    ],
)
def test_a_typo_is_guessed_only_where_something_went_wrong(cells, program, hint):
    assert hint in cells.attempt("%expect ok\n" + program).text
    shown = cells.run(program)
    assert shown.text == shown.result
    assert hint in cells.run("%why").text


@pytest.mark.parametrize(
    "cell",
    [
        "%expect ok\n<> (hats ?n) ok\nhaats",  # the other spelling would not match either
        "%expect launch soup too\n<> lunch soup\nlaunch lunch",  # the right answer has that word
        "%expect ok\n<> (eval ?x) (val ?x) <> (out (val ?x)) (eval ?x 2)\neval 1",  # both words are in use
    ],
)
def test_a_guess_that_would_not_help_is_not_made(cells, cell):
    shown = cells.attempt(cell)
    assert shown.error
    assert "misspelt" not in shown.text
    assert "Did you mean" not in shown.text


def test_one_long_register_needs_only_a_shorter_name(cells):
    text = cells.run("<> (sandwich ?f ?filling) ?filling\nsandwich a (ham)").text
    assert "Use a shorter name, such as `?i`" in text
    assert "dialect" not in text


@pytest.mark.parametrize("cell", ["{rules}\nf 0", "%given f 0\n%expect one\n{rules}"])
def test_a_runaway_names_its_rule_and_the_base_case_that_it_hides(cells, cell):
    shown = cells.attempt("%limit 200\n" + cell.format(rules="<> (f ?k) (g f ?k) <> (f 0) one"))
    assert "Rule 01 on line" in shown.text
    assert "can never fire" in shown.text
    assert re.search(r"keeps growing.*\n +rule 00, `f \?k`, on line \d\n", str(shown.error))
