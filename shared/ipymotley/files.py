"""Reading files as people save them, and writing them whole or not at all."""

import codecs
import contextlib
import errno
import os
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.source import Place, Source, clean

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def path_of(name: str) -> Path:
    """The file that a typed name means. Quotes are optional, and accents may be stored either way."""
    if len(name) > 2 and name[0] == name[-1] and name[0] in "'\"" and not os.path.exists(name):
        name = name[1:-1]
    if name.startswith("~") and "\0" not in name:
        name = os.path.expanduser(name)
    spellings = (name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name))
    return Path(next(filter(os.path.exists, spellings), name))


def read_bytes(path: Path, host: Host, place: Place | None = None) -> bytes:
    data = bytearray()
    try:
        with path.open("rb") as file:
            while piece := file.read(1 << 20):
                data += piece
                host.settings.check("file", len(data), place)
    except (OSError, ValueError) as error:
        raise ProgramError(f"cannot read {path}: {_reason(error)}", place) from None
    return bytes(data)


def read_text(path: Path, host: Host, place: Place | None = None) -> str:
    data = read_bytes(path, host, place)
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if not marked and b"\0" in data:
        message = f"cannot read {path}: it is not text, or is UTF-16 without a byte-order mark"
        raise ProgramError(message, place, "Save it as UTF-8.")
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            message = (
                f"cannot read {path}: it is marked as {error.encoding.upper()}, but byte {error.start} is not"
            )
            raise ProgramError(message, place, "Save it as UTF-8.") from None
    host.notice(f"{path.name} is not UTF-8, so it was read as Windows-1252.")
    return data.decode("cp1252", errors="replace")


def read_source(path: Path, host: Host, binary_endings: Sequence[str], place: Place | None = None) -> Source:
    if path.suffix.lower() in binary_endings:
        return Source("", name=path.name, data=read_bytes(path, host, place))
    return Source(_read_lines(path, host, place), name=path.name)


def read_input(path: Path, host: Host, as_bytes: bool, place: Place | None = None) -> bytes:
    if not as_bytes:
        return _read_lines(path, host, place).encode()
    data = read_bytes(path, host, place)
    if data.startswith(tuple(_MARKS)):
        host.notice(f"{path.name} starts with a byte-order mark. The program gets every byte, those too.")
    elif b"\r\n" in data and b"\0" not in data:
        host.notice(f"{path.name} has Windows line ends. The program gets both bytes of each.")
    return data


def _read_lines(path: Path, host: Host, place: Place | None) -> str:
    text = read_text(path, host, place)
    return clean(text if "\n" in text else text.replace("\r", "\n"))  # old Macs end their lines with CR


def write(path: Path, data: bytes, place: Place | None = None) -> None:
    """Write beside the file and then swap, so that no failure leaves half of it."""
    draft = None
    try:
        target = Path(os.path.realpath(path))  # a link keeps pointing at the file
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "the file is read-only")
        draft = target.with_name(f".motley-{os.urandom(6).hex()}")
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except (OSError, ValueError) as error:
        reason = (
            f"there is no folder {path.parent}" if isinstance(error, FileNotFoundError) else _reason(error)
        )
        raise ProgramError(f"cannot write {path}: {reason}", place) from None
    finally:
        if draft:
            with contextlib.suppress(OSError):
                draft.unlink()


def _reason(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    return (error.strerror if isinstance(error, OSError) and error.strerror else str(error)).lower()
