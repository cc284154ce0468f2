"""What the parser accepts, and the words in which it refuses the rest."""

import codecs
import unicodedata

import pytest

PROGRAM = "éa éb\nñ. ..\n\n[\n  o é_\n\n  é_ __  ü_ __\n]\n\nüa üb  __ __\nñ. ..  __ ç1\n"


@pytest.mark.parametrize(
    ("code", "result"),
    [
        ("a0 a0\n\n[ a0  b1 ]", "b1 b1"),
        ("a0 a0\n\n[ [ a0  b1 ] . ] b1  c2 # done", "c2 b1"),
        ("# first\n\n# second\na0", "a0"),
        ("a0 a0\n\na0  b1\n# a comment ends a pattern\na0  c2", "b1 c2"),
        ("#a [[ %]\n\n#a [[  ]] .#", "]] .# %]"),
        ("a0 a0\nb0\n\na0 a0  c1\nb0", "c1 a0\nb0"),
        ("a0\n\na0  __ b1 .. c2", "a0 b1 .. c2"),
        ("a0\n  b0 b0\n\n      a0\tc0\n b0     d0", "c0\nd0 b0"),
        ("_a\n\n_a  _b", "_b"),
        (".. ..\n.. a0\n..\n.. .. b0 ..", "a0\n..\n.. b0"),
        ("e\u0301 e\u0301a\n\n_\u0301  _x", "ex éa"),
        ("'\\ \"\0\n\n[\n'_ \"_  \\_ {_\n]", "\\\\ {\0"),
    ],
)
def test_accepts(cells, code, result):
    assert cells.run(code).result == result


@pytest.mark.parametrize(
    ("code", "line", "words"),
    [
        ("a0 b", 1, "found `b`; expected a tile of two characters, colour and symbol"),
        ("a0\n[\n a0  b1\n]", 2, "Commands come after the mosaic and a blank line."),
        ("a0  # why", 1, "Comments come after the mosaic and a blank line."),
        ("a0\na0  b1", 2, "found a wide gap in the initial mosaic; expected one space between tiles"),
        ("a0\n\na0 b1", 3, "found 2 tiles and no divider; expected two spaces between matcher and"),
        ("a0  b1  c2", 1, "found a second divider in this row"),
        ("a0  b1\na0 a0  b1", 2, "found 2 tiles before the divider; expected 1, as in this pattern's first"),
        ("a0  b1\na0 b1", 2, "found 2 tiles and no divider; expected 1"),
        ("[\n[\n]", 1, "found `[` with no end; expected a `]` to close it"),
        ("[ ]\n]", 2, "found `]` outside any loop"),
        ("[ [ a0  b1\n\n]]", 3, "Brackets need a space between them."),
        ("[a0  b1 ]", 1, "A bracket needs white space around it."),
        ("#note", 1, "A comment needs a space after its `#`."),
        ("o\na0  b1", 1, "found nothing after `o`; expected a tile to match, as in `o a_`"),
        ("a\u200b0", 1, "It holds U+200B"),
    ],
)
def test_refuses(cells, code, line, words):
    cells.run("k1")
    message = cells.error(code)
    assert message.startswith(f"line {line}: ") and words in message and "^" in message
    assert cells.run("k_  __").result == "k1"


def test_the_caret_is_under_the_fault_after_a_decomposed_accent(cells):
    assert cells.error("e\u0301a xyz").split("\n")[1:] == ["    e\u0301a xyz", "       ^^^"]


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + PROGRAM.replace("\n", "\r\n").encode(),
        PROGRAM.encode("utf-16"),
        PROGRAM.encode("cp1252"),
        PROGRAM.replace("\n", " \t\n").encode(),
        PROGRAM.replace("  ", "\t").encode(),
        PROGRAM.replace(" ", "\u00a0").encode(),
        unicodedata.normalize("NFD", PROGRAM).encode(),
    ],
    ids=["windows", "utf-16", "cp1252", "trailing", "tabs", "no-break", "decomposed"],
)
def test_files_as_people_save_them(cells, tmp_path, data):
    (path := tmp_path / "Mon café.MOSAIC").write_bytes(data)
    shown = cells.run(f"%run {path}")
    assert (shown.stdout, shown.result) == ("ab", "üa üb\nñ. ç1")
