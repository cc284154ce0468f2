"""`%use`, with Modal's rules as what is loaded. morphene's own tests cover what differs there."""

from pathlib import Path

import pytest

from ipymotley import Session
from support.cells import Cells
from support.pages import Page
from support.teaching import write


@pytest.fixture
def cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Cells("modal")


def save(**texts):
    """A double underscore in a name is a slash."""
    for name, text in texts.items():
        path = Path(name.replace("__", "/") + ".modal")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)


def rules(cells):
    return [line.partition("  [")[0] for line in cells.run("%rules").text.split("\n")]


def test_two_libraries_share_a_third_by_paths_relative_to_themselves(cells):
    save(lib__one="%use base.modal\n<> a c", two="%use lib/../lib/base.modal\n<> b c", lib__base="<> c d")
    shown = cells.run("%use lib/one.modal\n%use two.modal\na b")
    assert (shown.result, shown.notices) == ("d d", [])
    cells.run("%use ./lib/base.modal")
    assert rules(cells) == ["00 <> c d", "01 <> a c", "02 <> b c"]
    assert "[line 2 of one.modal]" in cells.run("%rules").text


def test_a_circle_is_an_error_that_names_its_files_and_changes_nothing(cells):
    save(a="%use std\n%use b.modal", b="%use a.modal")
    assert "a.modal uses b.modal, which uses a.modal" in cells.error("%use a.modal")
    assert cells.run("(not true)").result == "(not true)"


def test_a_notebook_gives_its_definitions_and_nothing_else(cells):
    save(part="<> p q")
    write(
        "book.ipynb",
        "modal",
        "%run part.modal\n%grammar <g> p\n%save copy.modal",
        "<> (say ?:) ?: say hello  <> (read ?~) ?~ read x  ?((?0 ?1 ?2 ?:) ?:) 1 1 255 pixel",
        "%expect b\n<> a ???",
        "%limit 1\n%expect wrong\n%law p == wrong\n%trace\n<> a b a",
    )
    shown = cells.run("%use book.ipynb", answers=[AssertionError("it asked for input")])
    assert (shown.outputs, shown.stdout, Path("copy.modal").exists()) == ([], "", False)
    assert cells.run("%forall ?x <g>\n%law ?x == q\na a p").result == "b b q"
    assert "[line 5 of code cell 4 of book.ipynb]" in cells.run("%rules a").text


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("open.modal", "line 3 of open.modal: found a `(`"),
        ("top.modal", "line 1 of top.modal: cannot read missing.modal"),
        ("open", "Did you mean `open.modal`?"),
        ("loop.modal", "while loading loop.modal"),
        ("grid.mosaic", "is a mosaic file"),
        ("other.ipynb", "is for the kernel `morphene`"),
        ("bad.ipynb", "line 2 of code cell 2 of bad.ipynb"),
    ],
)
def test_an_error_names_the_library(cells, name, message):
    save(open="%use std\n\n<> a (b", top="%use missing.modal", loop="<> a b <> b a a")
    write("other.ipynb", "morphene", "a")
    write("bad.ipynb", "modal", "a", "b\n)")
    assert message in cells.error(f"%limit 1000\n%use {name}")


def test_a_library_s_dialect_stays_inside_it(cells):
    save(new="%dialect 2026\n<> (f ?long) ?long")
    assert "need `%dialect 2026`" in cells.run("%use new.modal").text
    assert cells.run("<> a b a").result == "b"
    assert cells.run("%dialect 2026\n(f x)").result == "x"


def test_the_notice_about_a_hidden_rule_shows_what_removes_the_library_s(cells):
    (notice,) = cells.run("%use std\n<> ((not true)) no", id="mine").notices
    assert "of std" in notice
    removal = notice.split("`")[-2]
    shown = cells.run(f"%use std\n{removal}\n<> ((not true)) no (not true)", id="mine")
    assert (shown.result, shown.notices) == ("no", [])


def test_a_saved_file_runs_without_the_library(cells):
    cells.run("%use std\n%save all.modal\n<> two ((add (n 1) (n 1)))")
    assert Cells("modal").run("%run all.modal\ntwo").result == "(n 2)"


def test_a_changed_library_marks_the_cells_that_depend_on_it(cells):
    save(top="%use base.modal", base="<> a b")
    page = Page("modal", ["x", "%use top.modal", "a"])
    page.run_all()
    save(base="<> a longer")
    assert page.stale() == {1: "file", 2: "above"}
    assert (page.run_all()[2].result, page.stale()) == ("longer", {})


@pytest.mark.parametrize("second_id", ["use", "another"])
def test_with_no_page_a_new_version_takes_the_place_of_the_old(cells, second_id):
    save(lib="<> a b <> old x")
    cells.run("%use lib.modal", id="use")
    cells.run("<> mine y", id="mine")
    save(lib="<> a c")
    cells.run("%use lib.modal", id=second_id)
    assert rules(cells) == ["00 <> a c", "01 <> mine y"]


@pytest.mark.parametrize("back", ["%undo", "%reset"])
def test_a_library_that_was_taken_back_loads_again(cells, back):
    cells.run("%use std")
    assert cells.run(f"{back}\n(not true)").result == "(not true)"
    assert cells.run("%use std\n(not true)").result == "false"


def test_run_is_for_files_with_no_magics(cells):
    write("book.ipynb", "modal", "a")
    save(prog="%run other.modal\na")
    assert "`%use book.ipynb` loads its rules" in cells.error("%run book.ipynb")
    assert "`%run` on line 1 of prog.modal is read as program text" in cells.run("%run prog.modal").text


def test_tab_offers_std_and_files(cells):
    save(stack="")
    assert set(cells.complete("%use st").choices) == {"std", "stack.modal"}


def test_python_can_read_what_a_magic_showed(cells):
    result = Session("modal").run("%use std\n%lint\n(not true)")
    assert (result.text, result.stdout) == ("false", "")
    assert result.shown.startswith("No problems found")


@pytest.mark.parametrize(
    ("kernel", "codes", "use", "printed"),
    [
        ("modal", ["%steps 1\n<> go go <> (say ?:) ?: go"], "say a", "a"),
        ("morphene", ["%prelude", '%steps 1\n"⇇"⿶p⇉⿵ "⿵l⿷"⿶l⇉⿵ l'], "⿵'a'p", "a"),
    ],
)
def test_a_notebook_s_cell_that_never_ends_on_purpose_still_gives_its_rules(
    cells, kernel, codes, use, printed
):
    write("book.ipynb", kernel, *codes)
    cells = Cells(kernel)
    cells.run("%use book.ipynb")
    assert "no paused program" in cells.error("%continue")
    assert cells.run(use).stdout == printed
