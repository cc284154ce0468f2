"""Tab, Shift+Tab and Enter. The magics are answered here, and the program by its language."""

import glob
import os
import re
from typing import Any

from ipymotley.language import Completions, Draft
from ipymotley.magic import MagicCall, Role
from ipymotley.magics import guide
from ipymotley.output import Output
from ipymotley.session.core import SessionCore

MAX_CHOICES = 500


def complete(session: SessionCore, code: str, cursor: int) -> Completions:
    """What Tab offers: a magic's name, its argument, or whatever the language suggests."""
    start = code.rfind("\n", 0, cursor) + 1
    if re.fullmatch(r"%[a-z]*", typed := code[start:cursor]):
        names = [f"%{name}" for name in session.magics if name.startswith(typed[1:])]
        if names and session.parse(code[:start] + names[0]).line_at(start):  # a magic may stand here
            return Completions(start, dict.fromkeys(names, "magic"))
    parsed = session.parse(code)
    line = parsed.line_at(cursor)
    if not line:
        return _complete_program(session, parsed.draft(cursor), cursor)
    if not line.call or cursor < line.call.place.offset:
        return Completions(cursor)
    # Where a case is a starting state, such as a stack, a program's words have no place in it.
    if line.call.magic.argument.is_program_text and not session.language.given_is_start:
        typed = code[line.call.place.offset : cursor]
        return _complete_program(session, Draft(typed, len(typed), parsed.options), cursor)
    return _complete_argument(line.call, cursor)


def inspect(session: SessionCore, code: str, cursor: int) -> Output | None:
    """What Shift+Tab says of the magic or the program text at the cursor."""
    parsed = session.parse(code)
    if line := parsed.line_at(cursor):
        return guide.entry(line.call.magic) if line.call else None
    return session.language.inspect(session.machine, parsed.draft(cursor))


def is_complete(session: SessionCore, code: str) -> bool:
    """Whether Enter, in a console, runs this text or adds a line to it."""
    parsed = session.parse(code)
    if parsed.calls and not parsed.has_text:
        waits = any(call.magic.needs_program for call in parsed.calls)
        return not waits or parsed.has(Role.PROGRAM, Role.RESUME) or code.endswith("\n")
    return session.language.is_complete(parsed.draft(len(code)))


def _complete_program(session: SessionCore, draft: Draft, cursor: int) -> Completions:
    """`cursor` is where the draft's own cursor is in the cell."""
    found = session.language.complete(session.machine, draft)
    choices = dict(list(found.choices.items())[:MAX_CHOICES])
    return Completions(cursor - (draft.cursor - found.start), choices, found.inserts)


def _complete_argument(call: MagicCall[Any], cursor: int) -> Completions:
    argument, typed = call.magic.argument, call.place.source.text[call.place.offset : cursor]
    if "\0" in typed:
        return Completions(cursor)
    choices = {word: "keyword" for word in argument.words if word.startswith(typed)}
    if argument.file_after is not None and typed.startswith(argument.file_after):
        typed = typed.removeprefix(argument.file_after).lstrip()
        paths = sorted(glob.glob(glob.escape(typed) + "*"))[:MAX_CHOICES]
        choices |= {f"{path}/" if os.path.isdir(path) else path: "path" for path in paths}
    return Completions(cursor - len(typed), choices)
