"""motif, as the session sees it."""

import json
from collections.abc import Iterable
from typing import Any

from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language
from ipymotley.output import Output
from ipymotley.settings import Limit
from motif_kernel import editing, magics, views
from motif_kernel.machine import MotifMachine
from motif_kernel.notebook.changes import MotifChanges
from motif_kernel.table import table


def _save_json(machine: MotifMachine) -> bytes:
    return machine.rhythm().json().encode() + b"\n"


def _save_mid(machine: MotifMachine) -> bytes:
    from motif_kernel.midi import mid

    return mid(machine.rhythm(), machine.host.settings)


def _save_wav(machine: MotifMachine) -> bytes:
    from motif_kernel.synth import wav

    return wav(machine.rhythm(), machine.host.settings)


def _buckets(machine: MotifMachine) -> Any:
    return json.loads(machine.rhythm().json()) if machine.state.last else None


class Motif(Language[MotifMachine]):
    name = "motif"
    title = "motif"
    endings = (".motif",)
    credit = "Justin van der Merwe"
    link = "https://github.com/justinvdm/motif"
    guide = """
        A cell is a pattern, and its result is a row of buckets: equal slices of time, each holding the
        values that happen in it. A value is a number, or a string of letters and digits.

            bd ~ sn ~         one after another; ~ is a rest
            hh*4              four times over
            [bd bd] [sn]      groups: each gets an equal share of the time
            [bd sn]*2 cp      with *n, brackets stay in the group around them
            bd sn, hh hh hh   layers: at once, stretched to one length

        The lookup and the names that `%define` gives last from cell to cell. Put `%play` above a pattern
        to hear it. `%save` writes the last pattern as `.json`, `.mid` or `.wav`.

        Tab completes names and drums. Shift+Tab on a bracket or a name shows its buckets.
    """
    limits = (
        Limit("buckets", 1_000_000, "buckets"),
        Limit("values", 2_000_000, "values in all the buckets"),
        Limit("source", 1_000_000, "characters in a pattern"),
        Limit("text", 50_000_000, "characters in the buckets' JSON"),
        Limit("notes", 100_000, "notes in a sound or a MIDI file"),
    )
    magics = (magics.lookup, magics.define, magics.play, magics.tempo)
    savers = {".json": _save_json, ".mid": _save_mid, ".wav": _save_wav}  # noqa: RUF012
    exports = {"buckets": _buckets}  # noqa: RUF012
    changes = MotifChanges()
    takes_steps = False
    rewinds = False

    def machine(self, host: Host) -> MotifMachine:
        return MotifMachine(host)

    def result(self, machine: MotifMachine, text: str) -> Output:
        return Output(text, table(machine.rhythm()))

    def state(self, machine: MotifMachine) -> Iterable[Output]:
        return views.state(machine.state, machine.host.settings)

    def canonical(self, text: str) -> str:
        """Equal buckets in one spelling, whatever their spacing, order of keys or way of writing numbers."""
        try:
            return json.dumps(json.loads(text, parse_float=_plainest), ensure_ascii=False, sort_keys=True)
        except (ValueError, RecursionError):
            return text

    def complete(self, machine: MotifMachine, draft: Draft) -> Completions:
        return editing.complete(machine, draft)

    def inspect(self, machine: MotifMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft)


def _plainest(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number
