"""What all steps of the build share: running a program, and keeping a result for the next build."""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

SITE = Path(__file__).resolve().parents[1]
PROJECT = SITE.parents[1]
PINS = SITE / "pins"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "motley-site"
QUOTED_LINES = 30  # of the output of a program that fails


class BuildError(Exception):
    """The build cannot go on, for a reason that the user can put right."""


@contextmanager
def errors_in_one_line() -> Iterator[None]:
    try:
        yield
    except BuildError as error:
        sys.exit(str(error))


def run(*command: str | Path, folder: Path | None = None, environment: dict[str, str] | None = None) -> str:
    """Run a program quietly, and give what it printed."""
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        ending = "\n".join((done.stdout + done.stderr).splitlines()[-QUOTED_LINES:])
        raise BuildError(f"{ending}\n\nThis failed: {' '.join(map(str, command))}")
    return done.stdout


def pip(*arguments: str | Path) -> None:
    """Run the pip of the Python that runs this."""
    run(sys.executable, "-m", "pip", *arguments)


def fingerprint(inputs: Iterable[str | Path]) -> str:
    """A short hash of some texts, and of the contents of some files and folders."""
    digest = hashlib.sha256()
    for item in inputs:
        if isinstance(item, str):
            digest.update(item.encode())
        else:
            for file in sorted(item.rglob("*")) if item.is_dir() else [item]:
                if file.is_file():
                    digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()[:12]


def cached(name: str, inputs: Iterable[str | Path], doing: str, fill: Callable[[Path], None]) -> Path:
    """A folder in the cache, which `fill` has filled for these inputs, now or in an earlier build."""
    folder = CACHE / f"{name}-{fingerprint(inputs)}"
    finished = folder / ".finished"
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f".{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # two builds may run at once
        if not finished.exists():
            print(f"{doing}...", flush=True)
            shutil.rmtree(folder, ignore_errors=True)  # what a failed build left
            folder.mkdir()
            fill(folder)
            finished.touch()
    return folder
