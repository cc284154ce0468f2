"""What a cell runs on when the page is known, and what is marked as stale."""

import pytest

from support.pages import Page

GAME = "<> (wait ?~) (seen ?~ wait Any) wait Any"


def page_of(language, *codes):
    page = Page(language, codes)
    page.run_all()
    return page


def test_a_rule_below_does_not_count_and_a_note_says_where_it_is():
    page = page_of("modal", "a", "<> x y", "<> a b")
    assert page.run(0).text == "a"
    note = page.note(0)
    assert note.text.startswith("The rule `<> a b` would have applied, but it is in cell [3], below.")
    assert note.cell == page.cells[2][0]
    page.cells.reverse()
    assert page.run(2).result == "b"
    assert page.note(2) is None


def test_a_name_below_does_not_count_either():
    page = page_of("motif", "x", "%define x\na b")
    assert page.run(0).result == '[["x"]]'
    assert "The name `x` would have applied" in page.note(0).text


def test_an_edited_rule_takes_effect_past_other_rules_that_did_not_run_again():
    page = page_of("modal", "<> a one", "<> b two", "b", "a b")
    page.run(0, "<> a uno")
    assert page.run(3).result == "uno two"
    assert page.stale() == {1: "above", 2: "above"}


def test_work_on_an_older_mosaic_is_left_out_with_a_note():
    page = page_of("mosaic", "a0 a0", "a0  b1", "a0  c2")
    page.run(0)
    assert page.run(2).result == "b1 c2"
    page.run(0, "a0 a0 a0")
    assert page.run(2).result == "c2 a0 a0"
    assert "without the work of cell [2]" in page.note(2).text
    assert page.note(2).run == ["1", "2"]


@pytest.mark.parametrize(
    ("language", "codes"),
    [("modal", ["<> a b", "a", "<> c d", "a c"]), ("motif", ["%define x\na", "x", "%tempo 90", "x b"])],
)
def test_a_cell_that_changes_no_state_makes_nothing_stale(language, codes):
    page = page_of(language, *codes)
    page.edit(1, "a a")
    assert page.stale() == {1: "changed"}
    page.run(1)
    page.insert(1, "%state")
    del page.cells[2]
    assert page.stale() == {1: "not run"}


def test_an_edit_that_is_taken_back_leaves_nothing_stale():
    page = page_of("morphene", "a→b", "c→d", "a⇇")
    page.run(0, "a→x")
    assert page.stale() == {1: "above", 2: "above"}
    page.run(0, "a→b")
    assert page.stale() == {}


def test_a_reset_ends_the_staleness_above_it():
    page = page_of("modal", "<> a b", "a", "%reset", "a")
    page.run(0, "<> a c")
    assert page.stale() == {1: "above"}


def test_a_check_that_fails_below_unrun_cells_says_so_first():
    page = Page("modal", ["<> a b", "x", "<> b c", "%expect c\na"])
    assert str(page.run(3).error).startswith("3 cells above have not run")
    assert page.note(3).run == ["0", "1", "2", "3"]
    assert page.run_all()[3].error is None
    assert str(page.run(3, "%expect d\na").error).startswith("the result differs")


def test_a_cell_that_runs_below_unrun_definitions_gets_a_note_with_a_button():
    page = Page("modal", ["<> (play ?x) (won ?x)", "x", "play 1"])
    assert page.run(2).result == "play 1"
    assert "above have not run" in page.note(2).text
    for cell_id in page.note(2).run:
        shown = page.run(int(cell_id))
    assert shown.result == "won 1"
    assert page.marks().notes == {}


def test_a_cell_below_unrun_cells_that_define_nothing_gets_no_note():
    page = Page("modal", ["x", "%help", "y"])
    page.run(2)
    assert page.note(2) is None
    assert page.stale() == {0: "not run", 1: "not run"}


def test_a_setting_made_twice_outlasts_the_first_cell():
    page = page_of("modal", "%dialect 2026", "%dialect 2026", "%dialect")
    del page.cells[0]
    assert "2026" in page.run(1).text


def test_a_case_that_defines_a_rule_makes_the_cells_below_stale():
    page = page_of("modal", "x", "a")
    page.edit(0, '%given "<> a b a"\n%expect b')
    assert page.stale() == {0: "changed", 1: "above"}


