"""The `motley` command, as a process."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path
from subprocess import PIPE, STDOUT

import pytest
from PIL import Image

from ipymotley import Session
from support.kernel import Kernel
from support.lessons import COURSE
from support.samples import HELLO, SAMPLES, STEPPING
from support.teaching import write

pytestmark = pytest.mark.slow

MOTLEY = Path(sysconfig.get_path("scripts"), "motley")
# Copies its input, a byte at a time. Only a byte that was read leaves tiles for the patterns to match.
CAT = """\
a. a. a. a. a. a. a. a.

[
  I a.
  a0  b0

  a1  b1

  [
    a0  b0

    a1  b1
  ]
  O b_
  [
    b_  a.
  ]
]"""
CHATTER = "<> go (?(?: ?:) (line\\n) go) go"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def motley(*arguments, input=b"", **environment):
    done = subprocess.run(
        [MOTLEY, *arguments], input=input, capture_output=True, env=os.environ | environment
    )
    assert b"Traceback" not in done.stderr
    return done.returncode, done.stdout, done.stderr.decode()


def saved(name, code):
    if code.startswith("%asm"):
        Session("motiflang").run(f"%save {name}\n{code}")
    else:
        Path(name).write_text(code, "utf-8")
    return name


def started(name, code, *options):
    return subprocess.Popen(
        [MOTLEY, "run", saved(name, code), *options], stdin=PIPE, stdout=PIPE, stderr=PIPE
    )


@pytest.mark.parametrize("name", STEPPING)
def test_standard_output_is_the_program_s_alone(name):
    assert motley("run", saved(f"hello.{name}", SAMPLES[name].hello))[:2] == (0, HELLO.encode())


def test_the_result_goes_to_standard_error_but_for_motif():
    assert motley("run", saved("a.modal", "<> a b a")) == (0, b"", "b\n")
    assert motley("run", saved("a.motif", "a b")) == (0, b'[["a"], ["b"]]\n', "")


def test_the_language_comes_from_the_ending_or_the_option():
    assert motley("run", saved("Día uno.MODAL", "<> a b a"))[2] == "b\n"
    assert motley("run", saved("a.motif", "<> a b a"), "--language", "modal")[2] == "b\n"
    assert motley("run", saved("hello.PNG", SAMPLES["motiflang"].hello))[1] == HELLO.encode()


def test_every_byte_passes_through():
    data = bytes(range(256)) + b"\r\n%eof\n"
    assert motley("run", saved("cat.mosaic", CAT), input=data)[:2] == (0, data)


def test_text_is_utf_8_in_any_locale():
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}
    assert motley("run", saved("a.modal", "?(?: ?:) é ⿳"), **plain) == (0, "é".encode(), "⿳\n")


def test_input_and_output_are_streamed():
    with started("cat.mosaic", CAT) as process:
        for byte in (b"a", b"b"):
            process.stdin.write(byte)
            process.stdin.flush()
            assert process.stdout.read(1) == byte
        process.communicate()
    assert process.returncode == 0


def test_nothing_is_cut():
    word = "x" * 1_200_000
    assert motley("run", saved("a.modal", f"?(?: ?:) {word} {word}")) == (0, word.encode(), word + "\n")


def test_a_file_has_no_magics():
    notice, result = motley("run", saved("a.modal", "%reset\na"))[2].splitlines()
    assert (result, "`%reset` on line 1 of a.modal is read as program text" in notice) == ("%reset a", True)


def test_use_loads_libraries_first():
    saved("lib.modal", "<> yes ((not false))")
    assert motley("run", "--use", "std", "--use", "lib.modal", saved("a.modal", "yes"))[::2] == (0, "true\n")


def test_a_notebook_runs_from_the_top_in_its_own_folder_and_is_not_changed():
    path = write("class/book.ipynb", "modal", "%use lib.modal", "say hi", "%expect a\nb", "say never")
    Path("class/lib.modal").write_text("<> (say ?:) ?:")
    before = Path(path).read_bytes()
    status, printed, errors = motley("run", str(path))
    assert (status, printed.strip(), Path(path).read_bytes()) == (1, b"hi", before)
    assert "This is in code cell 3" in errors


def test_trace_lists_every_step():
    status, _, trace = motley("run", saved("a.modal", "<> a b " + "a " * 300), "--trace")
    assert status == 0
    assert sum(line.startswith("00 ") for line in trace.split("\n")) == 300


def test_an_error_names_the_file_and_exits_with_1():
    status, _, message = motley("run", saved("a.modal", "a\nb (c"))
    assert status == 1
    assert message.startswith("Error: line 2 of a.modal: ")
    assert "    b (c\n      ^" in message


def test_a_limit_says_how_to_raise_it_here():
    status, _, message = motley("run", saved("a.modal", "<> a b " + "a " * 9000), "--limit", "1,000")
    assert status == 1
    assert "reached the limit of 1,000 steps" in message.lower()
    assert "Raise it with `--limit steps=10000`, or lift all limits with `--limit off`." in message
    assert "%" not in message


def test_limits_apply_in_order():
    program = saved("a.modal", "<> a b a a a")
    assert motley("run", program, "--limit", "steps=2")[0] == 1
    assert motley("run", program, "--limit", "steps=2", "--limit", "off")[0] == 0


def test_save_writes_each_file_after_a_run_that_ends_well():
    assert motley("run", saved("a.mosaic", "a1\n\na1  b2"), "--save", "b.mosaic", "--save", "b.png")[0] == 0
    assert Path("b.mosaic").read_text().strip() == "b2"
    assert Image.open("b.png").format == "PNG"
    assert motley("run", saved("a.mosaic", "["), "--save", "c.mosaic")[0] == 1
    assert not Path("c.mosaic").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required: COMMAND"),
        (["run", "none.modal"], "cannot read none.modal: there is no such file"),
        (["run", "a.txt"], "the ending of a.txt names no language; add --language with one of modal, "),
        (["run", "a.modal", "--language", "lisp"], "invalid choice: 'lisp'"),
        (["run", "a.modal", "--limit", "pears=3"], "expected N, NAME=N or off, but found `pears=3` (names: "),
        (["run", "a.modal", "--limit", ""], "expected N, NAME=N or off"),
        (["run", "a.modal", "--save", "a.doc"], "--save expected a name that ends in .modal or .png"),
        (["run", "a.modal", "--save", "none/b.modal"], "there is no folder none"),
        (["run", "a.modal", "--save", "./a.modal"], "--save would write over the program"),
        (["run", "a.modal", "--language", "motif", "--trace"], "--trace lists steps, and motif takes none"),
        (["install", "--user", "--sys-prefix"], "not allowed with"),
    ],
)
def test_a_wrong_call_exits_with_2_and_runs_nothing(arguments, message):
    saved("a.modal", SAMPLES["modal"].hello)
    saved("a.txt", "")
    status, printed, said = motley(*arguments)
    assert (status, printed) == (2, b"")
    assert message in said


def test_a_closed_pipe_ends_the_run_quietly():
    with started("a.modal", CHATTER, "--limit", "off") as process:
        assert process.stdout.readline() == b"line\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([MOTLEY, "run", saved("a.modal", CHATTER)], stdout=full, stderr=PIPE)
    assert (done.returncode, done.stderr) == (1, b"Error: cannot write the output: no space left on device\n")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one process")
@pytest.mark.parametrize(
    "then", [SAMPLES["modal"].endless, SAMPLES["modal"].echo], ids=["running", "reading"]
)
def test_ctrl_c_ends_the_run_without_a_traceback(then):
    with started("a.modal", f"?(?: ?:) ready\\n {then}", "--limit", "off") as process:
        assert process.stdout.readline() == b"ready\n"
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        said = process.stderr.read()
    assert b"Interrupted: " in said
    assert b"Traceback" not in said


@pytest.mark.parametrize("name", SAMPLES)
def test_running_imports_nothing_of_jupyter(name):
    status, _, said = motley("run", saved(f"a.{name}", SAMPLES[name].program), PYTHONPROFILEIMPORTTIME="1")
    packages = {line.rpartition("|")[2].strip().partition(".")[0] for line in said.split("\n")}
    assert (status, "ipymotley" in packages) == (0, True)
    assert not packages & {"ipykernel", "IPython", "jupyter_client", "jupyter_core", "ipywidgets", "zmq"}


@pytest.mark.parametrize("options", [[], ["--user"], ["--prefix", "other"]], ids=" ".join)
def test_install_names_this_python_and_brings_the_extensions(folder, options):
    assert motley("install", *options, JUPYTER_DATA_DIR=str(folder / "user"))[0] == 0
    data = folder / ("other/share/jupyter" if "--prefix" in options else "user")
    for name in SAMPLES:
        python, *_ = json.loads((data / "kernels" / name / "kernel.json").read_text())["argv"]
        assert Path(python).parent == Path(sys.executable).parent
    for name in ("ipymotley", "anywidget", "@jupyter-widgets/jupyterlab-manager"):
        assert (data / "labextensions" / name / "package.json").exists()


def test_an_installed_kernel_starts(folder, monkeypatch):
    motley("install", "--prefix", "other")
    monkeypatch.setenv("JUPYTER_PATH", str(folder / "other/share/jupyter"))
    with Kernel("motif", folder) as kernel:
        assert Path(kernel.manager.kernel_spec.resource_dir).is_relative_to(folder)
        assert kernel.run("a").result == '[["a"]]'


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for a POSIX shell")
def test_the_manual_s_examples(monkeypatch):
    monkeypatch.setenv("PATH", str(MOTLEY.parent), os.pathsep)
    page = (COURSE.parent / "docs/command-line.md").read_text("utf-8")
    examples = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", page, re.MULTILINE)
    assert len(examples) == page.count("\n$ ") > 0
    for command, shown in examples:
        assert subprocess.run(["bash", "-c", command], stdout=PIPE, stderr=STDOUT).stdout.decode() == shown


def test_the_version_is_the_distributions():
    shown = subprocess.run([MOTLEY, "--version"], capture_output=True, text=True).stdout
    assert shown == f"motley {version('ipymotley')}\n"


def test_a_dialect_is_chosen_or_refused(tmp_path):
    (file := tmp_path / "a.modal").write_text("<> (f ?item) (?item ?item)\n(f 1)")
    new, unknown = (
        subprocess.run([MOTLEY, "run", file, "--dialect", name], capture_output=True, text=True)
        for name in ("2026", "1999")
    )
    assert (new.returncode, new.stderr) == (0, "((0) (0))\n")
    assert unknown.returncode == 2 and "--dialect expected" in unknown.stderr


def test_only_debug_shows_the_traceback_of_a_bug(tmp_path, monkeypatch):
    (file := tmp_path / "a.modal").write_text("a")
    bug = "from modal_kernel.language import Modal\nModal.hints = lambda *_: [][0]"
    (tmp_path / "sitecustomize.py").write_text(bug)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    plain, debug = (
        subprocess.run([MOTLEY, "run", file, *flag], capture_output=True, text=True).stderr
        for flag in ([], ["--debug"])
    )
    assert "Motley itself failed" in plain and "Traceback" not in plain
    assert "Traceback" in debug and "IndexError" in debug
