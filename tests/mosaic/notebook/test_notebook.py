"""State across cells, the order of search, limits, saving and editing."""

import pytest
from PIL import Image

from ipymotley import Session

FOREVER = "[\n  a0 ..  a0 a0\n]"


def square(side, tile="a0"):
    return "\n".join([" ".join([tile] * side)] * side)


def test_the_region_lasts_across_cells_and_never_shrinks(cells):
    cells.run("a0 .. b0\n\na0  ..")
    assert cells.run("..  c1").result == "c1 .. b0"
    assert cells.run(".. b0\n\n..  c1").result == "b0"


def test_a_blank_matcher_is_quick_in_a_vast_region(cells):
    cells.run("%steps 30000\nh0 w0\n\n[\n  w0  .. ..\n  ..  .. w0\n]")
    assert cells.run("%steps 3\n[ ..  b1 ]").result.startswith("h0 b1 b1 b1\n..\n")


def test_order_is_a_setting_that_only_reset_takes_back(cells):
    cells.run(".. a0\na0", id="1")
    assert cells.run("a0  b1", id="2").result == ".. b1\na0"
    cells.run("%order columns", id="3")
    assert cells.run("a0  b1", id="2").result == ".. a0\nb1"
    assert "searched by columns" in cells.run("%undo\n%state").text
    assert "searched by rows" in cells.run("%reset\n%state").text
    assert "expected `rows` or `columns`, but found `up`" in cells.error("%order up")


def test_a_paused_run_goes_on_in_the_new_order(cells):
    cells.run("%steps 1\na0 a0\na0 a0\n\n[ a0  b1 ]")
    assert cells.run("%order columns\n%steps 1\n%continue").result == "b1 a0\nb1 a0"
    assert "paused before line 5" in cells.run("%state").text


def test_undo_passes_over_a_cell_that_changed_nothing(cells):
    for code in ("a0", "a0  b1", "z9  y8", "%undo"):
        cells.run(code)
    assert cells.run("__  __").result == "a0"


def test_a_small_change_shares_the_rest_of_a_large_mosaic(cells):
    cells.run(square(128))
    before = cells.session.machine.snapshot().tiling.blocks
    cells.run("a0  b1")
    after = cells.session.machine.snapshot().tiling.blocks
    assert [corner for corner in before if after[corner] is not before[corner]] == [(0, 0)]


def test_an_interrupt_at_the_prompt_uses_up_nothing(cells):
    assert "waiting for input" in cells.error(
        "a. b.\n\nb.  c.\n\ni a.\n\no a_", answers=[KeyboardInterrupt()]
    )
    shown = cells.run("%continue", answers=["x\n"])
    assert (shown.stdout, shown.result) == ("x", "ax c.")


def test_input_from_a_file_is_bytes(cells, tmp_path):
    (tmp_path / "in").write_bytes(b"\xff\x00")
    assert cells.run(f"%input < {tmp_path / 'in'}\n{square(4)}\n\nI a_").result.startswith(
        "a1 a1 a1 a1\n" * 2
    )


def test_the_tiles_limit_stops_before_the_step_that_would_pass_it(cells):
    message = cells.error(f"%limit tiles 300\na0\n\n{FOREVER}")
    assert "Line 5: reached the limit of 300 non-blank tiles" in message and "%limit tiles 3000" in message
    assert "300 tiles" in cells.run("%state").text
    assert cells.run("%limit tiles 400\n%steps 5\n%continue").result.count("a0") == 305
    assert cells.run("%limit tiles 10\n[ a0  .. ]").result == ".."


def test_the_spread_limit_pauses(cells):
    assert "limit of 100 squares" in cells.error(f"%limit spread 100\na0\n\n{FOREVER}")
    assert cells.session.machine.unfinished


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("%limit tiles 8\n" + square(3), "limit of 8 non-blank tiles"),
        ("%limit spread 1\n" + square(33), "limit of 1 squares"),
        ("%limit program 3\n[ a0  b1 ]", "limit of 3 tiles and commands"),
        ("%limit text 10\n%save a.mosaic\n" + square(3), "limit of 10 characters"),
        ("%limit pixels 100\n%save a.png", "limit of 100 pixels"),
    ],
)
def test_other_limits_refuse_and_change_nothing(cells, tmp_path, monkeypatch, code, words):
    monkeypatch.chdir(tmp_path)
    cells.run("k1")
    assert words in cells.error(code)
    assert cells.run("k_  __").result == "k1" and not list(tmp_path.iterdir())


def test_a_tile_that_source_cannot_hold_is_not_saved_as_something_else(cells, tmp_path):
    cells.run('%input "\\u000b"\na.\n\ni a.')
    assert "a tile holds U+000B" in cells.error(f"%save {tmp_path / 'a.mosaic'}")


def test_a_saved_picture_is_the_image_that_python_gets(tmp_path):
    result = Session("mosaic").run(f"%save {tmp_path / 'a.png'}\na0 .. b1\nc2")
    assert result.image.size == (3 * 36, 2 * 36)
    assert Image.open(tmp_path / "a.png").tobytes() == result.image.tobytes()


def test_tab_offers_tiles(cells):
    cells.run("a0 a1 b0")
    choices = {"a0": "in the mosaic", "a1": "in the mosaic", "a7": "in this cell", "a_": "any symbol"}
    assert cells.complete("# an aside\na7  a").choices == choices
    assert not cells.complete("# a").choices


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("‸[", "`[` opens a loop"),
        ("‸O a_", "Wanted 8 matching tiles, found 2."),
        ("# a0‸", "starts a comment"),
        ("a‸_ a1  __", "`a_` is colour `a` with any symbol. It fits 2 tiles of the mosaic."),
        ("a‸_ a1  __", "On the mosaic as it stands: Matches now, at row 1, column 1."),
        (
            "c0 c1\n\nc0 c2‸  __",
            "On this cell's initial mosaic: Wanted `c2`, found `c1`, at row 1, column 2.",
        ),
    ],
)
def test_shift_tab(cells, code, words):
    cells.run("a0 a1 b0")
    assert words in cells.inspect(code).text
    assert cells.run("__  __").result == "a0 a1 b0"


def test_enter_in_a_console(cells):
    assert all(map(cells.is_complete, ["a0\n", "a0  b1\n", "[ a0  b1 ]", "o a_", "[\n a0  b1\n\n]", "abc"]))
    assert not any(map(cells.is_complete, ["a0", "a0  b1", "[", "[\n a0  b1\n\n"]))
