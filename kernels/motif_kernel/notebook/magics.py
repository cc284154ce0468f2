"""motif's own magics. Each docstring is that magic's entry in `%help`."""

import re
from typing import Any

from ipymotley import markup
from ipymotley.arguments import json_value, optional
from ipymotley.magic import Argument, Cell, MagicCall, Role, magic
from ipymotley.source import counted
from motif_kernel.explain import hints
from motif_kernel.model.primitives import STRING, to_json
from motif_kernel.notebook import views
from motif_kernel.runtime import voices
from motif_kernel.runtime.machine import MotifMachine

SLOWEST, FASTEST = 4, 1000  # a MIDI file cannot say a slower tempo


def _entries(call: MagicCall[Any]) -> dict[Any, Any] | list[Any]:
    expected = "an object or a list, all on this line"
    if not isinstance(given := json_value(call, expected), dict | list):
        raise call.wrong(expected)
    return given


def _name(call: MagicCall[Any]) -> str:
    if len(call.text.split()) > 1:
        raise call.wrong("only a name, with its pattern on the next line")
    if not re.fullmatch(STRING, call.text):
        raise call.wrong("a name of ASCII letters and digits that is not a number")
    return call.text


def _beats(call: MagicCall[Any]) -> float:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", call.text) or not SLOWEST <= float(call.text) <= FASTEST:
        raise call.wrong(f"a number of beats a minute, from {SLOWEST} to {FASTEST}")
    return float(call.text)


@magic("%lookup JSON", Role.COMMAND, Argument(_entries, is_json=True), option="lookup")
def lookup(cell: Cell[MotifMachine], call: MagicCall[dict[Any, Any] | list[Any]]) -> None:
    """Add to the lookup, which replaces strings and numbers with any values. JSON is an object, such as
    `{"x": "bd"}`, or a list, which replaces 0, 1, 2 and so on."""
    given = call.value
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


@magic("%define NAME", Role.OPTION, Argument(_name), option="define")
def define(cell: Cell[MotifMachine], call: MagicCall[str]) -> None:
    """Name this cell's pattern. Later cells use the name as if the pattern stood there in brackets."""
    if cell.plan.options["define"] != call.value:
        raise call.wrong("only one name in a cell")


@magic("%play", Role.REPORT)
def play(cell: Cell[MotifMachine], call: MagicCall[None]) -> None:
    """Hear this cell's pattern, or else the last one, as a bar that loops. It knows drums (`bd`, `sn`,
    `hh`), notes (`c4`, `fs3`) and MIDI numbers (`60`), and gives anything else a pitch of its own."""
    cell.show(views.player(cell.machine.rhythm(), cell.host.settings))


@magic("%live", Role.OPTION, option="live")
def live(cell: Cell[MotifMachine], call: MagicCall[None]) -> None:
    """Loop this cell's pattern while you edit. Run this cell again, or any `%define`, `%lookup` or
    `%tempo` on the page, and the change comes in at the next bar."""
    if cell.host.front.terminal:
        cell.host.notice("`%live` needs a notebook. On a terminal, `%save` can write a `.wav`.")
        cell.plan.options.pop("live", None)
    else:
        cell.plan.options["live"] = cell.link.cell_id or ""


@magic("%tempo [N]", Role.SETTING, optional(Argument(_beats)))
def tempo(cell: Cell[MotifMachine], call: MagicCall[float | None]) -> None:
    """Set the tempo from now on to N beats a minute, or show it. A whole pattern lasts four beats."""
    if call.value:
        cell.host.set("tempo", f"{call.value:g}")
    if not (call.value and cell.has_program):
        cell.show(markup.remark(f"The tempo is {voices.pace(cell.host.settings)}."))
