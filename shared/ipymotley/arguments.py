"""The kinds of argument that a magic can declare. Each reads the rest of the magic's line as a value."""

import contextlib
import json
import re
from dataclasses import replace
from typing import Any, TypeVar

from ipymotley.errors import ProgramError
from ipymotley.magic import Argument, MagicCall
from ipymotley.source import Place, encodable

T = TypeVar("T")
CURLY_QUOTES = "“”„‘’‚«»"


class FileName(str):
    """An argument that names a file, as it was typed. `files.path_of` finds the file."""


def optional(argument: Argument[T]) -> Argument[T | None]:
    """The same argument, whose value is None where it is left out."""
    either: Argument[T | None] = argument
    return replace(either, read=lambda call: argument.read(call) if call.text else None, is_optional=True)


def one_of(*words: str) -> Argument[str]:
    """One of a few words."""

    def read(call: MagicCall[Any]) -> str:
        if call.text not in words:
            raise call.wrong(" or ".join(f"`{word}`" for word in words))
        return call.text

    return Argument(read, words)


def whole_number(call: MagicCall[Any], text: str | None = None) -> int:
    """The argument, or a part of it, as a number such as `5000`, `5,000` or `5_000`."""
    digits = call.text if text is None else text
    if not re.fullmatch(r"[0-9]{1,30}|[0-9]{1,3}([,_][0-9]{3}){1,9}", digits):
        raise call.wrong("a whole number")
    return int(digits.replace(",", ""))


def json_value(call: MagicCall[Any], expected: str) -> Any:
    """The argument, read as JSON. `expected` describes it for an error."""
    try:
        return json.loads(call.text)
    except json.JSONDecodeError as error:
        place = call.place.source.place(call.place.offset + error.pos)
        message = f"%{call.magic.name} expected {expected}, but this is not JSON ({error.msg.lower()})"
        if place.text and place.text in CURLY_QUOTES:
            raise ProgramError(message, place, curly_quote(place)) from None
        raise ProgramError(message, place, f"Usage: {call.magic.usage}") from None
    except (RecursionError, ValueError):
        raise call.wrong(f"{expected} with less nesting and shorter numbers") from None


def curly_quote(place: Place) -> str:
    """The advice for a quote that a word processor has bent."""
    return f'`{place.text}` (U+{ord(place.text):04X}) on {place} is a curly quote. Type a straight one, `"`.'


def _json_string(call: MagicCall[Any]) -> str:
    expected = "a string in double quotes"
    if not isinstance(value := json_value(call, expected), str):
        raise call.wrong(expected)
    return encodable(value)


def _text_or_json_string(call: MagicCall[Any]) -> str:
    with contextlib.suppress(ProgramError):
        return _json_string(call)
    return call.text


def _json_string_or_file(call: MagicCall[Any]) -> str | FileName:
    if not call.text.startswith("<"):
        return _json_string(call)
    if not (name := call.text[1:].strip()):
        raise call.wrong("the name of a file after `<`")
    return FileName(name)


TEXT = Argument(lambda call: call.text)
TEXT_OR_JSON_STRING = Argument(_text_or_json_string, is_program_text=True)
WHOLE_NUMBER = Argument(whole_number)
FILE = Argument(lambda call: FileName(call.text), file_after="")
JSON_STRING_OR_FILE = Argument(_json_string_or_file, file_after="<", is_json=True)
