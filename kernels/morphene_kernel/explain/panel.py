"""Values, and summaries of the machine's parts, as HTML."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from markupsafe import Markup

from ipymotley import markup
from ipymotley.markup import Tone
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.runtime.summary import PartSummary
from morphene_kernel.runtime.words import Kind, Word, code_of, is_invisible

_SIGNS = {" ": "␣", "\n": "↵", "\t": "⇥"}
_TEXT = "background-color:rgba(128,128,128,0.16)"
_CONTEXT = "background-color:rgba(70,130,255,0.18)"
_GROUP = (
    "display:inline-block;vertical-align:top;margin:2px 14px 2px 0;padding-left:7px;border-left:2px solid"
)
_IDLE_LINE, _ACTIVE_LINE = "rgba(128,128,128,0.3)", "rgb(70,130,255)"


def chips(words: Iterable[Word], tone: Tone | None = None) -> Markup:
    """Words on a line, each in a small box."""
    return _line(_chip(word, tone) for word in words)


def values(
    summary: PartSummary,
    names: ContextNames | None,
    marked_from: int | None = None,
    tone: Tone = Tone.WRITTEN,
) -> Markup:
    """A part's values, marked from an index on. With no names, contexts keep their numbers."""
    words, marks = zip(*summary.words(marked_from), strict=True)
    named = names.in_words(words) if names else words
    return _line(_chip(word, tone if marked else None) for word, marked in zip(named, marks, strict=True))


def group(summary: PartSummary, body: Markup) -> Markup:
    """A part under its title, to stand side by side with others."""
    template = Markup('<div style="{} {}"><div style="font-size:11px;margin-bottom:2px">{}</div>{}</div>')
    return template.format(_GROUP, _ACTIVE_LINE if summary.active else _IDLE_LINE, title(summary), body)


def table(
    summaries: Sequence[PartSummary],
    names: ContextNames,
    marked_from: Mapping[str, int] = {},
    tone: Tone = Tone.WRITTEN,
) -> Markup:
    """The parts, one to a row."""
    return markup.table([], [(title(s), values(s, names, marked_from.get(s.label), tone)) for s in summaries])


def title(summary: PartSummary) -> Markup:
    """A part's name, in bold if it is the active stack."""
    text = Markup('<span style="white-space:nowrap">{}</span>').format(summary.title)
    return markup.strong(text) if summary.active else markup.muted(text)


def _line(parts: Iterable[Markup]) -> Markup:
    template = Markup('<span style="{};overflow-wrap:anywhere">{}</span>')
    return template.format(markup.MONOSPACE, markup.join(parts, " "))


def _chip(word: Word, tone: Tone | None) -> Markup:
    if word.kind is Kind.ANNOTATION:
        return markup.mark(word.text, tone) if tone else markup.muted(word.text)
    is_text = word.kind is Kind.TEXT
    return Markup('<span style="padding:0 4px;border-radius:{}px;{}">{}</span>').format(
        3 if is_text else 9,
        tone.value if tone else _TEXT if is_text else _CONTEXT,
        _visible(word.text) if is_text else word.text,
    )


def _visible(text: str) -> Markup:
    """Signs stand for what could not be seen. They are pale, to tell them from the same signs in a text."""
    parts = []
    for unseen, run in groupby(text, lambda c: c == " " or is_invisible(c)):
        part = "".join(run)
        parts.append(markup.muted(*(_SIGNS.get(c) or code_of(c) for c in part)) if unseen else part)
    return markup.join(parts) or markup.muted('""')
