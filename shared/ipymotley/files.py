"""Reading files as people save them, and writing them whole or not at all."""

import codecs
import contextlib
import errno
import hashlib
import os
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.source import Place, Source, clean, shorten

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Each pattern is too odd to be the start of anyone's program.
_SIGNATURES = {
    rb"\x89PNG\r\n": "a PNG picture",
    rb"\xff\xd8\xff": "a JPEG picture",
    rb"GIF8[79]a.{0,800}\x00": "a GIF picture",
    rb"BM.{4}\x00{4}": "a BMP picture",
    rb"RIFF.{4}WEBP": "a WebP picture",
    rb"II\*\x00|MM\x00\*": "a TIFF picture",
    rb"\x00{3}.ftyp(hei[cx]|mif1|avif)": "a HEIC or AVIF picture",
    rb"RIFF.{4}WAVE": "a WAV sound",
    rb"MThd\x00": "a MIDI file",
    rb"%PDF-\d": "a PDF document",
    rb"PK\x03\x04": "a Word document or another ZIP archive",
    rb"\xd0\xcf\x11\xe0": "an old Office document",
}
MAX_PATH_CHARS = 4096  # no system allows a longer path
MAX_BYTES_HASHED = 2_000_000  # a larger file counts as changed whenever it is written


class NewFile(NamedTuple):
    """A file to write, and the place in a cell that asked for it."""

    path: Path
    data: bytes
    place: Place | None = None


def shown(path: Path) -> str:
    """A path as a message gives it."""
    return shorten(str(path), 200)


def path_of(name: str, folder: Path = Path()) -> Path:
    """The file that a typed name means. Quotes are optional, and accents may be stored either way."""
    if len(name) > MAX_PATH_CHARS:
        raise ProgramError(f"`{shorten(name)}` is over the limit of {MAX_PATH_CHARS:,} characters in a path")
    if len(name) > 2 and name[0] == name[-1] and name[0] in "'\"" and not os.path.exists(folder / name):
        name = name[1:-1]
    if name.startswith("~") and "\0" not in name:
        name = os.path.expanduser(name)
    spellings = (name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name))
    return next(filter(os.path.exists, (folder / each for each in spellings)), folder / name)


def read_bytes(path: Path, host: Host, place: Place | None = None) -> bytes:
    """A file's content, up to the limit `file`. The cell's record notes the file, even if it is missing."""
    data = bytearray()
    try:
        _check_confinement(path, host)
        host.record.files.setdefault(path.absolute(), fingerprint(path))
        with path.open("rb") as file:
            while piece := file.read(1 << 20):
                data += piece
                host.settings.check("file", len(data), place)
    except (OSError, ValueError) as error:
        raise ProgramError(f"cannot read {shown(path)}: {_reason(error)}", place) from None
    return bytes(data)


def fingerprint(path: Path) -> object:
    """A value that changes when a file's content does. It is None if there is no file to read."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():  # so not a pipe, which reading would empty
            status = path.stat()
            if status.st_size > MAX_BYTES_HASHED:
                return status.st_size, status.st_mtime_ns
            return hashlib.blake2b(path.read_bytes()).digest()
    return None


def would_overwrite(path: Path, data: bytes, host: Host, place: Place | None = None) -> bool:
    """Whether writing this data would replace a file that holds something else."""
    with _writing(NewFile(path, data, place)):
        _check_confinement(path, host)
        size = path.stat().st_size if path.is_file() else 0
        return size > 0 and (size != len(data) or path.read_bytes() != data)


def read_text(path: Path, host: Host, place: Place | None = None) -> str:
    """A file's text, in whichever usual encoding it was saved."""
    data = read_bytes(path, host, place)
    marked = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if kind := kind_of(data):
        raise ProgramError(f"cannot read {shown(path)}: it is {kind}, not text", place)
    if not marked and _has_stray_nul(data):
        message = f"cannot read {shown(path)}: it is not text, or is UTF-16 without a byte-order mark"
        raise ProgramError(message, place, "Save it as UTF-8.")
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            cause = f"it is marked as {error.encoding.upper()}, but byte {error.start} is not"
            raise ProgramError(f"cannot read {shown(path)}: {cause}", place, "Save it as UTF-8.") from None
    host.notice(f"{path.name} is not UTF-8, so it was read as Windows-1252.")
    return data.decode("cp1252", errors="replace")


