"""Renders the browser's loop offline in Chromium, and measures its samples."""

import io
import wave
from array import array
from pathlib import Path

import pytest

from ipymotley.display.widgets import static

RATE = 32_000
# Rendering stops for each timer call, and for each cue or mute, so the loop sees the clock as it would live.
RENDER = """
async ({ seconds, events, timer }) => {
  const context = new OfflineAudioContext(1, Math.ceil(seconds * RATE), RATE);
  const [loop, muted] = [new Loop(context, context.destination), new Set()];
  const act = ({ score, mute }) =>
    score ? loop.cue({ score, muted }) : (muted.add(mute), loop.applyMutes());
  const at = (time, action) => context.suspend(time).then(() => (action(), context.resume()));
  for (const [time, event] of events) time ? at(time, () => act(event)) : act(event);
  for (let time = timer; time < seconds - 0.01; time += timer) at(time, () => loop.fill());
  const samples = (await context.startRendering()).getChannelData(0);
  const onsets = [];
  for (let index = 0, last = -Infinity; index < samples.length; index++) {
    if (Math.abs(samples[index]) < 1e-4) continue;
    if (index - last > RATE / 100) onsets.push(index);
    last = index;
  }
  return { onsets, start: [...samples.slice(MARGIN * RATE, MARGIN * RATE + 4000)] };
}
"""


@pytest.fixture(scope="module")
def page(browser):
    page = browser.new_page()
    scripts = [static(name, "motif_kernel.notebook.live") for name in ("voices.js", "loop.js")]
    page.add_script_tag(content="".join(scripts))
    return page


@pytest.fixture
def cue(cells):
    def score(code):
        cells.run(f"%live\n{code}")
        return {"score": cells.session.widgets["loops"][""].score}

    return score


def assert_onsets(page, seconds, events, times, timer=1.0):
    """Each is within two samples of its time, counted from the first."""
    onsets = page.evaluate(RENDER, {"seconds": seconds, "events": events, "timer": timer})["onsets"]
    assert [each - onsets[0] for each in onsets] == pytest.approx([time * RATE for time in times], abs=2)


def test_no_drift_over_a_hundred_bars(page, cue):
    bar = 240 / 233  # not a whole number of samples
    times = [(number + step / 7) * bar for number in range(100) for step in (0, 2, 3, 6)]
    assert_onsets(page, 100 * bar, [[0, cue("%tempo 233\ncl ~ cl cl ~ ~ cl")]], times)


def test_a_swap_comes_at_the_next_bar_with_no_gap(page, cue):
    first, never, second = cue("%tempo 120\ncl*4"), cue("cl*7"), cue("%tempo 160\ncl*3")
    times = [n * 0.5 for n in range(8)] + [4 + n * 0.5 for n in range(6)]
    times += [7, 7.75, 8.5]
    events = [[0, first], [2.3, never], [3.9, second], [5.7, cue("cl*2")]]
    assert_onsets(page, 9, events, times)


def test_a_swap_too_near_the_bar_line_waits_a_bar_and_loses_no_note(page, cue):
    assert_onsets(page, 5.9, [[0, cue("cl*2")], [2.04, cue("cl")]], [0, 1, 2, 3, 4])


def test_a_mute_is_heard_at_once(page, cue):
    assert_onsets(page, 4, [[0, cue("cl rim cl rim")], [0.8, {"mute": '"rim"'}]], [0, 0.5, 1, 2, 3])


def test_a_frozen_page_comes_back_on_the_beat(page, cue):
    assert_onsets(page, 10, [[0, cue("cl*2")]], [0, 1, 2, 3, 8, 9], timer=7.5)


@pytest.mark.parametrize("value", ["bd", "cb", "c4"])
def test_a_voice_is_the_one_that_play_has(page, cells, cue, value):
    live = page.evaluate(RENDER, {"seconds": 0.5, "events": [[0, cue(value)]], "timer": 1})["start"]
    cells.run("%save bar.wav")
    with wave.open(io.BytesIO(Path("bar.wav").read_bytes())) as sound:
        saved = array("h", sound.readframes(len(live)))
    assert live == pytest.approx([sample / 30_000 for sample in saved], abs=0.001)
