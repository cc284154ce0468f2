"""The panel, the magics, and help with typing."""

import re

import pytest

from morphene_kernel.runtime.commands import KEYS


def test_the_panel_shows_every_part_and_marks_the_active_stack(cells):
    shown = cells.run("a⿶⿳⿸⿹⿶k⇉⿵k⿲ ⿶⿳\n⿶\u200b")
    assert shown.result == (
        '$input    "\\u{200b}"\n$collect  "\\n"\nfirst     "a"\n▸ second  " "\n'
        'running   root › #1\nchosen    root › #1\ndefined   "k"'
    )
    assert all(sign in shown.html for sign in ("␣", "↵", "▸ second</span></b>"))


def test_the_panel_shows_an_active_stack_that_its_context_left_behind(prelude):
    assert '▸ another second  "a" "b"' in prelude.run("'☖⿲'⿶s⇉⿵ 'ab'⿶⿳ s").result


def test_the_panel_says_what_it_leaves_out(prelude):
    result = prelude.run(f"'{'x' * 500}'⿶⿳{'⿻' * 99}").result
    assert f'▸ first   (88 more) "{"x" * 60}" … (500 characters)' in result


def test_a_pause_shows_the_queue(prelude):
    assert prelude.run("%steps 14\n'xyz'⿶a⇉⿵ a bc").result.endswith('queue     "yz" leave " bc"')


def test_state_lists_each_contexts_own_rules(cells):
    shown = cells.run("%state\na⿶a→b⿵→⇇⿸∙→∪⿹⿶k⇉⿵")
    assert (
        'root: 3 rules\n  "k" → #1  (switch)\n  "a" → "⇇"  (print)\n'
        '  "a" → "b"  (expansion, hidden by a newer rule)\n\n'
        '#1: 1 rule, and 2 inherited\n  "∙" → "∪"  (add)'
    ) in shown.text


def test_trace_names_each_rule_and_what_it_changed(cells):
    cells.run("x→y")
    shown = cells.run("%trace\nx⿶⿳⿱⇇")
    assert [re.split(r"\s{2,}", line) for line in shown.outputs[0].text.split("\n")] == [
        ['"x"', '"x" → "y"', 'running root › in "x"'],
        ['"y"', "default rule", '$input "y"'],
        ["leave", "running root"],
        ['"⿶"', "built-in \\collect", '$input empty; $collect "y"'],
        ['"⿳"', "built-in \\push", '$collect empty; ▸ first "y"'],
        ['"⿱"', "built-in \\pop", '$input "y"; ▸ first empty'],
        ['"⇇"', "built-in \\print", '$input empty; printed "y"'],
    ]


def test_markup_in_values_and_keys_stays_text(prelude):
    shown = prelude.run("%trace\n%state\n'<i>'⿶'<u>'⇉⿵ '<s>'⿶⿳⿻⿱⿷⇇")
    assert "&lt;u&gt;" in shown.html
    assert not re.search("<[ius]>", shown.html + prelude.inspect("<u>").html)


def test_prelude_gives_strings_comments_and_layout(cells):
    assert cells.run('%prelude\n"it\'s; "\t⇇ ; not "this⇇\n\'"so"\'\n⇇').stdout == 'it\'s; "so"'


def test_a_comment_of_the_prelude_ends_with_its_cell(prelude, tmp_path):
    prelude.run("a ; the last line")
    assert prelude.run("⇇").stdout == "a"
    assert prelude.run(f"%save {tmp_path}/p.morphene").text.startswith("Saved")
    assert prelude.run(f"%reset\n%run {tmp_path}/p.morphene").stdout == "a"


def test_prelude_may_stand_in_every_cell(prelude):
    shown = prelude.run("%prelude\n'a b'⇇")
    assert (shown.stdout, shown.outputs[0].text) == ("a b", "The prelude is already defined.")


def test_the_cell_of_the_prelude_runs_again(cells):
    assert [cells.run("%prelude\n'a'⇇", id="1").stdout for _ in range(2)] == ["a", "a"]


