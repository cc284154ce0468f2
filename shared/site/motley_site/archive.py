"""Packs the browser's whole Python library into one archive, which a worker unpacks before Python starts.

Modules go in as bytecode alone. Compiling them would otherwise take half of a kernel's start-up time,
at every start.
"""

import gzip
import importlib.util
import io
import marshal
import tarfile
import zipfile
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

LIBRARY = "lib/python3.12"
# What no kernel uses, as patterns of paths. Together it would add megabytes to a first visit.
UNUSED_IN_STANDARD_LIBRARY = """
    unittest/* doctest.py pdb.py pydoc.py xml/* xmlrpc/* wsgiref/* multiprocessing/* http/cookiejar.py
    http/server.py imaplib.py smtplib.py nntplib.py mailbox.py pickletools.py optparse.py _pydatetime.py
"""
UNUSED_IN_PACKAGES = """
    bin/* etc/* share/* ipymotley/course/* */tests/* __pycache__/* */__pycache__/* .finished *.pyi *.c *.md
    *.dist-info/RECORD *.dist-info/direct_url.json *.dist-info/licenses/* *.dist-info/sboms/*
    pygments/lexers/[a-z]* pygments/lexers/_*_builtins.py anywidget/*extension/* */_pyinstaller_util/*
    wcwidth/table_grapheme_overrides/_known_*
"""

File = tuple[str, bytes]  # a path, and what is in the file


def standard_library(pyodide: Path) -> Iterator[File]:
    with zipfile.ZipFile(pyodide / "python_stdlib.zip") as library:
        for name in library.namelist():
            if not name.endswith("/") and not _matches(name, UNUSED_IN_STANDARD_LIBRARY):
                yield f"{LIBRARY}/{name}", library.read(name)


def packages(folder: Path) -> Iterator[File]:
    for file in folder.rglob("*"):
        name = file.relative_to(folder).as_posix()
        if file.is_file() and not _matches(name, UNUSED_IN_PACKAGES):
            yield f"{LIBRARY}/site-packages/{name}", file.read_bytes()


def pack(files: Iterable[File]) -> bytes:
    """A gzipped tar archive. It holds no dates, so the same files give the same archive."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name, data in sorted(map(_compiled, files)):
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return gzip.compress(packed.getvalue(), compresslevel=6, mtime=0)


def _compiled(file: File) -> File:
    name, data = file
    if not name.endswith(".py"):
        return file
    header = importlib.util.MAGIC_NUMBER + bytes(12)  # the rest of the header describes a source file
    return name + "c", header + marshal.dumps(compile(data, "/" + name, "exec", dont_inherit=True))


def _matches(name: str, patterns: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns.split())
