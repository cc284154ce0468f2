"""`%save` loses nothing, and misleads nobody."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from ipymotley import files
from support.cells import Cells
from support.pages import Page
from support.samples import SAMPLES

ENDINGS = [(name, ending) for name in SAMPLES for ending in Cells(name).session.language.savers]


@pytest.fixture
def modal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Cells("modal")


@pytest.mark.parametrize(("name", "ending"), ENDINGS)
def test_a_fresh_kernel_does_not_save_over_a_file(tmp_path, name, ending):
    file = tmp_path / f"kept{ending}"
    file.write_text("work")
    assert file.name in Cells(name).error(f"%save {file}")
    assert file.read_text() == "work"


@pytest.mark.parametrize("rest", ["%expect c\n<> a b\na", "%save no/folder.modal\n<> a b", "%limit x"])
def test_a_cell_that_fails_writes_no_file(modal, tmp_path, rest):
    modal.run("<> x y")
    assert "Saved" not in modal.attempt(f"%save a.modal\n{rest}").text
    assert list(tmp_path.iterdir()) == []


def test_a_save_that_a_limit_skips_says_so(modal, tmp_path):
    assert "`%save` on line 1 wrote nothing" in modal.attempt("%save a.modal\n%limit 1\n<> a b a").text
    assert list(tmp_path.iterdir()) == []


@given(st.text("\0\r\n\ufeffaé").map(lambda text: text + "\n"))
def test_saved_text_is_read_back_exactly(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "exact.txt"
    path.write_bytes(files.readable_again(text.encode()))
    assert files.read_source(path, Cells("modal").session.host, ()).text == text


@pytest.mark.parametrize("kind", ["JPEG", "GIF", "BMP", "PNG", "TIFF", "WebP"])
def test_a_picture_is_named_for_what_it_is(modal, tmp_path, kind):
    Image.new("RGB", (8, 2), "red").save(data := io.BytesIO(), kind)
    (tmp_path / "a.modal").write_bytes(data.getvalue())
    message = modal.error("%run a.modal")
    assert f"it is a {kind} picture" in message and "UTF-8" not in message


def test_a_confined_session_stays_in_its_folder(modal, tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "outer.modal").write_text("a")
    modal.session.host.confined_to = tmp_path / "inner"
    modal.run("%save inner/a.modal\n<> a b")
    for code in ("%run outer.modal", "%save inner/../outer.modal", "%input < outer.modal\na"):
        assert "outside the notebook's folder" in modal.error(code)


def test_a_file_is_not_replaced_from_below_definitions_that_have_not_run(modal, tmp_path):
    codes = ["<> a b", "<> c d", "x", "%save rules.modal"]
    Page("modal", codes).run_all()
    whole = (tmp_path / "rules.modal").read_text()
    restarted = Page("modal", codes)
    restarted.run(1)
    assert "rules.modal was not replaced" in str(restarted.run(3).error)
    assert (tmp_path / "rules.modal").read_text() == whole
    assert restarted.note(3).run == ["0", "3"]
    assert restarted.run(3, "%save new.modal").error is None
    restarted.run(0, "<> a z")
    restarted.run(3, "%save rules.modal")
    assert (tmp_path / "rules.modal").read_text() == whole.replace("b", "z")


@pytest.mark.parametrize(
    ("name", "codes", "edit"),
    [("modal", ["<> a b", "<> c d"], "<> a (b"), ("mosaic", ["a0", "a0  b1"], "a0 a0")],
    ids=["a cell that now fails", "work on an older mosaic"],
)
def test_a_file_is_not_replaced_when_work_above_has_dropped_out(modal, tmp_path, name, codes, edit):
    page = Page(name, [*codes, f"%save work.{name}"])
    page.run_all()
    whole = (tmp_path / f"work.{name}").read_text()
    page.run(0, edit)
    assert "was not replaced" in str(page.run(2).error)
    assert (tmp_path / f"work.{name}").read_text() == whole


@pytest.mark.parametrize(
    ("failing", "is_refused"), [("<> a (b", True), ("%expect c\n<> a b a", True), ("a (", False)]
)
def test_only_the_text_of_a_failed_cell_decides_whether_its_work_is_missing(
    modal, tmp_path, failing, is_refused
):
    for first in (failing, "<> a b"):
        page = Page("modal", [first, "<> c d", "%save rules.modal"])
        page.run_all()
        page.edit(0, failing)
        (tmp_path / "rules.modal").write_text("<> old work")
        assert ("was not replaced" in str(page.run_all()[2].error)) == is_refused


def test_a_picture_is_not_replaced_without_a_drawing_that_was_made_for_another_size(modal):
    size = "?((?0 ?1 ?:) ?:) {0} {0} size".format
    page = Page("modal", [size(20), "?((?0 ?1 ?2 ?:) ?:) 1 1 255 pixel", "%save picture.png"])
    page.run_all()
    page.run(0, size(30))
    assert "was not replaced" in str(page.run(2).error)


def test_a_page_may_load_a_file_and_save_it_back_but_not_over_a_change_from_outside(modal, tmp_path):
    (path := tmp_path / "rules.modal").write_text("<> a b")
    page = Page("modal", ["%run rules.modal", "<> c d", "%save rules.modal"])
    page.run_all()
    assert page.stale() == {}
    page.run(1, "<> c edited")
    page.run(2)
    assert "edited" in path.read_text()
    path.write_text("<> from outside")
    assert "was not replaced" in str(page.run(2).error)


def test_an_interrupted_cell_has_run(modal, tmp_path):
    (path := tmp_path / "rules.modal").write_text("<> old work")
    page = Page("modal", ["<> a b ?(?~ ?~) line", "%continue", "%save rules.modal"])
    page.tell()
    page.kernel.error(page.codes[0], id="0", notebook=page.name, answers=[KeyboardInterrupt()])
    assert [page.run(index).error for index in (1, 2)] == [None, None]
    assert path.read_text() == "<> a b\n"
    assert page.marks().notes == {}


def test_a_change_to_another_file_does_not_stop_a_save(modal, tmp_path):
    (tmp_path / "rules.modal").write_text("<> old work")
    page = Page("modal", ["%run part.modal", "%run part.modal", "%save rules.modal"])
    for index, rule in enumerate(["<> a b", "<> c d"]):  # as `%%writefile` cells would, in one Run All
        (tmp_path / "part.modal").write_text(rule)
        page.run(index)
    assert page.run(2).error is None
    assert (tmp_path / "rules.modal").read_text() == "<> a b\n<> c d\n"


def test_a_reset_ends_what_a_save_waits_for(modal, tmp_path):
    (tmp_path / "rules.modal").write_text("<> old work")
    page = Page("modal", ["<> a b", "%limit 100\n%reset\n%save rules.modal\n<> c d"])
    assert page.run(1).error is None


def test_motif_waits_for_the_pattern_that_it_would_write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "f.json").write_text('[["old"]]')
    page = Page("motif", ["x y", "a b", "c d", "%save f.json", "%save f.json\ne"])
    page.run(1)
    assert "the work of 1 cell above is missing" in str(page.run(3).error)
    assert page.note(3).run == ["2", "3"]
    page.run(2, "c [")
    assert "was not replaced" in str(page.run(3).error)
    assert page.run(4).error is None  # it has a pattern of its own
    page.run(2, "c d")
    page.run(1)
    assert page.run(3).error is None  # the first cell has still not run, but it is not needed
    assert path.read_text() == '[["c"], ["d"]]\n'
