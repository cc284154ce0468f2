"""Puts what ships with Motley where people want it: the lessons in a folder, the kernels in a Jupyter."""

import json
import os
import shutil
import site
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ipymotley import files, registry
from ipymotley.errors import ProgramError

PACKAGE = Path(__file__).parent
CHECKOUT = PACKAGE.parent.parent  # when installed as editable


def copy_course(folder: Path) -> tuple[int, int]:
    """Gives the number of files copied, and the number left alone because their names were taken."""
    course = _first_folder("the lessons", PACKAGE / "course", CHECKOUT / "notebooks")
    names = [file.relative_to(course) for file in sorted(course.rglob("*")) if file.is_file()]
    names = [name for name in names if not any(part.startswith(".") for part in name.parts)]
    missing = [name for name in names if not os.path.lexists(folder / name)]
    for name in missing:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        files.write(folder / name, (course / name).read_bytes())
    return len(missing), len(names) - len(missing)


def register_kernels(prefix: str | None) -> Iterator[str]:
    """Register each language under a prefix, or else for this user, and give the folders."""
    from jupyter_client.kernelspec import KernelSpecManager

    # pip installs into the environment, or with `--user` into the user's base.
    places = [Path(base, "share", "jupyter", "kernels") for base in (sys.prefix, site.getuserbase())]
    places.append(CHECKOUT / "kernelspecs")
    for name in registry.names():
        shipped = _first_folder(f"the kernelspec of {name}", *(place / name for place in places))
        with tempfile.TemporaryDirectory() as scratch:
            draft = Path(shutil.copytree(shipped, Path(scratch, name)))
            spec = json.loads((draft / "kernel.json").read_bytes())
            spec["argv"][0] = sys.executable  # a plain "python" would be the other Jupyter's own
            (draft / "kernel.json").write_text(json.dumps(spec, indent=2), "utf-8")
            yield KernelSpecManager().install_kernel_spec(str(draft), name, user=not prefix, prefix=prefix)


def _first_folder(what: str, *candidates: Path) -> Path:
    for candidate in candidates:
        if candidate.is_dir():
            return candidate
    raise ProgramError(f"cannot find {what}; expected {candidates[0]}", hint="Install Motley again.")
