"""morphene on a page: what `%undo` says, rules from below, and cells that seem to change nothing."""

import pytest

from support.pages import Page


def test_undo_says_what_it_took(cells):
    cells.run("a→b c→d")
    assert "Took back 2 rules of cell" in cells.run("%undo").text


@pytest.mark.parametrize(
    ("above", "below", "note"),
    [
        ("a⇇", "a→b", 'The rule `"a" → "b"` would have applied'),
        ("'hi'⇇", "%prelude", "`%prelude` would have applied"),
        ("go", "g⿶o⿶⿳⿱→b", 'The rule `"go" → "b"` would have applied'),
        ("x→a", "a→b", None),
        ("%prelude\n'a'⇇", "a→b", None),
    ],
)
def test_a_rule_from_below_gets_a_note(above, below, note):
    page = Page("morphene", [above, below])
    page.run(1)
    page.run(0)
    assert note in page.note(0).text if note else page.note(0) is None


def test_a_dropped_context_makes_the_numbers_below_stale():
    page = Page("morphene", ["⿸⿹⿵", "⿸⿹"])
    assert "#2" in page.run_all()[1].result
    page.run(0, "⿵")
    assert 1 in page.stale()


def test_a_saved_file_has_the_cells_as_they_last_ran(tmp_path):
    path = tmp_path / "a.morphene"
    page = Page("morphene", ["a⇇", "x⿶⿳", f"%save {path}\nz⇇"])
    page.run_all()
    page.run(0, "b⇇")
    assert list(page.stale()) == [2]
    page.run(2)
    assert (page.stale(), path.read_text("utf-8")) == ({}, "b⇇x⿶⿳z⇇\n")
