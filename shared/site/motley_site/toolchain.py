"""Installs the build's tools in the cache: emscripten, Node, Python 3.12 and JupyterLite's builder."""

import json
import os
import shutil
from pathlib import Path

from motley_site.steps import PINS, BuildError, cached, run

CONDA_CLIENTS = ("micromamba", "mamba", "conda")
# Pyodide has these libraries compiled in, and its npm package lacks their licences.
IN_PYODIDE = ("bzip2", "libexpat", "libffi", "zlib")


def install() -> Path:
    """The folder of a conda environment that has all the tools."""
    inputs = [PINS / "conda.txt", PINS / "tools.txt"]
    return cached("tools", inputs, "Installing emscripten, Node and JupyterLite (2 GB, once)", _fill) / "env"


def environment(tools: Path) -> dict[str, str]:
    """The environment variables under which the tools run."""
    path = f"{tools / 'bin'}{os.pathsep}{os.environ.get('PATH', '')}"
    return {**os.environ, "PATH": path, "PYTHONNOUSERSITE": "1"}


def _fill(folder: Path) -> None:
    client = next(filter(None, map(shutil.which, CONDA_CLIENTS)), None)
    if not client:
        raise BuildError("The site needs micromamba, mamba or conda on the PATH, to install emscripten.")
    tools = folder / "env"
    channel = ["--override-channels", "--channel", "conda-forge"]
    run(client, "create", "--yes", "--quiet", "--prefix", tools, *channel, "--file", PINS / "conda.txt")
    _keep_licences(tools)
    requirements = ["--no-deps", "--requirement", str(PINS / "tools.txt")]
    run(tools / "bin" / "python", "-m", "pip", "install", *requirements, environment=environment(tools))


def _keep_licences(tools: Path) -> None:
    """conda leaves licences in its own cache, which may be emptied before the next build."""
    for record in (tools / "conda-meta").glob("*.json"):
        package = json.loads(record.read_text("utf-8"))
        if package["name"] in IN_PYODIDE:
            licences = Path(package["extracted_package_dir"], "info", "licenses")
            shutil.copytree(licences, tools / "licences" / package["name"])
