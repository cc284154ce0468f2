"""`%expect`: an exercise that checks itself, and says how a wrong answer differs."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

from ipymotley.errors import Unexpected
from ipymotley.explain.spelling import common_start
from ipymotley.host import MAX_KEPT, Host
from ipymotley.language import Language, Machine
from ipymotley.magic import MagicCall
from ipymotley.output import Output
from ipymotley.source import Source, shorten

CONTEXT = 30  # characters shown before the first difference
MAX_CAUSES = 6
RESULT, PRINTED = "the result", "what was printed"


@dataclass(frozen=True)
class Check:
    """One `%expect`, with the machine whose result or printed text it checks."""

    language: Language[Any]
    machine: Machine[Any]
    call: MagicCall[str]

    def is_met(self) -> bool:
        """Whether the result, or what was printed, is the expected text."""
        expected, typed, printed = self.call.value, self.call.text, self._printed
        if any(self.language.is_expected(self.machine, text) for text in {expected, typed}):
            return True
        # A wrong result that prints nothing must not pass for `%expect ""`.
        if not printed or self._is_printed_cut:
            return False
        # Text without quotes has no way to end in a newline.
        return printed == expected or printed.removesuffix("\n") == expected == typed

    def compared(self) -> tuple[str, str, str]:
        """Which of `RESULT` and `PRINTED` is nearer to the expected text, and its expected and found text."""
        expected, canonical = self.call.value, self.language.canonical
        result = canonical(self.machine.text(2 * len(self.call.text) + 1000))
        pairs = {PRINTED: (expected, self._printed), RESULT: (canonical(expected), result)}
        what = max(pairs, key=lambda name: (common_start(*pairs[name]), bool(pairs[name][1])))
        return what, *pairs[what]

    def side_by_side(self) -> Output | None:
        """The language's picture of the wanted and the found result, unless printed text was meant."""
        is_about_result = self.compared()[0] == RESULT
        return self.language.difference(self.machine, self.call.value) if is_about_result else None

    def failure(self, host: Host) -> Unexpected:
        """Show the difference and its likely causes, and give the error for a check that is not met."""
        what, expected, found = self.compared()
        line = self.call.place.line
        if what == PRINTED and self._is_printed_cut and expected.startswith(found[:-1]):
            return Unexpected(f"line {line} cannot check printed text of more than {MAX_KEPT:,} bytes")
        if picture := self.side_by_side():
            host.front.show(picture)
        lines = [_difference(expected, found)]
        may_mean_printing = not common_start(expected, found) and not (picture and found)
        if may_mean_printing and self.language.takes_steps and not self._printed:
            lines.append("Nothing was printed.")
        for cause in islice(self.language.diagnose(self.machine, self.call.value), MAX_CAUSES):
            host.notice(cause)
        return Unexpected(f"{what} differs from what line {line} expects", hint="\n".join(lines))

    @property
    def _printed(self) -> str:
        return self.machine.host.printed.decode(errors="replace")

    @property
    def _is_printed_cut(self) -> bool:
        return len(self.machine.host.printed) > MAX_KEPT


def _difference(expected: str, found: str) -> str:
    """Both texts around the first place where they part, over a caret."""
    expected, found = (text.replace("\n", "\\n").replace("\t", "\\t") for text in (expected, found))
    at = common_start(expected, found)
    start = max(0, at - CONTEXT)
    lead = "…" if start else ""
    wanted, got = (lead + shorten(text[start:], 80) if text else "(nothing)" for text in (expected, found))
    label = "found:    "
    return f"    expected: {wanted}\n" + Source(label + got).place(len(label + lead) + at - start).quote()
