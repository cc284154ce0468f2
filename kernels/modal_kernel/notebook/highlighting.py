"""Modal for Pygments, which colours nbconvert's and Sphinx's pages."""

import re
from collections.abc import Iterator

from pygments.token import Comment, Keyword, Number, Operator, Punctuation, String, Text

from ipymotley.editor.highlighting import CellLexer, Token
from ipymotley.magics.parsed_cell import ParsedCell

_START, _END = r"(?<![^\s()])", r"(?![^\s()])"  # of a word
_SHALLOW_TREE = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"


class ModalLexer(CellLexer):
    """A lexer sees one cell at a time. So unless that has `%dialect`, its registers decide the dialect."""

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
        "2026": [
            # `<>` with fewer than two items on its line is a comment.
            (rf"^[^\S\n]*<>{_END}[^\S\n]*(?:[^\s()]+|{_SHALLOW_TREE})?[^\S\n]*$", Comment),
            (_START + "<>" + _END, Keyword),
            (_START + "[0-9]+" + _END, Number),
            (_START + r"\?:" + _END, Operator),
            (_START + r"\?[^\s()]*", String.Symbol),
            (r"\\[^\s()]", String.Escape),
            (r"[()]", Punctuation),
            (r"\w+|[^\S\n]+|\n|.", Text),
        ],
    }

    def program_tokens(self, cell: ParsedCell, state: str = "root") -> Iterator[Token]:
        named = cell.options.get("dialect")
        is_2026 = named == "2026" if named else _has_long_register(cell.text)
        return super().program_tokens(cell, "2026" if is_2026 else "root")


def _has_long_register(text: str) -> bool:
    """Whether a left side has a register of several letters, which in 2024 could never match."""
    depth, is_left_side = 0, False
    for token in re.findall(r"[()]|[^\s()]+", text):
        if is_left_side and re.match(r"\?[^\W\d]{2}", token):
            return True
        depth = depth + (token == "(") - (token == ")") if is_left_side else 0
        is_left_side = depth > 0 or token == "<>"
    return False
