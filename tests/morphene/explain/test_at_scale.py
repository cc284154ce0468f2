"""A compiler of fifty rules gets no notice, and each bug planted in it shows within one screen."""

from pathlib import Path

import pytest

from support.cells import Cells

COMPILER = (Path(__file__).parents[2] / "examples" / "brainfuck.morphene").read_text("utf-8")
PRINT_A = "B ⟦ ++++++++[>++++++++<-]>+. ⟧ G"
SCREEN = 24  # lines


def compiler(right="", wrong=""):
    """A session that has the compiler, with one text in it replaced, and what its cell showed."""
    assert not right or COMPILER.count(right) == 1
    cells = Cells("morphene")
    cells.run("%prelude")
    return cells, cells.run(COMPILER.replace(right, wrong))


def screen(shown):
    """The outputs but for the result. They have to fit on one screen."""
    lines = [
        line for output in shown.outputs if output.text != shown.result for line in output.text.split("\n")
    ]
    assert len(lines) <= SCREEN
    return "\n".join(lines)


def test_the_right_compiler_gets_no_notice():
    cells, defined = compiler()
    printed, echoed = cells.run(PRINT_A), cells.run('%input "a"\nB ⟦ read, then print. ⟧ G')
    assert (printed.stdout, echoed.stdout) == ("A", "a")
    assert [screen(shown) for shown in (defined, printed, echoed)] == ["", "", ""]


def test_a_wrong_carry_shows_in_the_calls():
    cells, _ = compiler('"i! 0,"', '"i! 1,"')
    assert 'P => first -"00000001" +"00000011"' in screen(cells.run("%calls P\nB⟦++⟧G"))
    assert 'i(1) => second -"0" +"1" "1"' in screen(cells.run("%calls i(1)"))
    assert 'on line 4 of cell [2]:\n  "i(1)" → "i! 1,"' in screen(cells.run("%why i(1)"))


def test_a_misspelt_case_is_named_beside_the_one_that_is_missing():
    cells, _ = compiler('"z(1)"', '"z(l)"')
    assert screen(cells.run(PRINT_A)).startswith(
        "Line 1: the `⿷` in `!` found no rule `z(1)`, so its characters run one by one. "
        "There are rules for `z(0)`, `z(l)`, `z()` on line 12 of cell [2]."
    )


def test_a_key_that_ran_is_noticed_and_why_shows_what_takes_it():
    cells, defined = compiler("⿵','→➏", ",→➏")
    assert screen(defined).startswith(
        "`,` already has a rule, on line 2. So it runs, and the `→` after it on line 25"
    )
    assert 'is taken by this rule of context `⟦`, on line 25 of cell [2]:\n  "∙" → "∅"' in screen(
        cells.run("%why ,\n⟦")
    )


def test_a_rule_that_comes_before_the_catch_all_is_said_to_be_hidden():
    cells, _ = compiler("∙→∅ +→➊", "+→➊ ∙→∅")
    assert '"+" → "➊"  context ⟦  line 25 of cell [2]  hidden there' in screen(cells.run("%why +"))
    assert "never (now hidden)" in screen(cells.run("%rules +"))


def test_a_rule_that_came_too_late_for_a_body():
    cells, _ = compiler("⿶ Z⇉⿵", "⿶ Y⇉⿵")
    cells.run("Z→Y")
    assert 'defined too late:\n  "Z" → "Y"  root  line 1 of cell [3]' in screen(cells.run("%why B"))


@pytest.mark.parametrize("magic", ["%why <", "%rules <", "%calls", "%profile"])
def test_an_address_is_a_link_and_program_text_is_escaped(prelude, magic):
    prelude.run("\n\"⿵'<i>'⇇\"⿶ <⇉⿵", id="rules")
    html = prelude.run(f"{magic}\n<", id="use").html
    assert 'itemprop="cell=rules&amp;line=2"' in html
    assert "&lt;i&gt;" in html and "<i>" not in html
