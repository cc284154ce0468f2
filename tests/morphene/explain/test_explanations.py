"""Hints about slips, wrong answers, and runs that never end."""

import json

import pytest

from support.cells import Cells


def notices(shown):
    return "\n".join(output.text for output in shown.outputs if output.text != shown.result)


@pytest.mark.parametrize(
    ("code", "hint"),
    [
        ("%prelude\n“hello”⇇", "`“` (U+201C) on line 2 is a curly quote"),
        ("%prelude\n\n‘a’⇇", "on line 3 is a curly quote, which starts no string. Type a straight one, `'`"),
        ("%prelude\n“⿶⿳”⿶ p⇉⿵", "curly quote"),
        ('"hello"⇇', "put `%prelude` on the first line"),
        ("a->b", "`->` on line 1 defines nothing"),
        ("%prelude\na → b", "takes the space after it"),
        ("a\\prnt", "Did you mean `\\print`?"),
    ],
)
def test_slips(cells, code, hint):
    assert hint in notices(cells.run(code))


@pytest.mark.parametrize(
    "code",
    [
        '%prelude\n"he said “hi”, a -> b"⇇ ; it’s a → b',
        "%prelude\n“⇇ a⇇ ”⇇",
        "%prelude\n“→a “ ⇇",
        '⿸∙→∪"→⿴⿹⿶"⇉⿵"hello -> a → b"⇇',
        '"⇇a⇇"⇇-⇇>⇇',
        "_→ _⇇",
        '%prelude\n"⿶⿳"⿶,⇉⿵ “, a, ”,',
        '%prelude\n"\\print •→∪ a\u00a0b"⇇',
        '%prelude\n"⿵k"⿶K⇉⿵ K→⇇ ak',  # a rule may supply a key
        '%prelude\n"⇇"⿶p⇉⿵ "⇇"⿶"ap!"⇉⿵ "apbp"⿶⿵⿷',  # `⿷` may run code
    ],
)
def test_correct_programs_get_no_hint(cells, code):
    assert notices(cells.run(code)) == ""


def test_a_key_that_ran_instead_of_being_named_and_the_advice_works(prelude):
    prelude.run('"⿶⿳"⿶ ,⇉⿵')
    assert notices(prelude.run(",→⇇")) == (
        "`,` already has a rule, on line 1 of cell [2]. So it runs, and the `→` after it on line 1 defines "
        'the empty key. To give `,` a new meaning, put the key in quotes: `","→`.'
    )
    fixed = prelude.run('","→⇇ a,')
    assert (fixed.stdout, notices(fixed)) == ("a", "")


@pytest.mark.parametrize(
    ("code", "notice"),
    [
        (
            '"i(7)"⿶⿵⿷',
            "no rule `i(7)`, so its characters run one by one. There are rules for `i(0)`, `i(1)` on",
        ),
        ('"i(0)"⿷', "found `i(0)` as 4 separate values, so the rule on line 1 of cell [2] does not run"),
    ],
)
def test_executing_a_name_that_runs_no_rule(prelude, code, notice):
    prelude.run('"⿵"⿶"i(0)"⇉⿵ "⿵"⿶"i(1)"⇉⿵ "⿵"⿶"d(7)"⇉⿵')
    assert notice in notices(prelude.run(code))
    assert notices(prelude.run('⿵"other"⿶⿵⿷')) == ""


def test_a_misspelt_name(prelude):
    prelude.run('"a⇇"⿶"hats"⇉⿵')
    assert "Did you mean `hats`, on line 1 of cell [2]?" in notices(prelude.run("haats"))
    assert notices(prelude.run("hats")) == ""


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("a→b", 'The rule `"a" → "b"`, on line 2, never fired.'),
        ("→b", "Its key is empty"),
        ("⿸a→b⿹⿶a", "It is in context #4"),
        ("a→b∙→∅", 'It is hidden by the rule `"∙" → "∅"`'),
        ('"x⇇"⿶g⇉⿵ x→b g', "The body of `g`, on line 2, has its key"),
        ('"b"⿶"hi"⇉⿵ hi', "has to be run with `⿷`"),
        ("a→b a→c", "The `a` before its arrow already has a rule, on line 2, so it ran"),
        ('"\\print"⿶p⇉⿵ ap', "has the name `\\print`. Press Tab"),
        ('"b', "closing quote is missing"),
        ("a→", "still waiting for its body"),
    ],
)
def test_a_wrong_answer_names_its_likely_cause(prelude, code, cause):
    shown = prelude.attempt(f"%expect z\n{code}")
    assert shown.error
    assert cause in notices(shown)


def test_only_this_cells_idle_rules_are_named(prelude):
    prelude.run("x→y")
    text = notices(prelude.attempt("%given a⇇\n%expect z\na→b c→d"))
    assert text.count("never fired") == 1
    assert '"c" → "d"' in text


def test_a_wrong_machine_is_shown_beside_the_wanted_one(cells):
    wanted = Cells("morphene").run("a⿶⿳").result
    shown = cells.attempt(f"%expect {json.dumps(wanted)}\nb⿶⿳")
    assert [line.split() for line in shown.text.split("\n") if "✗" in line] == [
        ["✗", "▸", "first", '"a"', '"b"']
    ]


def test_an_endless_run_names_its_rule(prelude):
    error = prelude.error('%limit 1000\n"a⿶⿳*⿷"⿶*⇉⿵\n*')
    assert error.startswith("the machine keeps growing")
    assert 'the rule `"*" → "a⿶⿳*⿷"`, on line 2' in error


def test_a_commands_name_stands_for_its_glyph_in_a_magic(cells):
    cells.run("p→⇇")
    assert "is involved in 1 of 2 steps" in cells.run("%trace \\print\na⇇").text
    assert "`⇇` is in the body of 1 other rule" in cells.run("%rules \\print").text
    assert "`⇇` is the built-in command" in cells.run("%why \\print").text
