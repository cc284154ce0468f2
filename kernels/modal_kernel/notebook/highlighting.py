"""Modal for Pygments, which colours nbconvert's and Sphinx's pages."""

from pygments.token import Comment, Keyword, Number, Operator, Punctuation, String, Text

from ipymotley.editor.highlighting import CellLexer

_START, _END = r"(?<![^\s()])", r"(?![^\s()])"  # of a word


class ModalLexer(CellLexer):
    name = "Modal"
    aliases = ("modal",)
    filenames = ("*.modal",)
    mimetypes = ("text/x-modal",)

    tokens = {
        "root": [
            # The two idioms for a comment: `?(?-) (text)` and `<> () (text)`.
            (_START + r"(\?\(\?-\)|<>\s*\(\s*\))\s*\(", Comment, "comment"),
            (_START + rf"((<>|><){_END}|\?(?=\())", Keyword),
            (_START + r"(-?[0-9]+|#[0-9a-fA-F]{2,})" + _END, Number),
            (r"\?[:~*^.]", Operator),
            (r"\?[^\s()]", String.Symbol),
            (r"\\[nst]", String.Escape),
            (r"[()]", Punctuation),
            (r"\w+|\s+|.", Text),
        ],
        "comment": [(r"\(", Comment, "#push"), (r"\)", Comment, "#pop"), (r"[^()]+", Comment)],
    }
