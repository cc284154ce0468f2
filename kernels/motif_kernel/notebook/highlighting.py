"""motif for Pygments, which colours nbconvert's and Sphinx's pages."""

from pygments.token import Keyword, Number, Operator, Punctuation, String, Text

from ipymotley.editor.highlighting import CellLexer


class MotifLexer(CellLexer):
    name = "motif"
    aliases = ("motif",)
    filenames = ("*.motif",)
    mimetypes = ("text/x-motif",)

    tokens = {
        "root": [
            (r"[+-]?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?(?![A-Za-z0-9])", Number),
            (r"[A-Za-z0-9]+", String.Symbol),
            (r"\*[0-9]+", Operator),
            (r",", Keyword),
            (r"[][]", Punctuation),
            (r"\s+|.", Text),
        ]
    }
