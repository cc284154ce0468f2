"""Installs Motley and what it depends on, as `pyproject.toml` gives them, for the browser's Python."""

import shutil
import tempfile
from functools import partial
from importlib.metadata import Distribution, distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from motley_site.steps import PINS, PROJECT, BuildError, cached, pip
from motley_site.webassembly import COMPILED

# Only a server needs these. `kernel/browser_kernel.py` stands in for the little that is used of IPython.
SERVER_ONLY = ("ipykernel", "ipython", "jupyter-client", "widgetsnbextension")
# These have compiled parts only for speed, and fall back on Python without them.
OPTIONALLY_COMPILED = ("markupsafe", "psygnal", "wcwidth")
IN_THE_BROWSER = {"sys_platform": "emscripten", "platform_system": "Emscripten", "extra": ""}


def install_motley(folder: Path) -> None:
    """Install the project as its wheel has it: packages, kernelspecs, editor extension and course."""
    pip("install", "--no-deps", "--no-compile", "--no-build-isolation", "--target", folder, PROJECT)


def dependencies(motley: Path) -> Path:
    """A folder with all that the installed project needs, without any code compiled for this machine."""
    (project,) = distributions(path=[str(motley)])
    wanted = _requirements(project)
    inputs: list[str | Path] = [Path(__file__), PINS / "packages.txt", *map(str, wanted)]
    return cached("packages", inputs, "Fetching Python packages", partial(_fill, wanted))


def _fill(wanted: list[Requirement], folder: Path) -> None:
    # pip cannot be told to leave out a dependency, so this follows them itself, breadth first.
    installed: set[str] = set()
    options = ["--no-deps", "--no-compile", "--constraint", str(PINS / "packages.txt")]
    while wanted := [each for each in wanted if canonicalize_name(each.name) not in installed]:
        with tempfile.TemporaryDirectory() as scratch:
            pip("install", *options, "--target", scratch, *map(str, wanted))
            installed.update(canonicalize_name(each.name) for each in wanted)
            wanted = []
            for package in distributions(path=[scratch]):
                wanted += _requirements(package)
                _remove_machine_code(package)
            shutil.copytree(scratch, folder, dirs_exist_ok=True)


def _requirements(package: Distribution) -> list[Requirement]:
    return [
        requirement
        for requirement in map(Requirement, package.requires or ())
        if canonicalize_name(requirement.name) not in SERVER_ONLY
        and (not requirement.marker or requirement.marker.evaluate(IN_THE_BROWSER))
    ]


def _remove_machine_code(package: Distribution) -> None:
    for file in package.files or ():
        if {".so", ".dylib"} & set(file.suffixes):
            if canonicalize_name(package.name) not in (*COMPILED, *OPTIONALLY_COMPILED):
                raise BuildError(f"{package.name} has compiled code, which the site has no way to build.")
            Path(file.locate()).unlink()
