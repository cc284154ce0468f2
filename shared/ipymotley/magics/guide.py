"""`%help`, put together from the language's guide and the magics' own definitions."""

import textwrap
from collections.abc import Iterable
from typing import Any

from markupsafe import Markup

from ipymotley import markup
from ipymotley.language import Language
from ipymotley.magic import Magic
from ipymotley.output import Output


def overview(language: Language[Any], magics: Iterable[Magic]) -> Output:
    """The language's guide, its credit, and a table of its magics."""
    guide = textwrap.dedent(language.guide).strip("\n")
    rows = [(magic.usage, magic.summary) for magic in magics]
    credit = f"{language.title} is by {language.credit}: "
    where = "Magics go at the top of a cell, one to a line."
    text = "\n\n".join([guide, credit + language.link, where, markup.text_table(rows)])
    link = Markup('<a href="{0}" target="_blank">{0}</a>').format(language.link)
    html = [
        *map(_paragraph, guide.split("\n\n")),
        markup.block(markup.muted(credit), link),
        _paragraph(where),
        markup.table(
            ["Magic", "What it does"], [(_unbroken(usage), markup.prose(does)) for usage, does in rows]
        ),
    ]
    return Output(text, markup.join(html))


def entry(magic: Magic) -> Output:
    """One magic's usage and meaning."""
    html = markup.block(markup.strong(markup.code(magic.usage))) + markup.block(markup.prose(magic.summary))
    return Output(f"{magic.usage}\n{magic.summary}", html)


def _paragraph(text: str) -> Markup:
    if text.startswith(" "):
        return Markup('<div style="margin:8px 0 8px 24px">{}</div>').format(
            markup.code(textwrap.dedent(text))
        )
    return Markup('<div style="margin:8px 0">{}</div>').format(markup.prose(" ".join(text.split())))


def _unbroken(usage: str) -> Markup:
    return Markup('<span style="{};white-space:nowrap">{}</span>').format(markup.MONOSPACE, usage)
