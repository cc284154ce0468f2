"""Which moments `%animate` and a strip of frames show."""

import io
import re

import pytest
from PIL import Image, ImageSequence

from ipymotley.front import Front
from ipymotley.session.cell import Request

# A `.` that is first in its loop shows a frame even when nothing has matched.
PERIOD_3 = "[ .\na0  x0\n\nb0  a0\n\nc0  b0\n\nx0  c0 ]"
WALK = "[ w0 ..  .. w0 {} ]"


def animation(cells, code):
    """The GIF's frames, and the line under it, whose count has to be true."""
    gif, remark = cells.attempt("%animate\n" + code).outputs[:2]
    image = Image.open(io.BytesIO(gif.picture.data))
    assert int(remark.text.split()[0]) == image.n_frames
    return [frame.info["duration"] for frame in ImageSequence.Iterator(image)], remark.text


def strip_numbers(shown):
    return [int(number) for number in re.findall(r"Frame (\d+)", shown.text)]


@pytest.mark.parametrize("steps", [12, 320, 30_000])
def test_a_run_that_repeats_gives_one_seamless_round(cells, steps):
    durations, words = animation(cells, f"%steps {steps}\na0\n\n{PERIOD_3}")
    assert words == "3 frames, from one round of a run that repeats every 3 frames."
    assert len(set(durations)) == 1
    assert strip_numbers(cells.run(f"%steps {steps}\na0\n\n{PERIOD_3}")) == [1, 2, 3]


def test_a_round_is_found_after_a_long_start_and_at_a_limit(cells):
    code = "%limit 5000\nw0 " + ".. " * 700 + f"k.\n\n{WALK.format('.')}\nw0  a0\n{PERIOD_3}"
    assert "repeats every 3 frames" in animation(cells, code)[1]


@pytest.mark.parametrize("start", ["a0", "z0\n\nz0  a0"])
def test_a_round_of_steps(cells, start):
    _, words = animation(cells, f"%steps 600\n{start}\n\n[ a0  b0\n\nb0  c0\n\nc0  a0 ]")
    assert words == "3 frames, from one round of a run that repeats every 3 steps."


@pytest.mark.slow
def test_a_run_that_was_cut_short_gives_consecutive_moments(cells):
    start = "%steps 900\nw0\n\n"
    assert animation(cells, start + WALK.format("."))[1] == "120 frames, from frames 1 to 120 of 900."
    assert animation(cells, start + WALK.format(""))[1] == "120 frames, from steps 0 to 119 of 900."
    assert strip_numbers(cells.run(start + WALK.format("."))) == list(range(1, 13))


def test_equal_frames_count_once(cells):
    assert animation(cells, "a0\n\n. . .\na0  b0 . .")[1].startswith("2 frames")


@pytest.mark.parametrize("letters", [22, 1500])
def test_an_even_spread_does_not_hide_a_flicker_in_a_run_that_ends(cells, letters):
    text = ("xy" * letters)[:letters]
    shown = cells.run(f'%input "{text}"\na.\n\n[ i a. [ . ] ax  a.\n\nay  a. ]')
    assert "ax" in shown.outputs[0].text and "ay" in shown.outputs[0].text


def test_frames_that_the_front_has_shown_are_not_kept(cells):
    class Terminal(Front):
        terminal = True

        def frame(self, text):
            texts.append(text())

    texts = []
    cells.session.execute(Request("a0\n\n. ."), Terminal())
    assert texts == ["a0\n", "a0\n"] and not cells.session.machine.frames.spread
