"""mosaic for Pygments, which colours nbconvert's and Sphinx's pages."""

from pygments.token import Comment, Keyword, Punctuation, String, Text

from ipymotley.editor.highlighting import CellLexer


class MosaicLexer(CellLexer):
    name = "mosaic"
    aliases = ("mosaic",)
    filenames = ("*.mosaic",)
    mimetypes = ("text/x-mosaic",)

    # A lone character is a command and two are a tile, whatever they are.
    tokens = {
        "root": [
            (r"#(?!\S).*", Comment),
            (r"[][](?!\S)", Punctuation),
            (r"[.iIoO](?!\S)", Keyword),
            (r"(?!\.\.|__)\S\S(?!\S)", String.Symbol.Tile),
            (r"\S+|\s+", Text),
        ]
    }
