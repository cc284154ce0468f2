"""Notices for text that runs, but probably not as its writer meant."""

import re
from collections.abc import Iterator

from ipymotley.source import Source
from morphene_kernel.commands import KEYS
from morphene_kernel.rules import Rules

OPEN_COMMENT = (
    "The program ends inside a comment, since one final newline is dropped, "
    "so the comment will take the next cell's first line too. Add an empty line to end it."
)

_GLYPHS = {f"\\{key.name}": key.glyph for key in KEYS}
_UNTYPED = re.compile(f"(?:{'|'.join(map(re.escape, _GLYPHS))})(?![a-z])")
_FALSE_DOT = re.compile("[·•⋅・](?=[→⇉])")
_FALSE_SPACE = re.compile("[\u00a0\u202f]")


def slips(source: Source, rules: Rules) -> Iterator[str]:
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
