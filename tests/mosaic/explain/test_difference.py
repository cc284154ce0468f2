"""What a failed `%expect` shows, and what a run that never ends is told."""

import base64
import io
import re

from PIL import Image, ImageChops


def failed(cells, code):
    shown = cells.attempt(code)
    assert shown.error
    return shown


def test_wanted_beside_found_with_only_the_differing_tile_framed(cells):
    output = failed(cells, "%expect a0 b1 a0 a0\na0 a0 a0 a0").outputs[0]
    assert output.text == "a0 a0 a0 a0\n1 tile differs. Wanted `b1`, found `a0`, at row 1, column 2."
    wanted, found = (
        Image.open(io.BytesIO(base64.b64decode(data))) for data in re.findall('base64,([^"]+)', output.html)
    )
    left, _, right, _ = ImageChops.difference(wanted, found).getbbox(alpha_only=False)
    assert 36 <= left < right <= 72
    assert [found.getpixel((x, 18))[3] == 255 for x in (18, 54, 90, 126)] == [False, True, False, False]


def test_a_stray_tile_on_the_left_is_one_difference(cells):
    shown = failed(cells, "%expect a0 b1 c2\nz9 a0 b1 c2")
    assert "1 tile differs. Wanted `..`, found `z9`, at row 1, column 1." in shown.text


def test_a_large_mosaic_shows_the_part_around_the_first_difference(cells):
    shown = failed(cells, f"%expect {'a0 ' * 200}b1\n{'a0 ' * 201}")
    assert "Showing 30 by 1 of 201 by 1, from row 1, column 172." in shown.text


def test_text_that_is_no_mosaic_gets_no_picture(cells):
    for wanted in ("hello", "ok"):
        shown = failed(cells, f"%expect {wanted}\na0\n\no b_")
        assert "differ" not in shown.text and "Nothing was printed." in str(shown.error)
        assert "The command `o b_` on line 4 never fired." in shown.text
    assert "no blanks around it" in failed(cells, "%expect a0 ..\na0").text


def test_patterns_that_never_fired_are_named_and_why_is_about_the_failed_cell(cells):
    cells.run("k1\n\nz9  z8")
    shown = failed(cells, "%expect c0 d0 e0\na0 b0 x0\n\nx0  e0\n\na0  c0\nb0  d0\n\ne0 ..  ..\nx1 __")
    assert "`x0  e0`" not in shown.text
    assert "`a0  c0 / b0  d0` on line 6 never fired. Lines 6 and 7 are one pattern" in shown.text
    assert "on line 9 never fired. Wanted `x1`, found `..`, at row 2, column 3." in shown.text
    why = cells.run("%why").text
    assert "About cell [2], which failed." in why and "Lines 6 and 7" in why and "z9" not in why


def test_many_idle_patterns_are_counted(cells):
    program = "\n\n".join(f"z{number}  .." for number in range(9))
    assert "5 more never fired." in failed(cells, f"%expect b0\na0\n\n{program}").text


def test_a_run_that_never_ends(cells):
    message = cells.error("%limit 500\na0\n\n[\n  a0  b0\n\n  b0  a0\n]")
    assert "repeats every 2 steps" in message and "the pattern `b0  a0` on line 7" in message
    assert "the mosaic keeps growing" in cells.error("a0\n\n[ a0 ..  a0 a0 ]")
    # The picture stays the same, but the tile is somewhere else each time.
    assert "most of the work is done by" in cells.error("a0\n\n[ a0 ..  .. a0 ]")
