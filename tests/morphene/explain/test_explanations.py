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
    ],
)
def test_correct_programs_get_no_hint(cells, code):
    assert notices(cells.run(code)) == ""


def test_a_misspelt_name(prelude):
    prelude.run('"a⇇"⿶"hats"⇉⿵')
    assert "Did you mean `hats`?" in notices(prelude.run("haats"))
    assert notices(prelude.run("hats")) == ""


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("a→b", 'The rule `"a" → "b"`, on line 2, never fired.'),
        ("→b", "its key is empty"),
        ("⿸a→b⿹⿶a", "it is in context #4"),
        ("a→b∙→∅", 'it is hidden by the rule `"∙" → "∅"`'),
        ('"x⇇"⿶g⇉⿵ x→b g', 'the body of "g" has its key'),
        ('"b"⿶"hi"⇉⿵ hi', "has to be run with `⿷`"),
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
