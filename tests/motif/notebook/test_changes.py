"""What `%undo` says, what a cell misses from below, and files of the first release."""

import json
from pathlib import Path

import pytest

from support.pages import Page

VERSION1 = Path(__file__).parent.parent / "version1"


def test_undo_says_what_it_took(cells):
    cells.run('%lookup {"a": 1, "b": 2}\n%define x\na', id="1")
    cells.run("b", id="1")
    assert "the removal of `x`" in cells.run("%undo").text
    assert "the name `x` and 2 lookup keys" in cells.run("%undo").text


@pytest.mark.parametrize(
    ("pattern", "below", "note"),
    [
        ("riff", "%define riff\na", "The name `riff` would have applied"),
        ("2.50", '%lookup {"2.5": 1}', "The lookup's key `2.5` would have applied"),
        ("beat", '%lookup {"k": "bd"}', "The lookup's key `k` would have applied"),
        ("beat", "%define k\na", None),
        ("a*2", '%lookup {"2": 1}', None),
        ("beat", '%lookup {"beat": 1}', None),
    ],
)
def test_a_note_names_what_would_have_applied_from_below(pattern, below, note):
    page = Page("motif", ["%define beat\nk", pattern, below])
    page.run_all()
    page.run(1)
    assert page.note(1).text.startswith(note) if note else page.note(1) is None


def test_a_repeated_definition_still_counts_when_the_first_is_deleted():
    page = Page("motif", ["%define x\na", "%define x\na", "x"])
    page.run_all()
    del page.cells[0]
    assert page.run(1).result == '[["a"]]'


def test_a_vast_lookup_is_refused(cells):
    assert "limit of 100,000 keys in the lookup" in cells.error(f"%lookup [{'0,' * 1_600_000}0]")
    cells.run('%limit lookup 2\n%lookup {"a": 1, "b": 2}')
    assert "limit of 2 keys" in cells.error('%lookup {"c": 3}')


def test_a_pattern_is_saved_as_the_first_release_saved_it(cells):
    cells.run(f"%run {VERSION1 / 'groove.motif'}\n%save groove.json")
    assert Path("groove.json").read_bytes() == (VERSION1 / "groove.json").read_bytes()
    assert len(json.loads(Path("groove.json").read_text("utf-8"))) == 8
