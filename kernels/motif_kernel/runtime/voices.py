"""How values sound: which are drums and which are notes, and when each is struck."""

import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

from ipymotley.settings import Settings
from motif_kernel.model.primitives import NUMBER
from motif_kernel.runtime.rhythm import Hits, Rhythm

BEATS = 4  # a pattern is one bar, however many buckets it has
USUAL_TEMPO = "120"
LOWEST_HEARD = 21  # a piano's lowest key


@dataclass(frozen=True)
class Drum:
    """A falling tone and a burst of noise, mixed and dying away."""

    title: str
    names: str  # the usual one first
    key: int  # in General MIDI's drum kit
    seconds: float
    hertz: tuple[float, ...] = ()  # where its tones end
    bend: float = 0.0  # how far above that they start, as a multiple
    noise: float = 0.0  # its share of the mix
    brightness: float = 0.0  # of the noise: 0 keeps its low frequencies, and 1 its high ones
    level: float = 1.0


DRUMS = (
    Drum("bass drum", "bd kick", 36, 0.35, (52,), bend=2.5, level=1.3),
    Drum("snare drum", "sn sd snare", 38, 0.22, (185, 330), bend=0.3, noise=0.6, brightness=0.4),
    Drum("rim shot", "rim rs", 37, 0.05, (480, 1700), noise=0.15, level=0.8),
    Drum("clap", "cp clap", 39, 0.18, noise=1, level=0.7),
    Drum("closed hi-hat", "hh ch hc hat", 42, 0.07, noise=1, brightness=1, level=0.5),
    Drum("open hi-hat", "oh ho", 46, 0.45, noise=1, brightness=1, level=0.45),
    Drum("low tom", "lt", 45, 0.4, (95,), bend=0.6, noise=0.04),
    Drum("middle tom", "mt tom", 47, 0.35, (135,), bend=0.6, noise=0.04),
    Drum("high tom", "ht", 50, 0.3, (190,), bend=0.6, noise=0.04),
    Drum("cowbell", "cb cowbell", 56, 0.25, (560, 845), level=0.7),
    Drum("clave", "cl clave", 75, 0.06, (2400,), level=0.6),
    Drum("shaker", "sh shaker", 70, 0.12, noise=1, brightness=0.8, level=0.3),
    Drum("crash cymbal", "cr crash", 49, 1.4, noise=1, brightness=0.7, level=0.55),
    Drum("ride cymbal", "rd ride", 51, 0.9, (3100, 4650, 5870), noise=0.5, brightness=1, level=0.4),
)
DRUM_NAMES = {name: drum for drum in DRUMS for name in drum.names.split()}

Voice = Drum | int  # a number is a MIDI note

_SCALE = ("c", "cs", "d", "ds", "e", "f", "fs", "g", "gs", "a", "as", "b")
_ACCIDENTALS = {"": 0, "s": 1, "#": 1, "f": -1, "b": -1}
# Values with no sound of their own take these first, since any of them go well together.
_PENTATONIC = [note for note in range(55, 89) if note % 12 in (0, 2, 4, 7, 9)]


def own_voice(value: str) -> Voice | None:
    """The drum or the note that a value names, if it names one."""
    word = value[1:-1].lower() if value[0] == '"' else ""
    if re.fullmatch(NUMBER, value):
        return round(float(value)) if 0 <= float(value) <= 127 else None
    if word not in DRUM_NAMES and (match := re.fullmatch(r"([a-g])([s#fb]?)([0-9]?)", word)):
        note = 12 * (int(match[3] or 4) + 1) + _SCALE.index(match[1]) + _ACCIDENTALS[match[2]]
        return note if note <= 127 else None
    return DRUM_NAMES.get(word.strip("0123456789"))  # `808bd` and `bd2` are bass drums too


def voices(values: Iterable[str]) -> dict[str, Voice]:
    """A voice for each value. One with none of its own gets a note that no other has, while any is left."""
    own = {value: own_voice(value) for value in values}
    taken, chosen = set(own.values()), {}
    for value, voice in own.items():
        if voice is None:
            first = zlib.crc32(value.encode()) % len(_PENTATONIC)  # so that it keeps its note between cells
            choices = [*_PENTATONIC[first:], *_PENTATONIC[:first], *range(48, 109), *range(47, 32, -1)]
            voice = next((note for note in choices if note not in taken), choices[0])
            taken.add(voice)
        chosen[value] = voice
    return chosen


def title(voice: Voice) -> str:
    """A voice in words, such as "bass drum" or "note 60 (c4)"."""
    if isinstance(voice, Drum):
        return voice.title
    return f"note {voice}" + (f" ({_SCALE[voice % 12]}{voice // 12 - 1})" if voice >= 12 else "")


def tempo(settings: Settings) -> float:
    """In beats a minute."""
    return float(settings.choices.get("tempo", USUAL_TEMPO))


def bar_seconds(settings: Settings) -> float:
    """How long a pattern lasts."""
    return BEATS * 60 / tempo(settings)


def pace(settings: Settings) -> str:
    """The tempo in words."""
    return f"{tempo(settings):g} beats a minute, so a pattern lasts {bar_seconds(settings):.3g} s"


def score(rhythm: Rhythm, ticks: int, settings: Settings) -> dict[Voice, list[tuple[int, int]]]:
    """When each voice starts and stops, in a bar of so many ticks. A voice plays one note at a time."""
    settings.check("notes", rhythm.phrase.pattern.values)
    hits: dict[Voice, list[Hits]] = {}
    for value, voice in voices(rhythm.by_value).items():
        hits.setdefault(voice, []).extend(rhythm.by_value[value])
    return {voice: notes(its_hits, rhythm.length, ticks) for voice, its_hits in hits.items()}


def notes(all_hits: Iterable[Hits], buckets: int, ticks: int) -> list[tuple[int, int]]:
    """The start and end of each note, in order, in a bar of so many buckets and ticks. None overlap."""
    ends: dict[int, int] = {}
    for hits in all_hits:
        for bucket in hits.buckets(buckets):
            start, end = (at * ticks // buckets for at in (bucket, bucket + hits.span))
            ends[start] = max(ends.get(start, 0), start + 1, end)
    starts = sorted(ends)
    pairs = zip(starts, [*starts[1:], ticks], strict=True)
    return [(start, min(ends[start], following)) for start, following in pairs]
