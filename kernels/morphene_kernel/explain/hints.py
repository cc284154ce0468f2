"""Notices for text that runs, but probably not as its writer meant."""

import re
from collections.abc import Iterator

from morphene_kernel.commands import KEYS
from morphene_kernel.prelude import is_from_prelude
from morphene_kernel.state import State

OPEN_COMMENT = (
    "The program ends inside a comment, since one final newline is dropped, "
    "so the comment will take the next cell's first line too. Add an empty line to end it."
)

_GLYPHS = {f"\\{key.name}": key.glyph for key in KEYS}
_UNTYPED = re.compile(f"(?:{'|'.join(map(re.escape, _GLYPHS))})(?![a-z])")
_OPENING_QUOTE = re.compile(r"""(?:[ \t\n]|;.*+)*+(["'])""")
_FALSE_DOT = re.compile("[·•⋅・](?=[→⇉])")
_FALSE_SPACE = re.compile("[\u00a0\u202f]")


def slips(state: State) -> Iterator[str]:
    """In the program that was just loaded."""
    source, rules = state.source, state.rules
    if state.input and (found := _OPENING_QUOTE.match(source.text)) and is_from_prelude(rules.find(found[1])):
        yield (
            f"The string on {source.place(found.start(1))} adds to what an earlier cell left in `$input`. "
            "While `$collect` is empty, a `⿵` before it clears that."
        )
    if found := _UNTYPED.search(source.text):
        yield (
            f"`{found[0]}` on {source.place(found.start())} runs as {len(found[0])} characters. "
            f"Press Tab just after it to get `{_GLYPHS[found[0]]}`."
        )
    if found := _FALSE_DOT.search(source.text):
        yield (
            f"`{found[0]}` on {source.place(found.start())} is an ordinary key. "
            "The one that matches everything is `∙`: type `\\any` and press Tab."
        )
    if (found := _FALSE_SPACE.search(source.text)) and not rules.named(found[0]):
        yield f"There is a no-break space on {source.place(found.start())}. No rule for a space matches it."
