"""Reads a cell's text. Running, stale marks, completion, highlighting and marking all use this one reading.

%given twice a             magics, with any blank lines above or between them
%expect a a
<> (twice ?x) ???          the program, here with a blank
### BEGIN HIDDEN TESTS     a marker, which is not part of the program
%given twice b             magics again, wherever the block stands
%expect b b
### END HIDDEN TESTS
"""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from ipymotley.arguments import FileName
from ipymotley.errors import ProgramError
from ipymotley.language import Draft, Language
from ipymotley.magic import CHECKS, EXERCISE_LINES, Magic, MagicCall, Role
from ipymotley.source import Source

BLANK = "???"
SOLUTION, HIDDEN = "SOLUTION", "HIDDEN TESTS"
# nbgrader finds a teacher's solution and hidden cases by these lines. In Python they are comments, which
# some of our languages do not have, so every kernel ignores them.
MARKER = re.compile(rf"^[^\S\n]*### (BEGIN|END) ({SOLUTION}|{HIDDEN})[^\S\n]*$\n?", re.MULTILINE)
_MAGIC_LINE = re.compile(r"%(\S+)[^\S\n]*(.*)\n?")
_LINE = re.compile(r".+\n?|\n")


class Line(NamedTuple):
    """A line of a cell that is not program text: a magic, a marker, or a blank line above a magic."""

    start: int
    end: int  # after its newline
    call: MagicCall[Any] | None = None
    is_marker: bool = False


@dataclass
class Case:
    """A `%given`, and the lines under it that belong to it."""

    given: MagicCall[str]
    inputs: list[MagicCall[Any]] = field(default_factory=list)
    checks: list[MagicCall[str]] = field(default_factory=list)


class ParsedCell:
    """A cell, divided into its magics and its program. Any text can be read, so this never raises."""

    def __init__(self, whole: Source, language: Language[Any], magics: Mapping[str, Magic]) -> None:
        self.text, self._language = whole.text, language
        self.other_lines = sorted(_other_lines(whole, magics), key=lambda line: line.start)
        self.program = _program(whole, self.other_lines)
        self.calls = [line.call for line in self.other_lines if line.call]
        self.options = {call.magic.option: call.text for call in self.calls[::-1] if call.magic.option}
        self.cases: list[Case] = []
        self.own_calls: list[MagicCall[Any]] = []  # those that belong to no case
        for call in self.calls:
            if call.role is Role.CASE:
                self.cases.append(Case(call))
            elif self.cases and call.role is Role.INPUT:
                self.cases[-1].inputs.append(call)
            elif self.cases and call.role is Role.CHECK:
                self.cases[-1].checks.append(call)
            else:
                self.own_calls.append(call)

    def has(self, *roles: Role) -> bool:
        """Whether any of its magics has one of these roles."""
        return any(call.role in roles for call in self.calls)

    @property
    def has_text(self) -> bool:
        """Whether it has program text. White space counts only in a cell with no magics."""
        return bool(self.program.text.strip() if self.calls else self.program.text)

    @property
    def has_program(self) -> bool:
        """Whether it has program text, or a magic that supplies a program."""
        return self.has_text or self.has(Role.PROGRAM)

    @property
    def runs(self) -> bool:
        """Whether it runs anything: its own program, its cases or laws, or an earlier cell's program."""
        return self.has_program or self.has(Role.CASE, Role.LAW, Role.RESUME)

    @property
    def is_open(self) -> bool:
        """Whether it is an exercise that has no answer yet, and so does nothing."""
        return self.has(*CHECKS) and self.blank is not None

    @cached_property
    def blank(self) -> int | None:
        """The offset in the cell of the program's first blank, if it has one.

        `???` is no blank in a comment. Nor is it if a check has it too, since the program may then have to
        print `???`.
        """
        text = self.program.text
        checks = (call.text for call in self.calls if call.role in EXERCISE_LINES)
        if BLANK not in text or any(BLANK in check for check in checks):
            return None
        in_comment = bytearray(len(text))
        for start, end in self._language.comments(self.draft()):
            in_comment[start:end] = b"\1" * (end - start)
        for found in re.finditer(re.escape(BLANK), text):
            if not in_comment[found.start()]:
                return self.offset_in_cell(found.start())
        return None

    def file_names(self, *roles: Role) -> Iterator[FileName]:
        """The files that its magics name, or only the magics with these roles."""
        for call in self.calls:
            with contextlib.suppress(ProgramError):  # a wrong argument is reported when the cell runs
                may_name_one = call.magic.argument.file_after is not None and call.role in (roles or Role)
                if may_name_one and isinstance(call.value, FileName):
                    yield call.value

    def draft(self, cursor: int = 0) -> Draft:
        """The program, for a language to look at without running it. `cursor` is an offset in the cell."""
        taken_out = sum(line.end - line.start for line in self.other_lines if line.end <= cursor)
        return Draft(self.program.text, cursor - taken_out, self.options)

    def line_at(self, offset: int) -> Line | None:
        """The line at an offset in the cell, unless it is program text."""
        start = self.text.rfind("\n", 0, offset) + 1
        return next((line for line in self.other_lines if line.start == start), None)

    def offset_in_cell(self, offset: int) -> int:
        """Where an offset in the program is in the cell."""
        for line in self.other_lines:
            if line.start > offset:
                break
            offset += line.end - line.start
        return offset


def _other_lines(cell: Source, magics: Mapping[str, Magic]) -> Iterator[Line]:
    """The lines that are not program text, in no particular order."""
    text, last_marker = cell.text, cell.text.rfind("### ")
    is_at_top, is_hidden = True, False
    blank_lines: list[Line] = []  # they are program text, unless a magic follows
    for line in _LINE.finditer(text):
        start, end = line.span()
        if marker := MARKER.match(text, start):
            yield Line(start, end, is_marker=True)
            is_hidden = marker[1] == "BEGIN" if marker[2] == HIDDEN else is_hidden
        elif not (is_at_top or is_hidden):
            blank_lines = []
            if start > last_marker:
                return
        elif line[0].isspace():
            blank_lines.append(Line(start, end))
        elif (found := _MAGIC_LINE.match(text, start)) and found[1] in magics:
            argument = cell.place(found.start(2), len(found[2].rstrip()))
            yield from blank_lines
            yield Line(start, end, MagicCall(magics[found[1]], argument, is_hidden))
            blank_lines = []
        else:
            is_at_top, blank_lines = False, []


def _program(cell: Source, other_lines: Sequence[Line]) -> Source:
    """The text without the other lines. Its places still give the lines of the whole cell."""
    text, first_line, pieces, skipped = cell.text, cell.first_line, [], []
    length = done = 0
    for line in other_lines:
        pieces.append(text[done : line.start])
        length, done = length + len(pieces[-1]), line.end
        if length:
            skipped.append(length)
        else:
            first_line += 1
    return replace(cell, text="".join(pieces) + text[done:], first_line=first_line, skipped=tuple(skipped))
