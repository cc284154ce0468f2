"""Files as people save them, and saves that fail."""

import errno
import os
import unicodedata

import pytest

from support.cells import Cells


@pytest.fixture
def cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Cells("modal")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(cells, tmp_path, encoding, newline):
    (tmp_path / "A.MODAL").write_bytes(f"<>\té\u00a0€ {newline}é{newline}".encode(encoding))
    shown = cells.run("%run A.MODAL")
    assert shown.result == "€"
    assert ("read as Windows-1252" in shown.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("a b".encode("utf-16-le"), "UTF-16 without a byte-order mark"),
        (b"\xef\xbb\xbfa\xff", "it is marked as UTF-8"),
        (b"a\n(b", "line 2 of a.modal: found a `(`"),
    ],
)
def test_a_file_that_cannot_be_read_names_the_cause(cells, tmp_path, data, cause):
    (tmp_path / "a.modal").write_bytes(data)
    assert cause in cells.error("%run a.modal")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_an_input_file_is_read_as_text(tmp_path, encoding, newline):
    (tmp_path / "in.txt").write_bytes(f"é{newline}b".encode(encoding))
    assert Cells("morphene").run(f"%input < {tmp_path / 'in.txt'}\n←⇇←⇇←⇇").stdout == "é\nb"


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"k\r\n", "Windows line ends"), (b"\xef\xbb\xbfk", "a byte-order mark"), (b"k\n", None)],
)
def test_a_program_that_reads_bytes_is_told_of_those_that_an_editor_added(tmp_path, data, cause):
    (tmp_path / "in.txt").write_bytes(data)
    shown = Cells("mosaic").run(f"%input < {tmp_path / 'in.txt'}\na.\n\ni a_")
    assert shown.result == f"a{chr(data[0])}"
    assert cause in shown.text if cause else "in.txt" not in shown.text


def test_names_with_spaces_quotes_and_accents(cells, tmp_path):
    (tmp_path / unicodedata.normalize("NFD", "my café.modal")).write_text("a")
    assert cells.run("%run my café.modal").result == cells.run('%run "my café.modal"').result == "a"


def test_a_decomposed_accent_gets_a_notice(cells):
    assert "on line 2 is decomposed" in cells.run("<> é x\ne\u0301").text


def test_text_below_a_file_runs_after_it(cells, tmp_path):
    (tmp_path / "a.modal").write_text("<> a b")
    assert cells.run("%run a.modal\na").result == "b"


def test_the_size_of_a_file_is_limited(cells, tmp_path):
    (tmp_path / "a.modal").write_text("a " * 10)
    assert "limit of 5 bytes" in cells.error("%limit file 5\n%run a.modal")


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), "no space left"),
        (KeyboardInterrupt(), "interrupted"),
    ],
)
def test_a_failed_save_leaves_the_old_file_whole(cells, tmp_path, monkeypatch, failure, message):
    def fail(_):
        raise failure

    cells.run("%save a.modal\n<> a old")
    cells.run("<> b new")
    monkeypatch.setattr(os, "fsync", fail)
    assert message in cells.error("%save a.modal")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"a.modal": "<> a old\n"}


def test_saving_into_no_folder(cells):
    assert "there is no folder nowhere" in cells.error("%save nowhere/a.modal")
