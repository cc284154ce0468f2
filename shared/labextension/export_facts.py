"""Writes what the editor has to know of the kernels to src/facts.json."""

import json
from pathlib import Path

from ipymotley import Session
from ipymotley.display import colours
from morphene_kernel.commands import KEYS
from motiflang_kernel.operations import OPERATIONS

FILE = Path(__file__).parent / "src" / "facts.json"
KERNELS = ("modal", "mosaic", "morphene", "motiflang", "motif")


def facts() -> str:
    sessions = {name: Session(name) for name in KERNELS}
    known = {
        "titles": {name: session.language.title for name, session in sessions.items()},
        "magics": {name: sorted(session.magics) for name, session in sessions.items()},
        "instructions": sorted(OPERATIONS),
        "glyphs": {key.name: key.glyph for key in KEYS},
        "colours": colours.TABLE,
    }
    lines = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in known.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


if __name__ == "__main__":
    FILE.write_text(facts(), encoding="utf-8", newline="\n")
