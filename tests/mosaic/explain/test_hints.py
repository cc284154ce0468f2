"""Slips that make a valid program: hints before a run, and warnings after it."""

from pathlib import Path

import pytest

PROGRAMS = sorted((Path(__file__).parents[2] / "bench").glob("*/*.mosaic"))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("a_ b_", "For a pattern, put two spaces"),
        ("[\n  a0  c0\n  b1  d0\n]", "Lines 2 and 3 are one pattern, 2 rows high. Line 2 alone would match"),
        ("z0  c0\ny0  c0\nb1  d0", "Lines 1 to 3 are one pattern, 3 rows high. Line 3 alone"),
        ("aO b1  ..", "Did you mean `a0` for `aO`? The pattern has latin capital letter o (U+004F)"),
        ("\u0430_  ..", "cyrillic small letter a (U+0430)"),
        ("B1  ..", "Did you mean `b1` for `B1`?"),
        ("1b  ..", "A tile's colour comes first"),
        ("%reset\na0  b0", "there is no mosaic yet"),
    ],
)
def test_a_slip_gets_one_notice(cells, code, words):
    cells.run("a0 b1")
    assert cells.run(code).text.count(words) == 1


@pytest.mark.parametrize(
    "code",
    [
        "t_ t_ t1",
        "t_ h0\n\nh0  h1",
        "g_ s_",
        "a_ a_",
        "a0 b1  b1 .",
        "a0 b1  b1 a0 .",
        "z9  ..",
        "b1 aO  ..",
        "a0  ..\n\nB1  ..",
        "a0  ..\n..  a0\n\n" * 2,
        "z0 __  c0 __\nb1 ..  d0 __",
        "..\n\na0  b0",
        "%given a0 b1\n%expect a0 b1\na0  c0\nb1  d0",
    ],
)
def test_no_notice_otherwise(cells, code):
    cells.run("a0 b1")
    assert len(cells.run(code).outputs) == 1 + code.endswith(" .")


@pytest.mark.parametrize(
    ("code", "helps"),
    [
        ("%expect c0\na0 b1  c0 .", True),
        ("%given a0 b1 d0\n%expect c0 .. d0\na0 b1  c0 .", True),
        ("%limit 50\n[ a0 b1  a0 . ]", True),
        ("%expect d0\na0 b1  c0 .", False),
        ("%limit 50\n[ a0 __  a0 . ]", False),
    ],
)
def test_a_dot_for_a_blank_is_named_only_if_the_blank_would_help(cells, code, helps):
    cells.run("a0 b1")
    shown = cells.attempt(code)
    assert shown.error
    assert ("is the command that shows a frame" in shown.text) == helps


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("a0 _  b0", "Any tile is `__`"),
        ("a0 .  b0", "A blank tile is `..`"),
        ("a0  …", "A blank tile is `..`"),
    ],
)
def test_an_error_says_what_was_probably_meant(cells, code, words):
    assert words in cells.error("k.\n\n" + code)


@pytest.mark.parametrize("file", PROGRAMS, ids=lambda file: file.stem)
def test_no_notice_on_real_programs(cells, file):
    assert "border-left" not in cells.run(f"%steps 50\n%run {file}").html
