"""What motif shows besides its table: the player, and the state."""

import base64
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files

from markupsafe import Markup

from ipymotley import markup
from ipymotley.output import Output
from ipymotley.settings import Settings
from ipymotley.source import counted, shorten
from motif_kernel.model.primitives import label
from motif_kernel.runtime import voices
from motif_kernel.runtime.machine import State
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.syntax.parser import Phrase

MAX_VOICES = 12
MAX_ROWS = 200


@cache
def speaker_script() -> str:
    """The JavaScript that lets only one thing sound at a time, and shows a button to stop it."""
    return (files("motif_kernel.notebook") / "static" / "speaker.js").read_text("utf-8")


def player(rhythm: Rhythm, settings: Settings) -> Output:
    """One bar as an audio element that loops."""
    from motif_kernel.runtime.synth import wav

    sound = base64.b64encode(wav(rhythm, settings)).decode()
    lines = [f"Sound at {voices.pace(settings)}.", *_legend(rhythm)]
    # The script is inside the element, so that whatever strips the sound from a notebook strips both.
    template = Markup('<audio controls loop src="data:audio/wav;base64,{}"><script>{}</script></audio>')
    audio = template.format(sound, Markup(speaker_script()))
    return Output("\n".join(lines), audio + markup.join(map(markup.caption, lines)))


def _legend(rhythm: Rhythm) -> Iterator[str]:
    """What each value sounds as, since a misspelt drum would otherwise be a puzzling note."""
    chosen = voices.voices(rhythm.by_value)
    entries = [
        f"`{shorten(label(value), 20)}`: {voices.title(voice)}"
        for value, voice in chosen.items()
        if not voices.title(voice).endswith(f"({label(value)})")  # `c4` speaks for itself
    ]
    if len(entries) > MAX_VOICES:
        entries[MAX_VOICES:] = [f"and {len(entries) - MAX_VOICES:,} more"]
    if entries:
        yield ", ".join(entries) + "."
    if any(isinstance(voice, int) and voice < voices.LOWEST_HEARD for voice in chosen.values()):
        yield f"Notes below {voices.LOWEST_HEARD} are too low to hear (middle C is 60). Try a `%lookup`."


def state(held: State, settings: Settings) -> Iterator[Output]:
    """The outputs of `%state`."""
    names = [
        (name, written(each.phrase), f"{each.phrase.pattern.length:,}") for name, each in held.names.items()
    ]
    yield _listing("name", ["Name", "Pattern", "Buckets"], names)
    yield _listing("lookup key", ["Key", "Value"], list(held.lookup.items()))
    if held.last:
        yield markup.remark(f"The last pattern is `{written(held.last)}`.")
    yield markup.remark(f"The tempo is {voices.pace(settings)}.")


def written(phrase: Phrase) -> str:
    """Its text, on one short line."""
    return shorten(" ".join(phrase.source.text[:1000].split()), 100) or "[]"


def _listing(noun: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> Output:
    if not rows:
        return markup.remark(f"There are no {noun}s.")
    shown = [[shorten(text, 100) for text in row] for row in rows[:MAX_ROWS]]
    text = markup.text_table([columns, *shown])
    html = markup.table(columns, [list(map(markup.code, row)) for row in shown])
    if len(rows) > MAX_ROWS:
        part = f"Showing the first {MAX_ROWS} of {counted(len(rows), noun)}."
        text, html = f"{text}\n{part}", html + markup.caption(part)
    return Output(text, html)
