"""`motley install`: registers the kernels, and their extensions, with a Jupyter in another environment."""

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

# The browser's halves of `%watch` and the viewport, by the distribution that brings each.
WIDGET_EXTENSIONS = {"anywidget": "anywidget", "jupyterlab_widgets": "@jupyter-widgets/jupyterlab-manager"}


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
