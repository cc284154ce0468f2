"""A rhythm as sound, computed sample by sample."""

import io
import random
import wave
from array import array
from collections.abc import Sequence
from functools import cache
from math import exp, sin, tau
from operator import add

from ipymotley.settings import Settings
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.runtime.voices import Drum, bar_seconds, score

RATE = 32_000  # samples a second: enough for the highest MIDI note
FADE = RATE // 250  # a sound that starts or stops at once would click
NOTE_SECONDS = 2.5
HARMONICS = (0.45, 0.2, 0.08)
LOUDEST = 30_000


def wav(rhythm: Rhythm, settings: Settings) -> bytes:
    """Exactly one bar, so that it loops in time."""
    samples = _mix(rhythm, settings)
    gain = LOUDEST / max(1.0, max(samples), -min(samples))
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, RATE, len(samples), "NONE", ""))
        sound.writeframes(array("h", [int(sample * gain) for sample in samples]))
    return file.getvalue()


def _mix(rhythm: Rhythm, settings: Settings) -> list[float]:
    bar = [0.0] * round(bar_seconds(settings) * RATE)
    for voice, notes in score(rhythm, len(bar), settings).items():
        if isinstance(voice, Drum):
            # Nobody holds a drum: it rings until it is struck again.
            starts = [start for start, _ in notes]
            sound, notes = _drum(voice), list(zip(starts, [*starts[1:], len(bar)], strict=True))
        else:
            sound = _note(voice, min(max(end - start for start, end in notes), int(NOTE_SECONDS * RATE)))
        for start, end in notes:
            piece = _faded(sound[: end - start])
            bar[start : start + len(piece)] = map(add, bar[start : start + len(piece)], piece)
    return bar


def _faded(sound: Sequence[float]) -> list[float]:
    fade = min(FADE, len(sound) // 2)
    kept = len(sound) - fade
    return [*sound[:kept], *(sample * (fade - at) / fade for at, sample in enumerate(sound[kept:], 1))]


def _note(note: int, samples: int) -> Sequence[float]:
    """Something like an electric piano: a few harmonics, of which the higher die sooner."""
    hertz = 440 * 2 ** ((note - 69) / 12)
    sound = [0.0] * samples
    for harmonic, level in enumerate(HARMONICS, 1):
        if hertz * harmonic < RATE / 2:
            turn, decay = tau * hertz * harmonic / RATE, -1.8 * harmonic / RATE
            sound = [sample + level * sin(turn * at) * exp(decay * at) for at, sample in enumerate(sound)]
    sound[:FADE] = (sample * at / FADE for at, sample in enumerate(sound[:FADE]))
    return sound


@cache
def _drum(drum: Drum) -> Sequence[float]:
    noise = random.Random(drum.key)  # the same pattern always gives the same file
    sound, phase, previous = array("f"), 0.0, 0.0
    for at in range(int(drum.seconds * RATE)):
        time = at / RATE
        phase += tau * (1 + drum.bend * exp(-35 * time)) / RATE
        tone = sum(sin(hertz * phase) for hertz in drum.hertz) / max(1, len(drum.hertz))
        # Subtracting the previous sample is a high-pass filter, and adding it is a low-pass filter.
        white = noise.uniform(-1, 1)
        filtered, previous = (white + previous * (1 - 2 * drum.brightness)) / 1.5, white
        mixed = tone * (1 - drum.noise) + filtered * drum.noise
        sound.append(0.7 * drum.level * mixed * exp(-5 * time / drum.seconds))
    return sound
