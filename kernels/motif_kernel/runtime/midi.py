"""A rhythm as a standard MIDI file of one bar."""

import io
import math

import mido

from ipymotley.settings import Settings
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.runtime.voices import BEATS, Drum, score, tempo

USUAL_TICKS = 480  # to a beat
MAX_TICKS = 32_767
DRUM_CHANNEL = 9
VELOCITY = 96


def mid(rhythm: Rhythm, settings: Settings) -> bytes:
    """The file's bytes."""
    beat = _ticks_in_a_beat(rhythm.length)
    events = []
    for voice, notes in score(rhythm, beat * BEATS, settings).items():
        channel, key = (DRUM_CHANNEL, voice.key) if isinstance(voice, Drum) else (0, voice)
        for start, end in notes:
            events += [(start, "note_on", channel, key), (end, "note_off", channel, key)]
    track, now = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(tempo(settings)))]), 0
    for tick, kind, channel, key in sorted(events):  # at one tick, "note_off" sorts first
        track.append(mido.Message(kind, channel=channel, note=key, velocity=VELOCITY, time=tick - now))
        now = tick
    track.append(mido.MetaMessage("end_of_track", time=beat * BEATS - now))
    file = io.BytesIO()
    mido.MidiFile(type=0, ticks_per_beat=beat, tracks=[track]).save(file=file)
    return file.getvalue()


def _ticks_in_a_beat(buckets: int) -> int:
    """So many that every bucket starts on a tick, where the format allows it."""
    least = max(1, buckets // math.gcd(buckets, BEATS))
    return least * math.ceil(USUAL_TICKS / least) if least <= MAX_TICKS else MAX_TICKS
