"""nbconvert's exporters `motley` and `motley_slides`, whose pages look as the notebook does in the editor.

To nbconvert's own HTML they add the colours of tiles and rows, the font of morphene's commands, and links
that lead to the other exported pages.
"""

import base64
import copy
import html
import re
from importlib.metadata import distribution
from typing import Any

import regex
from nbconvert.exporters.html import HTMLExporter
from nbconvert.exporters.slides import SlidesExporter as RevealExporter
from nbformat import NotebookNode
from traitlets.config import Config

from ipymotley.display import colours
from ipymotley.session import registry

STYLE = """<style>
@font-face { font-family: 'Motley Glyphs'; src: url(data:font/ttf;base64,FONT); font-weight: 400 700;
  unicode-range: U+2190-22FF, U+2616-2617, U+2FF0-2FFB; }
.jp-Cell .cm-editor.cm-s-jupyter .highlight pre, .jp-Cell .jp-RenderedHTMLCommon :is(pre, code),
.jp-Cell .jp-RenderedText pre {
  font-family: 'Motley Glyphs', var(--jp-code-font-family); }
.jp-Cell .cm-editor.cm-s-jupyter .highlight pre { line-height: 1.45; } /* or a fill hides the `_` above it */
.motley-painted { padding-bottom: 1px; border-radius: 2px; }
.jp-RenderedMarkdown details .highlight { margin: 0.6em 0; }
.jp-RenderedMarkdown summary { cursor: pointer; }
</style>
"""
# A lexer gives the token `String.Symbol.Tile` to text that is painted by its first character, and
# `String.Symbol.Colour` to symbols that each have their own colour. Pygments writes those as these classes.
_TO_PAINT = re.compile(r'<span class="ss ss-(Tile|Colour)">([^<]*)</span>')
_LINK_TO_NOTEBOOK = re.compile(r'(<a [^<>]*?href="[^":#]*)\.ipynb(?=["#])')


class PageExporter(HTMLExporter):
    """`jupyter nbconvert --to motley`"""

    export_from_notebook = "HTML (Motley)"

    @property
    def default_config(self) -> Config:
        languages = {f"%%{name}": name for name in registry.names()}
        config: Config = super().default_config
        config.merge(Config(HighlightMagicsPreprocessor={"languages": languages}))
        config.merge(Config(ExecutePreprocessor={"store_widget_state": False}))
        return config

    def from_notebook_node(  # type: ignore[override]  # as in HTMLExporter, whose base gives a notebook
        self, nb: NotebookNode, resources: dict[str, Any] | None = None, **options: Any
    ) -> tuple[str, dict[str, Any]]:
        # Our widgets need a kernel. With no saved state, the page shows the picture that each comes with.
        nb = copy.deepcopy(nb)
        nb.metadata.pop("widgets", None)
        page, resources = super().from_notebook_node(nb, resources, **options)
        page = _TO_PAINT.sub(_painted, page)
        page = _LINK_TO_NOTEBOOK.sub(lambda link: link[1] + self.file_extension, page)
        return page.replace("</head>", STYLE.replace("FONT", _font()) + "</head>", 1), resources


class SlidesExporter(PageExporter, RevealExporter):
    """`jupyter nbconvert --to motley_slides`"""

    export_from_notebook = "Reveal.js slides (Motley)"

    @property
    def default_config(self) -> Config:
        config = super().default_config
        config.merge(Config(SlidesExporter={"reveal_scroll": True}))  # a long program does not fit a slide
        return config


def _painted(span: re.Match[str]) -> str:
    text = html.unescape(span[2])
    if span[1] == "Colour":
        return "".join(_filled(symbol, symbol) for symbol in regex.findall(r"\X", text))
    return span[0] if text.startswith("_") else _filled(text, text[0])


def _filled(text: str, colour_of: str) -> str:
    fill = colours.of_text(colour_of)
    style = f"background-color:{colours.css(fill)};color:{colours.css(colours.ink(fill))}"
    return f'<span class="motley-painted" style="{style}">{html.escape(text)}</span>'


def _font() -> str:
    """The editor extension's one font, in base 64."""
    fonts = [file for file in distribution("ipymotley").files or () if file.suffix == ".ttf"]
    return base64.b64encode(fonts[0].read_binary()).decode() if fonts else ""
