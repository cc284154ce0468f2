"""motif's own magics. Each docstring is that magic's entry in `%help`."""

import re

from ipymotley import markup
from ipymotley.magic import Cell, MagicCall, Role, magic
from ipymotley.source import counted
from motif_kernel.explain import hints
from motif_kernel.model.primitives import STRING, to_json
from motif_kernel.notebook import views
from motif_kernel.runtime import voices
from motif_kernel.runtime.machine import MotifMachine

SLOWEST, FASTEST = 4, 1000  # a MIDI file cannot say a slower tempo


@magic("%lookup JSON", Role.COMMAND)
def lookup(cell: Cell[MotifMachine], call: MagicCall) -> None:
    """Add to the lookup, which replaces strings and numbers with any values. JSON is an object, such as
    `{"x": "bd"}`, or a list, which replaces 0, 1, 2 and so on."""
    expected = "an object or a list, all on this line"
    given = call.json(expected)
    if not isinstance(given, dict | list):
        raise call.wrong(expected)
    cell.host.settings.check("lookup", len(given), call.place)  # before any work on each entry
    pairs = given.items() if isinstance(given, dict) else enumerate(given)
    try:
        entries = {to_json(str(key))[1:-1]: to_json(value) for key, value in pairs}
    except (ValueError, RecursionError):
        raise call.wrong("values that JSON can hold, with no infinity or NaN") from None
    cell.machine.add_to_lookup(entries)
    for key in entries:
        if notice := hints.unreachable_key(key):
            cell.host.notice(notice)
    if not cell.has_program:
        cell.show(markup.remark(f"The lookup has {counted(len(cell.machine.state.lookup), 'key')}."))


@magic("%define NAME", Role.OPTION)
def define(cell: Cell[MotifMachine], call: MagicCall) -> None:
    """Name this cell's pattern. Later cells use the name as if the pattern stood there in brackets."""
    if "define" in cell.plan.options:
        raise call.wrong("only one name in a cell")
    if len(call.text.split()) > 1:
        raise call.wrong("only a name, with its pattern on the next line")
    if not re.fullmatch(STRING, call.text):
        raise call.wrong("a name of ASCII letters and digits that is not a number")
    cell.plan.options["define"] = call.text


@magic("%play", Role.REPORT)
def play(cell: Cell[MotifMachine], call: MagicCall) -> None:
    """Hear this cell's pattern, or else the last one, as a bar that loops. It knows drums (`bd`, `sn`,
    `hh`), notes (`c4`, `fs3`) and MIDI numbers (`60`), and gives anything else a pitch of its own."""
    cell.show(views.player(cell.machine.rhythm(), cell.host.settings))


@magic("%live", Role.OPTION)
def live(cell: Cell[MotifMachine], call: MagicCall) -> None:
    """Loop this cell's pattern while you edit. Run this cell again, or any `%define`, `%lookup` or
    `%tempo` on the page, and the change comes in at the next bar."""
    if cell.host.front.terminal:
        cell.host.notice("`%live` needs a notebook. On a terminal, `%save` can write a `.wav`.")
    else:
        cell.plan.options["live"] = cell.link.cell_id or ""


@magic("%tempo [N]", Role.COMMAND)
def tempo(cell: Cell[MotifMachine], call: MagicCall) -> None:
    """Set the tempo from now on to N beats a minute, or show it. A whole pattern lasts four beats."""
    if text := call.text:
        if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text) or not SLOWEST <= float(text) <= FASTEST:
            raise call.wrong(f"a number of beats a minute, from {SLOWEST} to {FASTEST}")
        cell.host.settings = cell.host.settings.with_choice("tempo", f"{float(text):g}")
    if not text or not cell.has_program:
        cell.show(markup.remark(f"The tempo is {voices.pace(cell.host.settings)}."))
