"""`%use` in morphene, where a library runs on the same machine as the cells."""

import json
from pathlib import Path

import pytest

from support.cells import Cells
from support.pages import Page, fresh_run_all, seen

GREET = "%prelude\n\n\"⿵ 'hi'⇇\"⿶ g⇉⿵\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(**libraries):
    for name, text in libraries.items():
        Path(f"{name}.morphene").write_text(text, "utf-8")


def test_the_machine_is_kept_and_nothing_is_shown(cells):
    write(lib="n⇇x⿶⿳a→b")
    shown = cells.run("%use lib.morphene", answers=[AssertionError("it asked")])
    assert (shown.stdout, shown.outputs) == ("", [])
    assert cells.run("a⇇⿱⇇").stdout == "bx"


def test_a_library_is_loaded_once_until_it_is_taken_out(cells):
    write(base="x⿶⿳", left="%use base.morphene", right="%use ./base.morphene")
    both, one_push = "%use left.morphene\n%use right.morphene\n∅", 'first   "x"\n'
    assert one_push in cells.run(both).result
    assert one_push in cells.run(both).result
    for magic in ("%undo", "%reset"):
        cells.run(magic)
        assert "first   empty" in cells.run("∅").result
        assert one_push in cells.run(both).result


def test_a_notebook_gives_what_its_cells_define(cells):
    write(more="m→n")
    codes = ["%prelude", "%run more.morphene", '%input "a"\n←⇇', "%save x.morphene\n\"⿵ 'h", "i'⇇\"⿶ g⇉⿵"]
    notebook = {
        "nbformat": 4,
        "metadata": {"kernelspec": {"name": "morphene"}},
        "cells": [{"cell_type": "code", "source": code} for code in codes],
    }
    Path("book.ipynb").write_text(json.dumps(notebook))
    shown = cells.run("%use book.ipynb\ng m⇇")
    assert (shown.stdout, shown.notices, Path("x.morphene").exists()) == ("hin", [], False)
    assert "line 1 of code cell 5 of book.ipynb" in cells.run("%why g").text


def test_rules_have_the_librarys_address(cells):
    write(lib=GREET)
    cells.run("%use lib.morphene")
    for magic in ("%why g", "%rules"):
        shown = cells.run(magic)
        assert "line 3 of lib.morphene" in shown.text
        assert "file=lib.morphene&amp;line=3" in shown.html


def test_a_changed_file_on_a_page():
    write(lib="a→b")
    page = Page("morphene", ["%use lib.morphene", "%use lib.morphene\na⇇"])
    page.run_all()
    page.run(0)
    assert page.stale() == {}
    write(lib="a→cd→e")
    assert list(page.stale()) == [0, 1]
    assert "Run cell [3] again" in str(page.run(1).error)
    assert list(map(seen, page.run_all())) == fresh_run_all("morphene", page.codes)
    assert page.stale() == {}


def test_a_cell_with_no_page_replaces_its_last_run(cells):
    write(lib="a→b")
    cells.run("%use lib.morphene", id="use")
    write(lib="a→cd→e")
    cells.run("%use lib.morphene", id="use")
    assert cells.run("a⇇").stdout == "c"


def test_a_console_cannot_load_a_new_version_over_the_old(cells):
    write(base="a→b", top="%use base.morphene")
    cells.run("%use top.morphene")
    write(base="a→cd→e")
    assert "base.morphene has changed since cell [1] loaded it" in cells.error("%use top.morphene")
    assert cells.run("%reset\n%use top.morphene\na⇇").stdout == "c"


@pytest.mark.parametrize(("above", "note"), [("a↧", "`%use std` would have applied"), ("%use std\na↧", None)])
def test_a_library_from_below_gets_a_note(above, note):
    page = Page("morphene", [above, "%use std"])
    page.run(1)
    page.run(0)
    assert note in page.note(0).text if note else page.note(0) is None


@pytest.mark.parametrize(
    ("library", "message"),
    [
        ("%prelude\n\n☖", "line 3 of lib.morphene: `☖` found the first stack empty"),
        ('%prelude\n"*⿷"⿶ *⇉⿵\n*\n∅', "Line 3 of lib.morphene: reached the limit of 500 steps"),
        ('"☖ ⿱"⿶ p⇉⿵', "For strings, put `%prelude`"),
        ("%use open.morphene\na→b", "cannot run lib.morphene, since open.morphene ends inside a string"),
    ],
)
def test_a_library_that_fails_changes_nothing(cells, library, message):
    write(lib=library, open='%prelude\n"abc')
    before = cells.run("%limit steps 500\n∅").result
    assert message in cells.error("%use lib.morphene")
    assert cells.run("∅").result == before


@pytest.mark.parametrize(
    ("library", "notice"),
    [
        ('%prelude\n"abc', "lib.morphene ends inside a string"),
        ("a→", "lib.morphene ends with a `→` that waits for its body"),
        ("⿸a→b", "A `⿸` in lib.morphene has no `⿹`"),
        ("a→b\n←c→d", "the `←` that ran on line 2 of lib.morphene skipped the rules after it"),
        ("%prelude\n'⿶⿳'⿶ ,⇉⿵", "`,` already has a rule, on line 1 of cell [1]"),
        ("a↧", "`↧` on line 1 of lib.morphene has no rule"),
        ("a→b←⇇", None),
        ("\\print", None),
        ("⿸a→b⿹⿶<⇉⿵<", None),
    ],
)
def test_only_what_would_break_the_cells_below_gets_a_notice(cells, library, notice):
    write(lib=library)
    cells.run(",→⿶")
    notices = cells.run("%use lib.morphene").notices
    assert [notice in text for text in notices] == [True] if notice else notices == []
    assert cells.run("%use lib.morphene").notices == []


@pytest.mark.parametrize("uses", ["%use comment.morphene", "%use top.morphene"])
def test_a_comment_ends_with_its_library(cells, uses):
    write(comment="⿸∙→∅\n→⿴⿹⿶#⇉⿵a→b# the end\n", top="%use comment.morphene\nc→d")
    assert cells.run(f"{uses}\n%save all.morphene\na⇇").stdout == "b"
    assert Cells("morphene").run("%run all.morphene").stdout == "b"


def test_a_saved_file_runs_alone(cells):
    write(lib="%use std\n" + GREET)
    first = cells.run("%use lib.morphene\n%save all.morphene\ng a⊳⇇ x↧")
    Path("lib.morphene").unlink()
    second = Cells("morphene").run("%run all.morphene")
    assert (second.stdout, second.result, first.notices, second.notices) == ("hib", first.result, [], [])


@pytest.mark.parametrize(("library", "caveat"), [("a⇇", "a library prints"), ("←", "a library reads input")])
def test_saving_says_what_loading_hid(cells, library, caveat):
    write(lib=library)
    assert caveat in cells.run("%use lib.morphene\n%save all.morphene").notices[0]
