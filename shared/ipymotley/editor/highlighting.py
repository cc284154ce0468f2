"""What the Pygments lexers share."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from pygments.lexer import RegexLexer
from pygments.token import Comment, Keyword, String, Whitespace, _TokenType

from ipymotley.magic import Magic, split
from ipymotley.magics.shared import magics_of
from ipymotley.session import registry

Token = tuple[int, _TokenType, str]


class CellLexer(RegexLexer):
    """Reads a cell's magics as its kernel does, and then its program by `tokens`.

    The first alias is the kernel's name.
    """

    @cached_property
    def _magics(self) -> Mapping[str, Magic]:
        return magics_of(registry.find(self.aliases[0]))

    def get_tokens_unprocessed(self, text: str, stack: Iterable[str] = ("root",)) -> Iterator[Token]:
        calls, program = split(text, self._magics)
        start = 0
        while start < len(text) - len(program.text):
            line = text[start : text.find("\n", start) + 1 or len(text)]
            name, *argument = line.split(maxsplit=1)
            if name.startswith("%"):
                yield start, Keyword.Namespace, name
                yield start + len(name), String if argument else Whitespace, line[len(name) :]
            else:
                yield start, Comment, line  # one of nbgrader's markers
            start += len(line)
        for index, kind, value in self.program_tokens(program.text, {call.magic.name for call in calls}):
            yield start + index, kind, value

    def program_tokens(self, program: str, magics: set[str]) -> Iterator[Token]:
        return super().get_tokens_unprocessed(program)
