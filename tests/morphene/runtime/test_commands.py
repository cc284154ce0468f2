"""Programs with their answers, command by command, and the errors."""

import pytest

ANSWERS = {
    "a character replaces $input": ("ab⇇", "b"),
    "∪ adds": ("b→∪ ab⇇", "ab"),
    "∅ does nothing": ("a∅⇇", "a"),
    "a body that is a command is that command, even once redefined": ("'⇇'→∅ p→⇇ a⇇ b p", "b"),
    "⿳ joins $collect": ("a⿶b⿶⿳⿱⇇", "ab"),
    "⿵ takes the last value": ("a⿶b⿶⿵⇇⿵⇇⿵⇇", "ba"),
    "an empty stack gives the empty text": ("x⿱⇇⿻⿱⇇", ""),
    "the empty text is a key": ("'e⇇'⿶⇉⿵ ⿱⿷", "e"),
    "each context has its own second stack": ("⿲a⿶⿳ ⿸⿹⿶k⇉⿵ k b⿶⿳ ⿴ ⿱⇇ k⿱⇇", "ab"),
    "an expansion shares its caller's second stack": ("'⿲a⿶⿳⿰'⿶p⇉⿵ p ⿲⿱⇇", "a"),
    "a body keeps the rules of its definition": ("x→y y→z x⇇", "y"),
    "a context never sees its parent's later rules": ("⿸⿹⿶k⇉⿵ a→b ka⇇", "a"),
    "⿷ binds late": ("'y⿷'⿶x⇉⿵ y→z x⇇", "z"),
    "∙ hides older rules but not newer": ("⿸a→1 ∙→2 b→3 '⇇'→⇇⿹⿶k⇉⿵ ka⇇b⇇", "23"),
    "a longer text is matched before it is split": ("'m⇇'⿶'ab'⇉⿵ 'ab'⿷ ⿵'ab'⿶⿵⿷", "m"),
    "a switch at the end of a body is undone by its leave": ("⿸a→b⿹⿶k⇉⿵ j→k j a⇇", "a"),
    "an arrow at the end of a body takes the next character": ("'x→'⿶d⇉⿵ y→z dy x⇇", "z"),
    "⿴ never leaves the root": ("⿴⿴a⇇", "a"),
    "a structure runs its values": ("⿺⿶'a⇇'⿶⿳⿱⿷", "a"),
    "a structure keeps its order through ☗ and ☖": ("'abc'⿶⿳☖s⿶⿳☗☖⿲⿱⇇⿱⇇⿱⇇", "cba"),
    "☖ keeps leading zero bits": ("!⿶⿳☖c⿶⿳☗⿱⇇", "00100001"),
    "bits that are no UTF-8 are a code point": ("'11101001'⿶⿳☖b⿶⿳☗⿱⇇", "é"),
    "☗ c passes over what is no text": ("a⿶⿺⿶b⿶⿳☖c⿶⿳☗⿱⇇", "ab"),
}


@pytest.mark.parametrize(("program", "printed"), ANSWERS.values(), ids=ANSWERS)
def test_answer(prelude, program, printed):
    assert prelude.run(program).stdout == printed


def test_input_is_asked_for_when_it_is_needed(cells):
    assert cells.run("←⇇←⇇←⇇", answers=["é\n", "😃\n"]).stdout == "é\n😃"


def test_the_end_of_input_ends_the_cell_and_leaves_every_expansion(prelude):
    shown = prelude.run('%input "ab"\n"←⇇*⿷"⿶*⇉⿵ * z⇇')
    assert shown.stdout == "ab"
    assert "running   root\n" in shown.result


def test_one_final_newline_is_dropped(cells):
    cells.run("a\n")
    assert cells.run("⇇\n\n").stdout == "a"
    assert cells.run("⇇").stdout == "\n"


def test_a_waiting_arrow_takes_one_character_of_a_name(prelude):
    assert '→ waits with  "a"' in prelude.run("'x⇇'⿶'go'⇉⿵ a→").result
    assert prelude.run("go").stdout == ""
    assert prelude.run("a⇇").stdout == "g"


def test_a_new_program_drops_an_arrow_with_its_paused_body(cells):
    cells.run("%steps 2\na→b")
    assert cells.run("c⇇").stdout == "c"


def test_printing_a_reference_is_an_error(cells):
    assert cells.error("%time\nab\n⿸⿹⇇") == (
        "line 3: `⇇` found a reference to a context in `$input`; expected a text to print\n"
        "    ⿸⿹⇇\n        ^"
    )


def test_an_error_in_a_body_points_at_the_call(prelude):
    prelude.run("'☖'⿶'⿰'⿶⿳ s⇉⿱")
    assert prelude.error("ab s") == (
        "line 1: `☖` found the first stack empty; expected a value to spread, "
        "while `s` from line 1 of cell [2] was running\n"
        "    ab s\n       ^"
    )


@pytest.mark.parametrize(("bits", "number"), [("1" * 32, "0xFFFFFFFF"), ("11011" + "0" * 11, "0xD800")])
def test_bits_that_make_no_character_are_an_error(prelude, bits, number):
    assert f"found the bits of {number} on the second stack" in prelude.error(f"'{bits}'⿶⿳☖b⿶⿳☗")


def test_a_failed_cell_restores_a_second_stack_that_only_a_rule_reaches(cells):
    cells.run("⿸⿹⿶k⇉⿵k⿲a⿶⿳⿴")
    cells.error("k⿱b⿶⿳⿴☖")
    assert cells.run("k⿱⇇⿱⇇").stdout == "a"
