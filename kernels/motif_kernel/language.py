"""motif, as the session sees it."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.source import Source
from motif_kernel.explain import hints, warnings
from motif_kernel.explain.difference import difference
from motif_kernel.explain.table import table
from motif_kernel.model.primitives import canonical
from motif_kernel.notebook import editing, magics, views
from motif_kernel.notebook.changes import MotifChanges
from motif_kernel.notebook.saving import SAVERS
from motif_kernel.runtime.limits import LIMITS
from motif_kernel.runtime.machine import MotifMachine


def _buckets(machine: MotifMachine) -> Any:
    return json.loads(machine.rhythm().json()) if machine.state.last else None


class Motif(Language[MotifMachine]):
    """See `Language`."""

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
        to hear it, or `%live` to edit it while it loops. `%save` writes the last pattern as `.json`,
        `.mid` or `.wav`.

        Tab completes names and drums. Shift+Tab on a bracket or a name shows its buckets.
    """
    limits = LIMITS
    savers = SAVERS
    saves_last_program = True
    magics = (magics.lookup, magics.define, magics.play, magics.tempo, magics.live)
    exports = {"buckets": _buckets}  # noqa: RUF012
    changes = MotifChanges()
    takes_steps = False

    def machine(self, host: Host) -> MotifMachine:
        return MotifMachine(host)

    def hints(self, machine: MotifMachine, source: Source, options: Mapping[str, str]) -> Iterable[str]:
        return hints.misspelt_names(machine.state, source)

    def warnings(self, machine: MotifMachine) -> Iterable[str]:
        return warnings.wrong_kernel(machine.state)

    def result(self, machine: MotifMachine, text: str) -> Output | None:
        return None if machine.loaded_live else Output(text, table(machine.rhythm()))

    def after_run(self, cell: Cell[MotifMachine]) -> None:
        if "live" in cell.plan.options:
            from motif_kernel.notebook.live.widget import show_live

            show_live(cell)

    def state(self, machine: MotifMachine) -> Iterable[Output]:
        return views.state(machine.state, machine.host.settings)

    def canonical(self, text: str) -> str:
        return canonical(text)

    def difference(self, machine: MotifMachine, expected: str) -> Output | None:
        return difference(machine.rhythm(), expected, machine.host.settings) if machine.state.last else None

    def complete(self, machine: MotifMachine, draft: Draft) -> Completions:
        return editing.complete(machine, draft)

    def inspect(self, machine: MotifMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft)
