"""Builds the site's own JavaScript from `extension/`, in the cache, so that the checkout stays clean."""

import shutil
from functools import partial
from pathlib import Path

from motley_site.steps import SITE, cached, run

SOURCE = SITE / "extension"
NPM_FILES = [SOURCE / name for name in ("package.json", "package-lock.json", ".npmrc")]


def node_modules() -> Path:
    """The npm packages, of which Pyodide is one."""
    return cached("npm", NPM_FILES, "Fetching Pyodide and JupyterLab's builder", _install) / "node_modules"


def build(modules: Path) -> Path:
    """A folder with the JupyterLab extension in `built/`, and the workers' scripts in `lib/`."""
    inputs = [*NPM_FILES, *sorted(SOURCE.glob("tsconfig*.json")), SOURCE / "src", SOURCE / "style"]
    return cached("scripts", inputs, "Building the site's extension", partial(_build, modules))


def _install(folder: Path) -> None:
    for file in NPM_FILES:
        shutil.copy(file, folder)
    run("npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund", folder=folder)


def _build(modules: Path, folder: Path) -> None:
    shutil.copytree(SOURCE, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("node_modules"))
    (folder / "node_modules").symlink_to(modules)
    run("npm", "run", "build", folder=folder)
