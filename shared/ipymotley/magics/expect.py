"""`%expect`: an exercise that checks itself."""

import contextlib
from typing import Any

from ipymotley.session.cell import Cell
from ipymotley.errors import ProgramError
from ipymotley.magic import MagicCall
from ipymotley.source import Source, shorten

CONTEXT = 30


class Unexpected(ProgramError):
    title = "Not as expected"


def check(cell: Cell[Any], call: MagicCall) -> None:
    expected = call.text
    with contextlib.suppress(ProgramError):
        expected = call.json_string()
    result = cell.machine.text(2 * len(call.text) + 1000)
    printed = cell.host.printed.decode(errors="replace")
    canonical = cell.language.canonical
    if canonical(result) in (canonical(expected), call.text):
        return
    # Bare text has no way to end in a newline. And to expect nothing is not met by a silent wrong result.
    if printed and (printed == expected or printed.removesuffix("\n") == expected == call.text):
        return
    pairs = {"what was printed": (expected, printed), "the result": (canonical(expected), canonical(result))}
    what = max(pairs, key=lambda name: (_agreement(*pairs[name]), bool(pairs[name][1])))
    message = f"{what} differs from what line {call.place.line} expects"
    raise Unexpected(message, hint=_difference(*pairs[what]))


def _agreement(one: str, other: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _difference(expected: str, found: str) -> str:
    """Both texts around the first place where they part, over a caret."""
    expected, found = (text.replace("\n", "\\n").replace("\t", "\\t") for text in (expected, found))
    at = _agreement(expected, found)
    start = max(0, at - CONTEXT)
    lead = "…" if start else ""
    wanted, got = (lead + shorten(text[start:], 80) if text else "(nothing)" for text in (expected, found))
    label = "found:    "
    return f"    expected: {wanted}\n" + Source(label + got).place(len(label + lead) + at - start).quote()