@pytest.mark.parametrize(("earlier", "found"), [(";→∅", 'the rule `";" → "∅"`'), ("a→", "a `→` that waits")])
def test_prelude_refuses_to_be_misread(cells, earlier, found):
    cells.run(earlier)
    message = cells.error("%prelude")
    assert message.startswith(f"line 1: %prelude found {found}")
    assert "    %prelude\n    ^^^^^^^^\n" in message


@pytest.mark.parametrize(
    ("earlier", "program", "notice"),
    [
        ("", "a\\push", "`\\push` on line 1 runs as 5 characters. Press Tab just after it to get `⿳`."),
        ("", "⿸\n•→∪", "`•` on line 2 is an ordinary key."),
        ("%prelude", "a\u00a0", "There is a no-break space on line 1."),
        ("", "e\u0301⇇", "is decomposed"),
        ("⿸∙→∅\n→⿴⿹⿶#⇉⿵a# note", "b⇇", "the program before it ended inside a comment"),
        ("%prelude\nx", '; note\n"y"', "The string on line 2 adds to what an earlier cell left in `$input`."),
    ],
)
def test_a_likely_slip_gets_a_notice(cells, earlier, program, notice):
    cells.run(earlier)
    assert notice in cells.run(program).text


@pytest.mark.parametrize(
    ("later", "caveat"),
    [(["'x'⿶'go'⇉⿵", "go"], "by its whole name"), (["←"], "read input"), (["%steps 1\nab", "c"], "paused")],
)
def test_save_says_when_the_file_may_run_differently(prelude, tmp_path, later, caveat):
    for program in later:
        prelude.run(program)
    assert caveat in prelude.run(f"%save {tmp_path}/p.morphene").outputs[0].text


def test_every_key_is_listed_and_can_be_typed(cells):
    table = cells.run("%keys").text
    assert len(KEYS) == 22
    assert cells.complete("a\\").inserts == {f"\\{key.name}": key.glyph for key in KEYS}
    for key in KEYS:
        assert re.search(rf"^{key.glyph} +\\{key.name} +[A-Z]", table, re.MULTILINE)
        found = cells.complete(f"%trace\n😃\\{key.name}‸b")
        assert (found.start, list(found.choices)) == (8, [key.glyph])


@pytest.mark.parametrize("magic", ["%given", "%why", "%rules", "%calls", "%trace"])
def test_a_name_becomes_its_glyph_on_the_line_of_a_magic(cells, magic):
    found = cells.complete(f"{magic} a\\print‸\nb")
    assert (found.start, list(found.choices)) == (len(magic) + 2, ["⇇"])


@pytest.mark.parametrize(
    ("typed", "choices"), [("\\pu", ["⿳"]), ("\\co", ["\\collect", "\\compact"]), ("\\z", []), ("push", [])]
)
def test_completion_of_part_of_a_name(cells, typed, choices):
    assert list(cells.complete(typed).choices) == choices


@pytest.mark.parametrize(
    ("earlier", "typed", "says"),
    [
        ("", "⿳", "built-in \\push\n  Move all of `$collect`"),
        ("", "‸⿳", "built-in \\push"),
        ("", "\\push", "built-in \\push"),
        ("", "q", '"q" default rule\n  Make this character the whole of `$input`.'),
        ("q→⇇", "q", '"q" → "⇇"\n  Print `$input`'),
        ("%prelude", "a‸;", "Switch to context `;`. The rule is from `%prelude`."),
        ("%prelude\n'", "⿳", "The rule is from `%prelude`. This hides the built-in `\\push`."),
        ("%prelude\n'x⇇'⿶'go'⇉⿵", "g‸o", '"go" → "x⇇"\n  Run the body'),
    ],
)
def test_inspection_follows_the_current_context(cells, earlier, typed, says):
    cells.run(earlier)
    assert says in cells.inspect(typed).text


@pytest.mark.parametrize("text", ["⿸a→b", "a→", '"two', "⿸∙→∪'→⿴", "'a\nb"])
def test_a_console_waits_for_the_rest_until_an_empty_line(cells, text):
    assert not cells.is_complete(text)
    assert cells.is_complete(text + "\n")


@pytest.mark.parametrize("text", ["a⇇", "⿸∙→∪'→⿴⿹⿶'⇉⿵", '"⿸"⇇', "a ; it's"])
def test_a_console_runs_a_whole_entry(cells, text):
    assert cells.is_complete(text)
