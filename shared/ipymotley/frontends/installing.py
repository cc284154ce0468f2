"""Puts what ships with Motley where people want it: the lessons in a folder, the kernels in a Jupyter."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution, entry_points
from pathlib import Path

from ipymotley import files
from ipymotley.errors import ProgramError
from ipymotley.session import registry

PACKAGE = Path(__file__).parents[1]
# The browser's halves of `%watch` and the viewport, by the distribution that brings each.
WIDGET_EXTENSIONS = {"anywidget": "anywidget", "jupyterlab_widgets": "@jupyter-widgets/jupyterlab-manager"}


def copy_course(folder: Path) -> tuple[int, int]:
    """Gives the number of files copied, and the number left alone because their names were taken."""
    course = PACKAGE / "course"
    if not course.is_dir():
        course = PACKAGE.parents[1] / "notebooks"  # an editable install
    names = [file.relative_to(course) for file in sorted(course.rglob("*")) if file.is_file()]
    names = [name for name in names if not any(part.startswith(".") for part in name.parts)]
    if not names:
        raise ProgramError(f"found no lessons in {PACKAGE / 'course'}", hint="Install Motley again.")
    missing = [name for name in names if not os.path.lexists(folder / name)]
    for name in missing:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        files.write(folder / name, (course / name).read_bytes())
    return len(missing), len(names) - len(missing)


def register(prefix: str | None) -> Iterator[Path]:
    """Give the Jupyter at a prefix, or else this user's, the kernels and the extensions that they use."""
    from jupyter_core.paths import jupyter_data_dir

    data = Path(os.path.abspath(Path(prefix, "share", "jupyter") if prefix else jupyter_data_dir()))
    for language in entry_points(group=registry.GROUP):
        assert language.dist
        folder = _copy(language.dist, f"kernels/{language.name}", "kernel.json", data)
        spec = json.loads((folder / "kernel.json").read_bytes())
        spec["argv"][0] = sys.executable  # a plain "python" would be the other Jupyter's own
        files.write(folder / "kernel.json", json.dumps(spec, indent=2).encode())
        yield folder
    yield _copy(distribution("ipymotley"), "labextensions/ipymotley", "package.json", data)
    for owner, name in WIDGET_EXTENSIONS.items():
        if not (data / "labextensions" / name).exists():
            yield _copy(distribution(owner), f"labextensions/{name}", "package.json", data)


def _copy(owner: Distribution, folder: str, landmark: str, data: Path) -> Path:
    """Copy one folder of a distribution's Jupyter data, wherever its installer put it."""
    wanted = f"share/jupyter/{folder}/{landmark}"
    found = next((file for file in owner.files or () if file.as_posix().endswith(wanted)), None)
    if not found:
        raise ProgramError(f"{owner.name} was installed without {wanted}", hint="Install it again.")
    source, target = Path(found.locate()).parent, data / folder
    if source.resolve() != target.resolve():
        shutil.copytree(source, target, dirs_exist_ok=True)
    return target
