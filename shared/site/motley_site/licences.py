"""Writes `licences.txt`: the licence of everything that the site hands to a browser."""

import json
import sys
import sysconfig
from collections.abc import Iterator
from importlib.metadata import distribution, distributions
from pathlib import Path

from motley_site.steps import PROJECT, SITE

Licence = tuple[str, str]  # what it covers, and its text


def write(site: Path, packages: Path, pyodide: Path, compiled: Path, from_debian: Path) -> None:
    licences = [
        ("Motley", _read(PROJECT / "LICENSE")),
        *_of_pyodide(pyodide),
        ("FreeType. Parts of this software are copyright The FreeType Project", _read(compiled / "FTL.TXT")),
        ("The DejaVu fonts", _read(from_debian / "LICENSE")),
        *_of_python_packages(packages),
        *_of_javascript(site),
    ]
    text = "".join(f"{'=' * 80}\n{title}\n{'=' * 80}\n\n{body.strip()}\n\n" for title, body in licences)
    (site / "licences.txt").write_text(text, "utf-8-sig")  # the mark tells a browser the encoding


def _of_pyodide(pyodide: Path) -> Iterator[Licence]:
    package = json.loads(_read(pyodide / "package.json"))
    title = f"Pyodide {package['version']}, whose source is at {package['homepage']}"
    yield title, _read(SITE / "licences" / "MPL-2.0.txt")
    yield "Python, in Pyodide", _read(Path(sysconfig.get_path("stdlib"), "LICENSE.txt"))
    emscripten = next(Path(sys.prefix, "lib").glob("emscripten-*"))
    yield "emscripten, in Pyodide", _read(emscripten / "LICENSE")
    yield "musl, in Pyodide", _read(emscripten / "system/lib/libc/musl/COPYRIGHT")
    yield "LLVM's libraries, in Pyodide", _read(emscripten / "system/lib/libcxx/LICENSE.TXT")
    for file in sorted(Path(sys.prefix, "licences").glob("*/*")):
        yield f"{file.parent.name}, in Pyodide", _read(file)


def _of_python_packages(folder: Path) -> Iterator[Licence]:
    packages = [*distributions(path=[str(folder)]), distribution("jupyterlite-core")]
    for package in sorted(packages, key=lambda package: package.name.lower()):
        files = [file for file in package.files or () if file.parts[0].endswith(".dist-info")]
        texts = [file.read_text() for file in files if file.name.upper().startswith(("LICEN", "COPYING"))]
        facts = package.metadata.json
        named = str(facts.get("license_expression") or facts.get("license"))
        yield f"{package.name} {package.version}", "\n".join(texts) or named


def _of_javascript(site: Path) -> Iterator[Licence]:
    """JupyterLab's builder lists the packages that it has bundled."""
    found = {
        f"{package['name']} {package['versionInfo']}": package["extractedText"] or package["licenseId"] or ""
        for file in sorted(site.rglob("third-party-licenses.json"))
        for package in json.loads(_read(file))["packages"]
    }
    yield from sorted(found.items())


def _read(file: Path) -> str:
    return file.read_text("utf-8", errors="replace")
