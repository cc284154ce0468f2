"""Writes what the editor has to know of the kernels to src/facts.json, and their version to package.json."""

import json
import re
from importlib.metadata import version
from pathlib import Path

from ipymotley import Session
from ipymotley.display import colours
from morphene_kernel.runtime.commands import KEYS
from morphene_kernel.syntax.std import STD_KEYS
from motiflang_kernel.model.operations import OPERATIONS

FILE = Path(__file__).parent / "src" / "facts.json"
NPM_FILES = [Path(__file__).parent / name for name in ("package.json", "package-lock.json")]
KERNELS = ("modal", "mosaic", "morphene", "motiflang", "motif")


def facts() -> str:
    sessions = {name: Session(name) for name in KERNELS}
    known = {
        "titles": {name: session.language.title for name, session in sessions.items()},
        "magics": {name: sorted(session.magics) for name, session in sessions.items()},
        "instructions": sorted(OPERATIONS),
        "glyphs": {key.name: key.glyph for key in KEYS},
        "stdGlyphs": {key.name: key.glyph for key in STD_KEYS},
        "magicsWithGlyphs": sorted(
            name for name, magic in sessions["morphene"].magics.items() if magic.argument.is_program_text
        ),
        "colours": colours.TABLE,
    }
    lines = (f'  "{key}": {json.dumps(value, ensure_ascii=False)}' for key, value in known.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def with_version(package: str) -> str:
    """An npm file with the version of pyproject.toml. npm would not take an ending such as `rc1`."""
    (release,) = re.findall(r"^\d+\.\d+\.\d+", version("ipymotley"))
    return re.sub(r'("name": "ipymotley",\s*"version": ")[^"]*', rf"\g<1>{release}", package)


if __name__ == "__main__":
    FILE.write_text(facts(), encoding="utf-8", newline="\n")
    for file in NPM_FILES:
        if (text := with_version(file.read_text("utf-8"))) != file.read_text("utf-8"):
            file.write_text(text, encoding="utf-8", newline="\n")
