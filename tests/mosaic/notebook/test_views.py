"""Pictures, frames, animations, traces, `%watch`'s scenes and `%why`."""

import io
import string
from itertools import pairwise
from math import dist

import pytest
from PIL import Image, ImageSequence

from ipymotley.display import colours, glyphs
from mosaic_kernel.notebook import animation
from support.kernel import Kernel
from support.watching import Watcher

RUNNER = "a0 .. .. k.\n\n[\n  a0 ..  b. a0\n\n  {}\n]"


def image_of(output):
    return Image.open(io.BytesIO(output.picture.data))


def tiles_of(shown):
    """The result's picture of one row, tile by tile."""
    image = image_of(shown.outputs[-1])
    return [image.crop((x, 0, x + 36, 36)) for x in range(0, image.width, 36)]


def test_neighbours_and_cases_are_easy_to_tell_apart():
    alphabets = (string.ascii_lowercase, string.ascii_uppercase, string.digits)
    pairs = [pair for each in alphabets for pair in pairwise(each)] + list(zip(*alphabets[:2], strict=True))
    assert [pair for pair in pairs if dist(*map(colours.of_character, pair)) < 50] == []


def test_every_symbol_has_a_glyph_of_its_own():
    characters = string.digits + string.ascii_letters + string.punctuation + "é中😀\x01\x02"
    assert len({glyphs.mask(each, 24).tobytes() for each in characters}) == len(characters)


def test_a_tile_has_its_colour_and_its_symbol_and_a_blank_recedes(cells):
    plain, blank, lettered = tiles_of(cells.run("b. .. bx"))
    assert plain.getpixel((17, 28)) == (*colours.of_character("b"), 255)
    assert blank.getchannel("A").getextrema()[1] < 80
    assert lettered.tobytes() != plain.tobytes()


def test_only_this_cells_changes_are_marked(cells):
    cells.run("a0 b1 a0")
    shown = cells.run("a0  b1")
    changed, same, _ = tiles_of(shown)
    assert changed.tobytes() != same.tobytes()
    assert shown.outputs[-1].picture.alt == "A mosaic of 3 by 1 tiles in 2 colours, 1 of them changed."
    changed, same, _ = tiles_of(cells.run("a0  c2"))
    assert changed.tobytes() == same.tobytes()


def test_a_large_mosaic_shrinks_and_then_shows_the_part_that_changed(cells):
    assert image_of(cells.run("a0 " * 700).outputs[-1]).size == (700, 1)
    cells.run("a0 " * 3000 + "b0")
    shown = cells.run("b0  c0")
    assert image_of(shown.outputs[-1]).size == (720, 1)
    assert "Showing 720 by 1 of 3,001 by 1, from row 1, column 2,282." in shown.html


def test_tiles_stay_text(cells):
    shown = cells.run("%trace\n%why\n%state\n<b >&\n\n<b >_  <i __\n\n<q  <u")
    assert "&lt;b" in shown.html and not any(tag in shown.html for tag in ("<b ", "<i ", "<q", "<u"))


def test_frames_show_once_and_a_flood_is_sampled(cells):
    assert cells.run(RUNNER.format(".")).outputs[0].text == "Frame 1\nb. a0 .. k.\n\nFrame 2\nb. b. a0 k.\n"
    assert "Frame" not in cells.run("k.  __").text
    shown = cells.run("a0 " + ".. " * 500 + "k.\n\n[ a0 ..  .. a0 . ]")
    assert "12 of 500 frames" in shown.text and shown.outputs[0].html.count("<img") == 12


@pytest.mark.parametrize(
    ("command", "frames", "caption"),
    [("", 3, "3 frames, spread evenly over 2 steps."), (".", 2, "2 frames, one for each `.`.")],
)
def test_animate(cells, command, frames, caption):
    gif, remark, _ = cells.run("%animate\n" + RUNNER.format(command)).outputs
    assert (image_of(gif).n_frames, remark.text) == (frames, caption)
    last = [frame.convert("RGB") for frame in ImageSequence.Iterator(image_of(gif))][-1]
    assert dist(last.getpixel((6 + 22 + 10, 6 + 16)), colours.of_character("b")) < 20


def test_an_animation_drops_frames_to_stay_small(cells, monkeypatch):
    monkeypatch.setattr(animation, "MAX_BYTES", 6000)
    gif = cells.run("%animate\n" + "a0 " * 20 + "\n\n[ a0  b1 ]").outputs[0]
    assert len(gif.picture.data) <= 6000 and 2 <= image_of(gif).n_frames < 21


def test_trace_shows_each_replacement_before_later_input(cells):
    shown = cells.run('%trace\n%input "x"\na0 b0\nc0\n\nb0  d.\n\ni d.\n\na0  __\nc0  ..')
    assert shown.outputs[0].text.split("\n") == [
        "line 6 at row 1, column 2: b0 → d.",
        "line 10 at row 1, column 1: a0 / c0 → a0 / ..",
    ]


@pytest.mark.slow
def test_watch_goes_to_any_step_and_to_a_chosen_pattern(tmp_path):
    with Kernel("mosaic", tmp_path) as kernel:
        watcher = Watcher(
            kernel, "%watch\na0 " + ".. " * 5000 + "k.\n\n[\n  a0 ..  .. a0\n\n  a0 k.  r! k.\n]"
        )
        assert watcher.steps == 5001
        assert watcher.until("1", after=0) == 5001
        assert "line 7, at row 1, column 5,001" in watcher.go(5001)
        assert "line 5, at row 1, column 700" in watcher.go(700)
        assert "Showing 24 by 1 of 5,002 by 1" in watcher.go(0)


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("a0 b2  __", "(fired: never)\n  Wanted `b2`, found `b1`, at row 1, column 2."),
        ("a0 z1  __\nz2 __  __", "Wanted `z1`, found `b1`, at row 1, column 2. It misses by 1 more tile."),
        ("z9  __", "Wanted `z9`, found nothing like it in the mosaic."),
        ("..  z9", "Wanted `..`, found `a0`, at row 1, column 1."),
        ("d3  __\n\nc2  d3", "Matches now, at row 1, column 3. Its turn had passed."),
        ("b_  z9\n\na0 b1  __", "The pattern on line 2 comes first, and matches wherever this one does."),
        (".", "The last program has no pattern."),
    ],
)
def test_why(cells, program, words):
    cells.run("a0 b1 c2")
    assert words in cells.run(f"%why\n{program}").text


def test_why_lists_the_nearest_first_and_outlives_a_failed_cell(cells):
    cells.run("a0 b1 c2\n\nz9  __\n\na0 y8 y8  __\n\na0 b1 c3  __")
    cells.error("]")
    assert [line[:6] for line in cells.run("%why").text.split("\n")[1::2]] == ["line 7", "line 5", "line 3"]
