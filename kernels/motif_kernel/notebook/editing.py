"""Tab, Shift+Tab and Enter in a pattern."""

import re

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.language import Completions, Draft
from ipymotley.output import Output
from ipymotley.source import Source, counted, shorten
from motif_kernel.explain.table import table
from motif_kernel.notebook import views
from motif_kernel.runtime import voices
from motif_kernel.runtime.machine import MotifMachine
from motif_kernel.syntax.parser import TOKEN, Phrase

SIGNS = {
    "~": "`~` is a rest: one empty bucket.",
    ",": "`,` separates two layers, which are stretched to one length and happen at once.",
    "*": "`*n` repeats what stands before it n times, inside the group that it is in.",
    "[": "`[` opens a pattern within a pattern. With no `*n` after its `]`, it is a group by itself.",
    "]": "`]` closes a pattern within a pattern. With no `*n` after it, that is a group by itself.",
}
# An interrupt cannot reach Shift+Tab, so it only does what is quick.
MAX_INSPECTED = 50_000


def complete(machine: MotifMachine, draft: Draft) -> Completions:
    """Offers names, lookup keys and drums."""
    start = draft.cursor
    while start and draft.text[start - 1].isalnum():
        start -= 1
    typed, state = draft.text[start : draft.cursor], machine.state
    offers = [
        *((name, "name") for name in state.names),
        *((key, "lookup") for key in state.lookup),
        *((name, drum.title) for name, drum in voices.DRUM_NAMES.items()),
    ]
    choices: dict[str, str] = {}
    for word, kind in offers:
        if word.startswith(typed):
            choices.setdefault(word, kind)
    return Completions(start, choices)


def inspect(machine: MotifMachine, draft: Draft) -> Output | None:
    """Explains the token under the cursor, or else the one that ends at it."""
    line_start = draft.text.rfind("\n", 0, draft.cursor) + 1
    token = None
    for each in TOKEN.finditer(draft.text, line_start):
        if each.start() > draft.cursor:
            break
        token = each
    if not token or token.end() < draft.cursor:
        return None
    word = token[0]
    if held := machine.state.names.get(word):
        return _with_buckets(machine, f"`{word}` names `{views.written(held.phrase)}`.", held.phrase)
    try:
        if word in ("[", "]") and (inside := _bracketed(draft.text, token.start())):
            return _with_buckets(machine, SIGNS[word], machine.read(Source(inside)))
        if token.lastgroup in ("string", "number"):
            return _sentence(_primitive(machine, word, token.lastgroup))
    except ProgramError:
        pass  # half-typed text is no error here
    return _sentence(SIGNS[word[0]]) if word[0] in SIGNS else None


def is_complete(draft: Draft) -> bool:
    """An open bracket or a last comma asks for more. An empty line runs the text as it is."""
    text = draft.text
    wants_more = text.count("[") > text.count("]") or text.rstrip().endswith(",")
    return not wants_more or bool(re.search(r"\n[^\S\n]*\Z", text))


def _primitive(machine: MotifMachine, word: str, kind: str) -> str:
    value = machine.lay_out(machine.read(Source(word))).hits[0].value
    replaced = "" if value in (word, f'"{word}"') else f" that stands for `{shorten(value)}`"
    voice = voices.own_voice(value)
    sound = "a pitch of its own" if voice is None else voices.title(voice)
    return f"`{shorten(word)}` is a {kind}{replaced}. Its sound: {sound}."


def _bracketed(text: str, at: int) -> str | None:
    """What stands between the bracket here and its partner."""
    step, depth = (1 if text[at] == "[" else -1), 0
    for index in range(at, len(text) if step > 0 else -1, step)[:MAX_INSPECTED]:
        depth += (text[index] == "[") - (text[index] == "]")
        if not depth:
            return text[min(at, index) + 1 : max(at, index)]
    return None


def _with_buckets(machine: MotifMachine, sentence: str, phrase: Phrase) -> Output:
    if phrase.pattern.values <= MAX_INSPECTED:
        try:
            rhythm = machine.lay_out(phrase)
        except ProgramError as error:
            return _sentence(f"{sentence} It {error.message}.")
        text = f"{sentence}\n{shorten(rhythm.json(400), 400)}"
        return Output(text, markup.block(markup.prose(sentence)) + table(rhythm))
    return _sentence(f"{sentence} It has more than {counted(MAX_INSPECTED, 'value')}.")


def _sentence(text: str) -> Output:
    return Output(text, markup.block(markup.prose(text)))
