"""Motley as others get it: built from a clean copy, and installed in new environments outside the checkout.

Each way of installing also takes other versions of the dependencies. MOTLEY_PYTHON names another Python.
"""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from ipymotley.output import WIDGET
from ipymotley.session import registry
from support.kernel import Kernel, is_running
from support.samples import HELLO, SAMPLES
from support.sampling import sample

pytestmark = pytest.mark.downloads

ROOT = Path(__file__).parents[1]
PYTHON = os.environ.get("MOTLEY_PYTHON", sys.executable)
# What use leaves in a checkout.
STRAYS = [
    ".venv/pyvenv.cfg",
    "notebooks/Untitled.ipynb",
    "notebooks/motif/groove.mid",
    "notebooks/modal/.ipynb_checkpoints/1-rules-checkpoint.ipynb",
    "shared/ipymotley/__pycache__/cell.pyc",
    "shared/labextension/lib/index.js",
    "shared/labextension/node_modules/typescript/package.json",
]
UV = [sys.executable, "-m", "uv", "--quiet"]
WAYS = ["wheel, oldest", "sdist, ipykernel 6", "git URL, newest"]


def run(*command, folder):
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def files():
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", folder=ROOT)
    return {name for name in listed.split("\0") if (ROOT / name).is_file()}


@pytest.fixture(scope="module")
def repository(tmp_path_factory, files):
    folder = tmp_path_factory.mktemp("repository")
    for name in [*files, *STRAYS]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes((ROOT / name).read_bytes() if name in files else b"")
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "--message=Copy"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *step, folder=folder)
    return folder


@pytest.fixture(scope="module")
def dist(repository):
    run(*UV, "build", "--python", sys.executable, "--sdist", "--wheel", folder=repository)
    return {"wheel": next(repository.glob("dist/*.whl")), "sdist": next(repository.glob("dist/*.tar.gz"))}


def test_the_sdist_holds_the_project_and_nothing_else(dist, files):
    with tarfile.open(dist["sdist"]) as sdist:
        held = {name.split("/", 1)[1] for name in sdist.getnames()}
    assert held - {"PKG-INFO"} == {
        name for name in files if not name.startswith((".ci/", ".github/", ".gitattributes"))
    }


def test_the_wheel_holds_the_packages_the_course_and_what_jupyter_loads(dist, files):
    with zipfile.ZipFile(dist["wheel"]) as wheel:
        held = {name.split(".data/data/")[-1] for name in wheel.namelist() if ".dist-info/" not in name}
    places = {
        "kernels/": "",
        "shared/ipymotley/": "ipymotley/",
        "notebooks/": "ipymotley/course/",
        "kernelspecs/": "share/jupyter/kernels/",
        "shared/labextension/built/": "share/jupyter/labextensions/ipymotley/",
    }
    moved = {new + name[len(old) :] for old, new in places.items() for name in files if name.startswith(old)}
    assert held == moved
    assert {name.split("/")[0] for name in held} == {"ipymotley", "share", *(f"{n}_kernel" for n in SAMPLES)}


class Environment:
    def __init__(self, folder):
        self.folder = folder
        self.scripts = folder / ("Scripts" if os.name == "nt" else "bin")
        run(*UV, "venv", "--python", PYTHON, folder, folder=folder.parent)
        self.python = shutil.which("python", path=self.scripts)

    def run(self, script, *arguments):
        return run(shutil.which(script, path=self.scripts), *arguments, folder=self.folder)

    def install(self, *arguments):
        run(*UV, "pip", "install", "--python", self.python, *arguments, folder=self.folder)

    def version(self, package):
        return self.run("python", "-c", f"import importlib.metadata as m; print(m.version({package!r}))")


@pytest.fixture(scope="module", params=sample(WAYS, ["wheel, oldest", "git URL, newest"]))
def installed(request, tmp_path_factory, repository, dist):
    environment = Environment(tmp_path_factory.mktemp("an énvironment"))
    if request.param == "wheel, oldest":
        lower_bounds = ["--resolution=lowest-direct", "--requirements", repository / "pyproject.toml"]
        environment.install("--only-binary=:all:", *lower_bounds, dist["wheel"])
        bound = f'"ipykernel>={environment.version("ipykernel").strip()},'
        assert bound in (repository / "pyproject.toml").read_text("utf-8")
    elif request.param == "sdist, ipykernel 6":
        environment.install(dist["sdist"], "ipykernel<7")
    else:
        pip = [sys.executable, "-m", "pip", "--python", environment.python]
        run(*pip, "install", "--no-compile", f"git+{repository.as_uri()}", folder=environment.folder)
        assert int(environment.version("ipykernel").split(".")[0]) >= 7
    return environment


@pytest.fixture
def start(installed, tmp_path, monkeypatch):
    """Starts the environment's kernels, as a Jupyter in it would."""
    monkeypatch.setenv("JUPYTER_PATH", str(installed.folder / "share" / "jupyter"))
    monkeypatch.setattr(sys, "executable", installed.python)  # which a kernelspec's "python" stands for
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each would compile ipykernel anew
    return lambda name: Kernel(name, tmp_path)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_kernel_works(installed, start, name):
    """Pictures, saving, widgets and interrupts between them use every dependency."""
    samples = SAMPLES[name]
    with start(name) as kernel:
        assert Path(kernel.manager.kernel_spec.resource_dir).is_relative_to(installed.folder)
        assert kernel.manager.provisioner.process.args[0] == installed.python
        assert kernel.run(samples.program).result == samples.result
        for ending in registry.find(name).savers:
            assert "Saved" in kernel.run(f"%save saved{ending}").text
        if name == "motiflang":
            assert kernel.run("%reset\n🟥🟦🇫🇷\n🟥🟥🟥").result == "stack: empty"
        if name == "modal":
            assert any(WIDGET in bundle for bundle in kernel.run(f"%watch\n{samples.program}").bundles)
            kernel.manager.kernel_spec.interrupt_mode = "message"
            assert "Interrupted" in kernel.run(f"%limit off\n{samples.endless}", interrupt=is_running).error


def test_the_command_and_the_lexers_work(installed, files):
    installed.run("motley", "course", "lessons")
    lessons = installed.folder / "lessons"
    copied = {f"notebooks/{file.relative_to(lessons).as_posix()}" for file in lessons.rglob("*.*")}
    assert copied == {name for name in files if name.startswith("notebooks/")}
    (installed.folder / "hello.modal").write_text(SAMPLES["modal"].hello, "utf-8")
    assert installed.run("motley", "run", "hello.modal") == HELLO
    assert '<span class="k">?</span>' in installed.run("pygmentize", "-f", "html", "hello.modal")