def test_a_new_runaway_makes_a_continue_below_it_stale():
    page = page_of("modal", "%limit 9\n<> go on <> on go", "x", "%continue")
    page.edit(1, "go")
    assert page.stale() == {1: "changed", 2: "above"}


@pytest.mark.parametrize("change", [lambda path: path.write_text("<> a c"), lambda path: path.unlink()])
def test_a_changed_file_makes_the_cell_that_read_it_stale(tmp_path, monkeypatch, change):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "rules.modal").write_text("<> a b")
    page = page_of("modal", "x", "%run rules.modal", "a")
    change(path)
    assert page.stale() == {1: "file", 2: "above"}
    assert page.marks().notes == {}
    path.write_text("<> a b")
    assert page.stale() == {}


def test_a_cell_that_could_not_find_its_file_is_stale_once_it_is_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = page_of("modal", "%run rules.modal", "a")
    (tmp_path / "rules.modal").write_text("<> a b")
    assert page.stale() == {0: "file", 1: "above"}


def test_cases_alone_do_not_depend_on_a_cell_that_changes_no_state():
    page = Page("modal", ["x", "%given a\n%expect b"])
    assert str(page.run(1).error).startswith("for the case")


def test_an_open_exercise_that_is_skipped_makes_nothing_stale():
    page = Page("modal", ["%expect b\n<> a ???\na", "<> c d", "%expect e\nc"])
    page.run(1)
    assert str(page.run(2).error).startswith("the result differs")
    assert page.stale() == {0: "not run"}
    assert page.note(2) is None


def test_a_console_and_a_second_notebook_add_to_the_end():
    page = page_of("modal", "<> a b", "a c e")
    page.kernel.run("<> c d")
    second = Page("modal", ["<> e f", "a e"], "second", page.kernel)
    assert second.run_all()[1].result == "b f"
    page.run(0, "<> a z")
    assert page.run(1).result == "z c e"
    assert page.kernel.run("a c e").result == "z d f"
    page.kernel.run("%reset")
    assert page.run(1).result == "z c e"


def test_cells_that_ran_before_the_page_was_told_join_it():
    page = Page("modal", ["<> a b", "a", "<> b c"])
    for cell_id, code in page.cells:
        page.kernel.run(code, id=cell_id)
    assert page.stale() == {}
    assert page.run(1).result == "b"
    assert len(page.kernel.run("%rules").text.splitlines()) == 2


def press(page, key):
    """What the live viewport prints for a key."""
    canvas = page.session.widgets["the live viewport"]
    canvas._receive({"serial": 1, "events": [["Key", 0, key]]}, [])
    return canvas._printed[-2:]


def test_a_live_program_uses_the_whole_page_as_it_stands():
    page = page_of("modal", "<> (say ?:) ?:", GAME, "<> (seen (Key (?m ?k))) (say 1?k)", "%reset")
    assert press(page, "a") == "1a"
    page.run(2, "<> (seen (Key (?m ?k))) (say 2?k)")
    assert press(page, "b") == "2b"
    assert page.run(2, "<> (seen (").error
    assert press(page, "c") == "2c"
    page.insert(0, "<> (seen (Key (?m ?k))) (say 3?k)")
    page.run(0)
    assert press(page, "d") == "3d"
    del page.cells[0]
    page.tell()
    assert press(page, "e") == "2e"


def test_cells_below_see_what_a_live_program_drew():
    rules = "<> (do ?: ?0 ?1 ?2) ?: <> (seen (Key (?m ?k))) (do pixel 1 1 ?k)"
    page = page_of("modal", rules, GAME, "do pixel 2 2 7", "do @pixel 1 1 0 do @pixel 2 2 0")
    press(page, "5")
    assert page.run(3).result == "#000005 #000007"


def test_sessions_do_not_close_each_others_widgets():
    first, second = page_of("modal", "%watch\na"), page_of("modal", *["%watch\na"] * 9)
    assert [len(page.session.widgets["watches"]) for page in (first, second)] == [1, 8]
    del first.cells[0]
    first.tell()
    assert first.session.widgets["watches"] == []
