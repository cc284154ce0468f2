"""What a live loop plays: its pattern as the whole page now defines it, as data for the browser."""

from dataclasses import asdict
from typing import Any

from ipymotley.settings import Settings
from motif_kernel.explain.table import MAX_ROWS, table
from motif_kernel.model.patterns import Pattern
from motif_kernel.notebook.views import written
from motif_kernel.runtime import synth, voices
from motif_kernel.runtime.machine import LivePattern, MotifMachine, State
from motif_kernel.runtime.rhythm import Rhythm
from motif_kernel.syntax.parser import Phrase, parse


def rhythm_on(page: MotifMachine, live: LivePattern) -> Rhythm:
    """The pattern with the names and the lookup of the whole page. Raises if it passes a limit."""
    names = _expanded_again(page.state)
    # A cell that defines `x` as `x x` must not double it a second time, so it plays the name.
    phrase = names.get(live.name or "") or parse(live.source, {n: each.pattern for n, each in names.items()})
    page.host.settings.check("live", phrase.pattern.values)
    return page.lay_out(phrase)


def _expanded_again(state: State) -> dict[str, Phrase]:
    """Each name as it would be if every definition ran again, in order.

    A definition keeps the patterns that its names had when it ran. Say that `drums` is `bd, hats`, and the
    cell of `hats` runs again. The loop has to hear that, though the cell of `drums` has not run.
    """
    phrases: dict[str, Phrase] = {}
    patterns: dict[str, Pattern] = {}
    for definition in state.definitions:
        name, source = definition.name, definition.phrase.source
        # Where the order of the page is not known, a cell may use a name from one that first ran later.
        later = {
            used: state.names[used].phrase.pattern
            for used in definition.phrase.names
            if used not in patterns and used != name and used in state.names
        }
        phrase = parse(source, patterns | later if later else patterns)
        patterns[name] = phrase.pattern
        if state.names.get(name) is definition:
            phrases[name] = phrase
    return {name: phrases.get(name, held.phrase) for name, held in state.names.items()}


def score(rhythm: Rhythm, settings: Settings) -> dict[str, Any]:
    """One bar for `static/loop.js`. Notes start and end at buckets, and rows are in the table's order."""
    rows = [
        {
            "value": value,
            "title": voices.title(voice),
            "voice": _recipe(voice),
            "notes": voices.notes(rhythm.by_value[value], rhythm.length, rhythm.length),
        }
        for value, voice in voices.voices(rhythm.by_value).items()
    ]
    return {
        "text": written(rhythm.phrase),
        "tempo": voices.tempo(settings),
        "seconds": voices.bar_seconds(settings),
        "buckets": rhythm.length,
        "rows": rows,
        "shownRows": min(len(rows), MAX_ROWS),
        "table": str(table(rhythm)),
    }


def _recipe(voice: voices.Voice) -> dict[str, Any]:
    """The numbers from which the browser computes a voice. Its samples would be far more to send."""
    if isinstance(voice, voices.Drum):
        return {"drum": asdict(voice)}
    return {"note": voice, "harmonics": synth.HARMONICS, "seconds": synth.NOTE_SECONDS}
