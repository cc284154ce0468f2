"""`%expect`: an exercise that checks itself, and says how a wrong answer differs."""

import contextlib
from itertools import islice

from ipymotley.errors import ProgramError, Unexpected
from ipymotley.magic import MagicCall
from ipymotley.magics.context import SessionCell
from ipymotley.output import Output
from ipymotley.source import Source, shorten

CONTEXT = 30  # characters shown before the first difference
MAX_CAUSES = 6
RESULT, PRINTED = "the result", "what was printed"


def text_of(call: MagicCall) -> str:
    """The argument of `%expect` or `%given`, which may be a JSON string."""
    with contextlib.suppress(ProgramError):
        return call.json_string()
    return call.text


def is_met(cell: SessionCell, call: MagicCall) -> bool:
    """Whether the result, or what was printed, is what this `%expect` names."""
    expected, language = text_of(call), cell.language
    if any(language.is_expected(cell.machine, text) for text in {expected, call.text}):
        return True
    # Bare text has no way to end in a newline. And to expect nothing is not met by a silent wrong result.
    printed = _printed(cell)
    return bool(printed) and (printed == expected or printed.removesuffix("\n") == expected == call.text)


def compared(cell: SessionCell, call: MagicCall) -> tuple[str, str, str]:
    """Which of `RESULT` and `PRINTED` comes nearer to what is expected, with the expected and found text."""
    expected, canonical = text_of(call), cell.language.canonical
    result = canonical(cell.machine.text(2 * len(call.text) + 1000))
    pairs = {PRINTED: (expected, _printed(cell)), RESULT: (canonical(expected), result)}
    what = max(pairs, key=lambda name: (_agreement(*pairs[name]), bool(pairs[name][1])))
    return what, *pairs[what]


def side_by_side(cell: SessionCell, call: MagicCall) -> Output | None:
    """The language's picture of the wanted and the found result, unless printed text was probably meant."""
    is_about_result = compared(cell, call)[0] == RESULT
    return cell.language.difference(cell.machine, text_of(call)) if is_about_result else None


def failure(cell: SessionCell, call: MagicCall) -> Unexpected:
    """Show the language's picture of the difference, and give the error for an `%expect` that is not met."""
    what, expected, found = compared(cell, call)
    picture = side_by_side(cell, call)
    if picture:
        cell.show(picture)
    lines = [_difference(expected, found)]
    may_mean_printing = not _agreement(expected, found) and not (picture and found)
    if may_mean_printing and cell.language.takes_steps and not _printed(cell):
        lines.append("Nothing was printed.")
    for cause in islice(cell.language.diagnose(cell.machine), MAX_CAUSES):
        cell.host.notice(cause)
    return Unexpected(f"{what} differs from what line {call.place.line} expects", hint="\n".join(lines))


def _printed(cell: SessionCell) -> str:
    return cell.host.printed.decode(errors="replace")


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
