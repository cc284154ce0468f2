"""A sixth language is one package, `sixth/`. Installing it is all that it takes to reach every front."""

import hashlib
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import ipymotley
from support.kernel import Kernel
from support.watching import Watcher

pytestmark = pytest.mark.slow

SORT = "ba -> ab\nbabba"


@pytest.fixture(scope="module", autouse=True)
def installed(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("sixth")
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--prefix", prefix, Path(__file__).parent / "sixth"], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", sysconfig.get_path("purelib", vars={"base": prefix}), os.pathsep)
        patch.setenv("JUPYTER_PATH", str(prefix / "share" / "jupyter"))
        yield


@pytest.fixture(scope="module")
def started(installed, tmp_path_factory):
    with Kernel("markov", tmp_path_factory.mktemp("markov")) as kernel:
        yield kernel


@pytest.fixture
def kernel(started):
    started.run("%reset")
    return started


def test_the_folder_is_as_it_was_first_released():
    """It stands for other people's languages, so it must never be changed to fit a change in Motley."""
    found = (Path(__file__).parent / "sixth").rglob("*")
    files = sorted((file for file in found if file.suffix in (".py", ".json", ".toml")), key=Path.as_posix)
    text = "".join(file.read_text("utf-8") for file in files)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "1d821ca68fecce3d"


def test_the_base_knows_nothing_of_it():
    sources = [file.read_text("utf-8").lower() for file in Path(ipymotley.__file__).parent.rglob("*.py")]
    assert sources
    assert not any("markov" in source for source in sources)


def test_rules_last_and_a_cell_that_runs_again_replaces_them(kernel):
    kernel.run("a -> b", id="rule")
    assert kernel.run("aa", id="use").result == "bb"
    kernel.run("a -> c", id="rule")
    assert kernel.run("aa", id="use").result == "cc"


def test_an_error_points_at_its_place_and_changes_nothing(kernel):
    error = kernel.run("%time\na -> b\n  -> c").error
    assert "line 3: found nothing before `->`; expected the text to replace\n      -> c\n      ^^" in error
    assert kernel.run("a").result == "a"


def test_it_pauses_continues_and_undoes(kernel):
    assert kernel.run(f"%steps 2\n{SORT}").result == "abbab"
    assert kernel.run("%continue").result == "aabbb"
    kernel.run("%undo")
    assert kernel.run("%steps 1\n%continue").result == "ababb"


def test_its_own_limit_pauses_a_runaway(kernel):
    assert "the limit of 5 characters in the word" in kernel.run("%limit word 5\na -> aa\na").error
    assert kernel.run("%limit word 9\n%steps 2\n%continue").result == "a" * 7


def test_it_traces_and_is_watched(kernel):
    assert kernel.run(f"%trace\n{SORT}").text.startswith("ba -> ab: abbba\nba -> ab: abbab\n")
    watcher = Watcher(kernel, "%watch\nbb -> c\nbba")
    assert watcher.steps == 3
    assert watcher.until("bb -> c", after=0) == 3


def test_what_it_saves_runs_again(kernel):
    kernel.run("%save sort.markov\nba -> ab")
    assert kernel.run("%reset\n%run sort.markov\nbba").result == "abb"


def test_the_command_line_knows_its_ending(tmp_path):
    (tmp_path / "sort.markov").write_text(SORT)
    motley = Path(sysconfig.get_path("scripts"), "motley")
    assert subprocess.run([motley, "run", tmp_path / "sort.markov"], capture_output=True).stderr == b"aabbb\n"


def test_a_python_notebook_gets_its_magic(tmp_path):
    with Kernel("python3", tmp_path) as python:
        python.run("%load_ext ipymotley")
        assert python.run(f"%%markov\n{SORT}").result == "aabbb"
