"""What the Pygments lexers share."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain

from pygments.lexer import RegexLexer
from pygments.token import Comment, Keyword, String, Text, Whitespace, _TokenType

from ipymotley.magics.parsed_cell import Line, ParsedCell
from ipymotley.magics.shared import magics_of
from ipymotley.session import registry
from ipymotley.source import Source

Token = tuple[int, _TokenType, str]


class CellLexer(RegexLexer):
    """Reads a cell's magics as its kernel does, and then its program by `tokens`.

    The first alias is the kernel's name.
    """

    @cached_property
    def _parse(self) -> Callable[[str], ParsedCell]:
        language = registry.find(self.aliases[0])
        magics = magics_of(language)
        return lambda text: ParsedCell(Source(text), language, magics)

    def get_tokens_unprocessed(self, text: str, stack: Iterable[str] = ("root",)) -> Iterator[Token]:
        parsed = self._parse(text)
        lines, start = parsed.other_lines[::-1], 0
        for _, kind, rest in chain(self.program_tokens(parsed), [(0, Text, "")]):
            # A token of several lines, such as a string, may have hidden tests in the middle of it.
            while lines and (length := lines[-1].start - start) <= len(rest):
                if length:
                    yield start, kind, rest[:length]
                yield from _tokens_of(text, lines[-1])
                start, rest = lines.pop().end, rest[length:]
            if rest:
                yield start, kind, rest
                start += len(rest)

    def program_tokens(self, cell: ParsedCell, state: str = "root") -> Iterator[Token]:
        """The tokens of the program alone, starting in one of the states in `tokens`."""
        return super().get_tokens_unprocessed(cell.program.text, (state,))


def _tokens_of(text: str, line: Line) -> Iterator[Token]:
    if not line.call:
        yield line.start, Comment if line.is_marker else Whitespace, text[line.start : line.end]
        return
    middle = line.start + len(f"%{line.call.magic.name}")
    yield line.start, Keyword.Namespace, text[line.start : middle]
    yield middle, String if line.call.text else Whitespace, text[middle : line.end]
