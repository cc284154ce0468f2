"""The pieces that all HTML output is made of. A plain `str` is escaped wherever it goes in.

Styles are inline, since an untrusted notebook loses `<style>` and `var()`. Colours are translucent or
inherited, so that one output suits the light and the dark theme.
"""

import re
from collections.abc import Iterable, Sequence
from enum import Enum
from urllib.parse import urlencode

from markupsafe import Markup

from ipymotley.output import Output, Picture
from ipymotley.source import Place

# "Motley Glyphs" comes with the editor extension, and holds only morphene's commands.
MONOSPACE = "font-family:'Motley Glyphs',Menlo,Consolas,'DejaVu Sans Mono',monospace"
TABLE = "margin:0;border-collapse:collapse;table-layout:auto;font-size:13px"
RULE_LINE = "1px solid rgba(128,128,128,0.3)"
_TAG_OR_REGISTER = re.compile(r"(<nobr>.*?</nobr>|<[^>]*>)|\?(?:&#?\w+;|[^\s<])")


class Tone(Enum):
    """Why a piece of text is marked: a fill, and an underline that does not rely on hue alone."""

    MATCHED = "background-color:rgba(255,180,0,0.3);border-bottom:2px dotted rgb(214,140,0)"
    WRITTEN = "background-color:rgba(40,190,110,0.25);border-bottom:2px solid rgb(30,160,90)"
    DIFFERS = "background-color:rgba(255,70,70,0.25);border-bottom:2px dashed rgb(230,60,60)"
    STUCK = "border-bottom:2px dotted rgb(214,140,0)"  # with no fill, since a right result may have one


def join(parts: Iterable[str], between: str = "") -> Markup:
    """The parts one after another, each escaped unless it is `Markup` already."""
    return Markup.escape(between).join(parts)


def code(*parts: str) -> Markup:
    """Program text, with its spaces and newlines kept."""
    return Markup('<span style="{};white-space:pre-wrap">{}</span>').format(MONOSPACE, unbroken(join(parts)))


def unbroken(html: Markup) -> Markup:
    """A browser may break a line after any `?`, which would split a register such as `?x`."""
    if "?" not in html:
        return html
    return Markup(_TAG_OR_REGISTER.sub(lambda found: found[1] or f"<nobr>{found[0]}</nobr>", html))


def mark(text: str, tone: Tone) -> Markup:
    """Text that stands out, in the colour of its reason."""
    return Markup('<span style="{}">{}</span>').format(tone.value, text) if text else Markup()


def muted(*parts: str) -> Markup:
    """Text that steps back."""
    return Markup('<span style="opacity:0.7">{}</span>').format(join(parts))


def strong(*parts: str) -> Markup:
    """Bold text."""
    return Markup("<b>{}</b>").format(join(parts))


def block(*parts: str) -> Markup:
    """The parts on a line of their own."""
    return Markup('<div style="margin:3px 0">{}</div>').format(join(parts))


def caption(text: str) -> Markup:
    """A quiet line under a table or picture, such as which part of it is shown."""
    return block(muted(prose(text)))


def address(place: Place | None) -> Markup:
    """Where a rule is written. Our editor extension makes a link of it (see its `addresses.ts`)."""
    if not place:
        return Markup()
    source = place.source
    cell_id = source.cell and source.cell.id
    if not (cell_id or source.path):
        return Markup.escape(place.address)
    target = urlencode({"cell" if cell_id else "file": cell_id or source.path, "line": place.line})
    # An untrusted notebook loses `data-` attributes, but keeps `itemprop`.
    return Markup('<a class="motley-address" tabindex="0" itemprop="{}">{}</a>').format(target, place.address)


class Linked(str):
    """A sentence that quotes the addresses of some places. `prose` makes links of them."""

    links: dict[str, Markup]

    def __new__(cls, text: str, *quoted: Place | str | None) -> "Linked":
        """`quoted` has the places, and any other sentences that are part of the text."""
        sentence = super().__new__(cls, text)
        sentence.links = {each.address: address(each) for each in quoted if isinstance(each, Place)}
        for each in quoted:
            sentence.links |= each.links if isinstance(each, Linked) else {}
        return sentence


def prose(text: str) -> Markup:
    """A sentence in which `backticks` mark program text."""
    pieces = re.split(r"(?<![^\s(])`(.+?)`(?![^\s,.:;)?!])", text)
    links = text.links if isinstance(text, Linked) else {}
    chip = Markup('<span style="background-color:rgba(128,128,128,0.16);padding:0 3px">{}</span>')
    return join(
        chip.format(code(piece)) if odd % 2 else _with_links(piece, links) for odd, piece in enumerate(pieces)
    )


def _with_links(text: str, links: dict[str, Markup]) -> Markup:
    if not links:
        return Markup.escape(text)
    longest_first = "|".join(map(re.escape, sorted(links, key=len, reverse=True)))
    return join(links.get(piece, piece) for piece in re.split(rf"({longest_first})(?!\w| of )", text))


def notice(text: str) -> Markup:
    """A warning, with a bar at its side. It may hold `backticks`."""
    style = "border-left:3px solid rgb(214,140,0);padding:2px 8px;white-space:pre-wrap"
    return Markup('<div style="{}">{}</div>').format(style, prose(text))


def folded(summary: str, body: str, opened: bool = False) -> Markup:
    """A body that a click on its summary shows or hides."""
    template = Markup('<details{}><summary style="cursor:pointer">{}</summary>{}</details>')
    return template.format(" open" if opened else "", summary, body)


def image(picture: Picture) -> Markup:
    """A picture inside the HTML itself, which even an untrusted notebook keeps."""
    template = Markup('<img src="data:{};base64,{}" alt="{}" style="margin:0;vertical-align:top">')
    return template.format(picture.mime, picture.base64, picture.alt)


def table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    """A plain, left-aligned table. With no columns it has no heading."""
    style = f"text-align:left;vertical-align:top;padding:3px 14px 3px 6px;border-bottom:{RULE_LINE}"

    def row(tag: str, cells: Sequence[str]) -> Markup:
        cell = Markup(f'<{tag} style="{style}">{{}}</{tag}>')
        return Markup('<tr style="background-color:transparent">{}</tr>').format(
            join(map(cell.format, cells))
        )

    head = Markup("<thead>{}</thead>").format(row("th", columns)) if columns else ""
    frame = Markup('<table style="{}">{}<tbody>{}</tbody></table>')
    return frame.format(TABLE, head, join(row("td", cells) for cells in rows))


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """The same for a console: columns padded to line up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def remark(text: str) -> Output:
    """A quiet sentence as an output of its own."""
    return Output(text, caption(text))


def stacked(parts: Sequence[Output]) -> Output:
    """Several outputs as one, each under the one before."""
    return Output("\n".join(part.text for part in parts), join(part.html or "" for part in parts))
