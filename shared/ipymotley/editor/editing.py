"""Tab, Shift+Tab and Enter. The magics are answered here, and the program by its language."""

import glob
import os
import re

from ipymotley.language import Completions, Draft
from ipymotley.magic import MagicCall, Role, split
from ipymotley.magics import guide
from ipymotley.output import Output
from ipymotley.session.core import SessionCore

MAX_CHOICES = 500


def complete(session: SessionCore, code: str, cursor: int) -> Completions:
    """What Tab offers: a magic's name, its argument, or whatever the language suggests."""
    calls, draft = _read(session, code, cursor)
    start = len(code) - len(draft.text)
    line_start = code.rfind("\n", 0, cursor) + 1
    typed = code[line_start:cursor]
    if line_start <= start and re.fullmatch(r"%[a-z]*", typed):
        names = [f"%{name}" for name in session.magics if name.startswith(typed[1:])]
        if names:
            return Completions(line_start, dict.fromkeys(names, "magic"))
    if draft.cursor < 0:
        call = _call_at(calls, code, cursor)
        return _complete_argument(session, call, cursor) if call else Completions(cursor)
    found = session.language.complete(session.machine, draft)
    return Completions(start + found.start, dict(list(found.choices.items())[:MAX_CHOICES]), found.inserts)


def inspect(session: SessionCore, code: str, cursor: int) -> Output | None:
    """What Shift+Tab says of the magic or the program text at the cursor."""
    calls, draft = _read(session, code, cursor)
    if draft.cursor < 0:
        call = _call_at(calls, code, cursor)
        return guide.entry(call.magic) if call else None
    return session.language.inspect(session.machine, draft)


def is_complete(session: SessionCore, code: str) -> bool:
    """Whether Enter, in a console, runs this text or adds a line to it."""
    calls, draft = _read(session, code, len(code))
    if calls and not draft.text.strip():
        roles = {call.magic.role for call in calls}
        waits = Role.OPTION in roles or Role.CHECK in roles or "time" in draft.magics
        return not waits or bool(roles & {Role.PROGRAM, Role.RESUME}) or code.endswith("\n")
    return session.language.is_complete(draft)


def _read(session: SessionCore, code: str, cursor: int) -> tuple[list[MagicCall], Draft]:
    """The cell's magics and its program. The draft's cursor is negative on a magic's line."""
    calls, program = split(code, session.magics)
    on_magic = code.count("\n", 0, cursor) + 1 < program.first_line
    offset = -1 if on_magic else cursor - (len(code) - len(program.text))
    return calls, Draft(program.text, offset, frozenset(call.magic.name for call in calls))


def _call_at(calls: list[MagicCall], code: str, cursor: int) -> MagicCall | None:
    line = code.count("\n", 0, cursor) + 1
    return next((call for call in calls if call.place.line == line), None)


def _complete_argument(session: SessionCore, call: MagicCall, cursor: int) -> Completions:
    typed = call.place.source.text[call.place.offset : cursor]
    if cursor < call.place.offset or "\0" in typed:
        return Completions(cursor)
    if "FILE" in call.magic.parameter:
        typed = typed.removeprefix("<").lstrip()
        paths = sorted(glob.glob(glob.escape(typed) + "*"))[:MAX_CHOICES]
        choices = {path + "/" * os.path.isdir(path): "path" for path in paths}
    else:
        words = {"help": list(session.magics), "limit": [*session.host.settings.limits, "off"]}
        # A usage such as "%order rows or columns" lists its own words, in lower case.
        own = [word for word in re.findall(r"\b[a-z0-9]+\b", call.magic.parameter) if word != "or"]
        choices = {word: "keyword" for word in words.get(call.magic.name, own) if word.startswith(typed)}
    return Completions(cursor - len(typed), choices)
