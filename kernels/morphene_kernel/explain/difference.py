"""For a failed `%expect`: the wanted machine beside the one found."""

import re

from ipymotley import markup
from ipymotley.markup import Tone
from ipymotley.output import Output
from ipymotley.source import shorten
from morphene_kernel.explain import panel
from morphene_kernel.runtime.state import State
from morphene_kernel.runtime.summary import ACTIVE, summarise

_LINE = re.compile(
    rf"^((?:{ACTIVE})?(\$input|\$collect|first|second|another second|running|chosen|open|defined"
    r"|[→⇉] waits with|queue))  +(.*)",
    re.MULTILINE,
)


def panels(state: State, expected: str) -> Output | None:
    """Each part of the machine, expected beside found. None if the expected text describes no machine."""
    wanted = {line[2]: (line[1], shorten(line[3], 200)) for line in _LINE.finditer(expected)}
    if not wanted:
        return None
    found = {summary.label: summary for summary in summarise(state)}
    texts, rows = [["", "", "expected", "found"]], []
    for label in {**found, **wanted}:
        summary, (title, text) = found.get(label), wanted.get(label, ("", ""))
        got = summary.text() if summary else "not shown"
        differs = not summary or (title, text) != (summary.title, got)
        if summary and title and title != summary.title:
            text += " (not active)" if summary.active else " (active)"
        text = text or "not mentioned"
        texts.append(["✗" * differs, summary.title if summary else label, text, got])
        rows.append(
            [
                panel.title(summary) if summary else markup.muted(label),
                markup.code(markup.mark(text, Tone.DIFFERS) if differs else text),
                # The expected text has numbers for its contexts, so this side does too.
                panel.values(summary, None, 0 if differs else None, Tone.DIFFERS)
                if summary
                else markup.muted(got),
            ]
        )
    return Output(markup.text_table(texts), markup.table(["", "Expected", "Found"], rows))