def kind_of(data: bytes) -> str | None:
    """Name a well-known kind of file that is not text, such as "a JPEG picture", from its first bytes."""
    return next((kind for start, kind in _SIGNATURES.items() if re.match(start, data, re.DOTALL)), None)


def _has_stray_nul(data: bytes) -> bool:
    """NUL is a character like any other in a saved program. Elsewhere it shows that a file is not UTF-8.

    A saved program is valid UTF-8 and ends in a newline. So does much big-endian UTF-16, in which every
    second byte is NUL.
    """
    if b"\0" not in data:
        return False
    is_utf8 = data.decode(errors="replace").encode() == data
    return not (is_utf8 and data.endswith(b"\n")) or (len(data) % 2 == 0 and data.endswith(b"\0\n"))


def readable_again(text: bytes) -> bytes:
    """Spell a program's UTF-8 text so that `read_source` gives back exactly the same characters."""
    if b"\r\n" in text:
        text = text.replace(b"\n", b"\r\n")  # reading takes one CR from each line's end
    if text.startswith(codecs.BOM_UTF8):
        return 2 * codecs.BOM_UTF8 + text  # decoding drops one mark, and `clean` another
    return codecs.BOM_UTF8 + text if _has_stray_nul(text) or kind_of(text) else text


def read_source(path: Path, host: Host, binary_endings: Sequence[str], place: Place | None = None) -> Source:
    """A file as a program."""
    if path.suffix.lower() in binary_endings:
        return Source("", name=path.name, data=read_bytes(path, host, place))
    relative = None if path.is_absolute() else path.as_posix()
    return Source(_read_lines(path, host, place), name=path.name, path=relative)


def read_input(path: Path, host: Host, as_bytes: bool, place: Place | None = None) -> bytes:
    """A file as a program's input."""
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
    """Write one file, whole or not at all."""
    write_all([NewFile(path, data, place)])


def write_all(new_files: Sequence[NewFile], host: Host | None = None) -> None:
    """Write each beside its file, and only then swap them in, so that a failure leaves all as they were."""
    drafts: list[tuple[NewFile, Path, Path]] = []
    try:
        for new in new_files:
            with _writing(new):
                if host:
                    _check_confinement(new.path, host)
                target = Path(os.path.realpath(new.path))  # a link keeps pointing at the file
                draft = target.with_name(f".motley-{os.urandom(6).hex()}")
                drafts.append((new, draft, target))
                _write_draft(new.data, draft, target)
        for new, draft, target in drafts:
            with _writing(new):
                draft.replace(target)
    finally:
        for _, draft, _ in drafts:
            with contextlib.suppress(OSError, ValueError):
                draft.unlink()


def _write_draft(data: bytes, draft: Path, target: Path) -> None:
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "is a directory")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    with draft.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        draft.chmod(target.stat().st_mode)


@contextlib.contextmanager
def _writing(new: NewFile) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        no_folder = isinstance(error, FileNotFoundError)
        reason = f"there is no folder {shown(new.path.parent)}" if no_folder else _reason(error)
        raise ProgramError(f"cannot write {shown(new.path)}: {reason}", new.place) from None


def _check_confinement(path: Path, host: Host) -> None:
    if host.confined_to and not Path(os.path.realpath(path)).is_relative_to(host.confined_to.resolve()):
        raise PermissionError(errno.EACCES, "it is outside the notebook's folder")


def _reason(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    return (error.strerror if isinstance(error, OSError) and error.strerror else str(error)).lower()
