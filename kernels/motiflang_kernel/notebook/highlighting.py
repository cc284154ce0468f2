"""Motif Lang for Pygments, which colours nbconvert's and Sphinx's pages."""

from collections import Counter
from collections.abc import Iterator

from pygments.lexer import words
from pygments.token import Comment, Keyword, Number, Operator, String, Text, Whitespace

from ipymotley.editor.highlighting import CellLexer, Token
from ipymotley.magics.parsed_cell import ParsedCell
from motiflang_kernel.model.operations import OPERATIONS
from motiflang_kernel.model.rows import Row, graphemes


class MotifLangLexer(CellLexer):
    """Colours rows by whether they count, and `%asm` cells by their words."""

    name = "Motif Lang"
    aliases = ("motiflang",)
    filenames = ("*.motiflang",)
    mimetypes = ("text/x-motiflang",)

    # These are for `%asm` cells.
    tokens = {
        "root": [
            (r"#.*", Comment),
            (r"section\b", Keyword),
            (words(OPERATIONS, suffix=r"\b"), Operator.Word),
            (r"[+-]?[0-9]+\b", Number),
            (r"[^\s#]+|\s+", Text),
        ]
    }

    def program_tokens(self, cell: ParsedCell, state: str = "root") -> Iterator[Token]:
        return super().program_tokens(cell) if "asm" in cell.options else _row_tokens(cell.program.text)


def _row_tokens(program: str) -> Iterator[Token]:
    lines = program.split("\n")
    rows = [Row.of(graphemes(line)) if line else None for line in lines]
    # The width may have been fixed by an earlier cell, which a lexer cannot see.
    widths = Counter(row.width for row in rows if row and row.pattern is not None)
    usual = max(widths, key=widths.__getitem__, default=0)
    start = 0
    for line, row in zip(lines, rows, strict=True):
        if row and row.pattern is not None and row.width == usual:
            for symbol in graphemes(line):  # one token each, so that an exporter can paint it
                yield start, String.Symbol.Colour, symbol
                start += len(symbol)
        elif line:
            yield start, Comment, line
            start += len(line)
        if start < len(program):
            yield start, Whitespace, "\n"
            start += 1
