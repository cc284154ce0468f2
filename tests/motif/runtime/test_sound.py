import base64
import io
import re
import wave
from array import array
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import mido
import pytest

from motif_kernel.runtime.voices import DRUMS


def heard(cells, code):
    """The samples in a cell's player, and their rate."""
    data = re.search(r'<audio [^>]*base64,([^"]+)', cells.run(f"%play\n{code}").html)[1]
    with wave.open(io.BytesIO(base64.b64decode(data))) as sound:
        return array("h", sound.readframes(sound.getnframes())), sound.getframerate()


def struck(cells, code):
    """Each note in a cell's MIDI file, as its start and end in bars, its channel and its key."""
    cells.run(f"%save out.mid\n{code}")
    file, now, held, notes = mido.MidiFile("out.mid"), 0, {}, []
    for message in file.tracks[0]:
        now += Fraction(message.time, 4 * file.ticks_per_beat)
        if message.type == "note_on":
            assert held.setdefault((message.channel, message.note), now) == now
        elif message.type == "note_off":
            notes.append((held.pop((message.channel, message.note)), now, message.channel, message.note))
    assert (held, now) == ({}, 1)
    return sorted(notes)


@pytest.mark.parametrize("pattern", ["60 ~ 62", "[60 61] [62 63 64], 65*7", "60*7, 61*11, 62*13, [63 64]*30"])
def test_midi_has_the_buckets_onsets(cells, buckets, pattern):
    row = buckets(pattern)
    onsets = sorted((Fraction(at, len(row)), key) for at, bucket in enumerate(row) for key in bucket)
    assert sorted((start, key) for start, _, _, key in struck(cells, pattern)) == onsets


def test_midi_rounds_what_is_finer_than_the_format(cells):
    starts = [start for start, _, _, key in struck(cells, "60*997, 61*991") if key == 60]
    assert starts == pytest.approx([n / 997 for n in range(997)], abs=1e-5)


def test_a_note_lasts_through_its_stretching_until_a_rest_or_itself(cells):
    assert [(start * 4, end * 4) for start, end, _, _ in struck(cells, "[60] [61 ~]")] == [(0, 2), (2, 3)]
    assert [(start * 2, end * 2) for start, end, _, _ in struck(cells, "c4, 60 60")] == [(0, 1), (1, 2)]


def test_voices(cells):
    notes = struck(cells, '%lookup {"x": "F#3"}\nbd 808bd SN cb c4 fs3 x bb3 ef2 a cb4 0 60.4')
    assert [key for _, _, channel, key in notes if channel == 9] == [36, 36, 38, 56]
    assert [key for _, _, channel, key in notes if channel == 0] == [60, 54, 54, 58, 39, 69, 59, 0, 60]


def test_anything_else_gets_a_pitch_that_nothing_has(cells):
    others = " ".join(f"word{n}" for n in range(40))
    notes = struck(cells, f"%lookup [null, [60]]\n0 1 -5 128 b9 {others} 60 62 64 67 69")
    assert len({key for *_, key in notes}) == len(notes) == 50


@pytest.mark.parametrize(("word", "hertz"), [("a4", 440), ("57", 220), ("c6", 1046.5)])
def test_a_note_has_its_pitch(cells, word, hertz):
    samples, rate = heard(cells, word)
    rises = sum(before < 0 <= after for before, after in pairwise(samples[:rate]))
    assert rises == pytest.approx(hertz, abs=1.5)


def test_rests_are_silent_and_sounds_start_on_time(cells):
    samples, rate = heard(cells, "~ hh ~ c4")
    loud = [max(map(abs, samples[at : at + rate // 4])) > 1000 for at in range(0, len(samples), rate // 4)]
    assert loud == [False, False, True, False, False, False, True, True]
    assert any(samples[rate // 2 : rate // 2 + 2])


def test_each_drum_has_its_own_sound(cells):
    sounds = [heard(cells, f"%tempo 1000\n{drum.names.split()[0]}")[0] for drum in DRUMS]
    assert len({sound.tobytes() for sound in sounds}) == len(DRUMS)
    assert all(max(sound) > 3000 for sound in sounds)


def test_many_voices_at_once_do_not_clip(cells):
    samples, _ = heard(cells, "%tempo 960\n" + ", ".join(map(str, range(40, 80))))
    assert sum(abs(sample) >= 29_990 for sample in samples) < 3


def test_the_tempo_lasts_and_paces_every_form(cells):
    cells.run("%tempo 80")
    samples, rate = heard(cells, "bd sn")
    cells.run("%save a.wav\n%save a.MID")
    assert len(samples) / rate == mido.MidiFile("a.MID").length == 3
    assert Path("a.wav").read_bytes().endswith(samples.tobytes())


@pytest.mark.parametrize("pattern", ["[]", "~"])
def test_silence(cells, pattern):
    assert not any(heard(cells, pattern)[0])
    assert struck(cells, pattern) == []


def test_play_alone_plays_the_last_pattern_and_says_what_is_what(cells):
    cells.run("k c4 61 3")
    assert cells.run('%lookup {"k": "bd"}\n%play').text.split("\n")[1:] == [
        "Sound at 120 beats a minute, so a pattern lasts 2 s.",
        "`bd`: bass drum, `61`: note 61 (cs4), `3`: note 3.",
        "Notes below 21 are too low to hear (middle C is 60). Try a `%lookup`.",
    ]
