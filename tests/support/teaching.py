"""Small notebooks for a teacher and a class, and the `motley` command that works on them."""

import subprocess
import sysconfig
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

SCRIPTS = Path(sysconfig.get_path("scripts"))


class Sample(NamedTuple):
    """An exercise. In all but motif, only the hidden case can catch the wrong answer."""

    visible: str
    hidden: str
    right: str
    wrong: str
    above: str = ""  # the lines above the answer

    def cell(self, answer):
        return f"{self.visible}\n{self.above}{answer}"

    @property
    def teachers_cell(self):
        hidden = f"### BEGIN HIDDEN TESTS\n{self.hidden}\n### END HIDDEN TESTS"
        return f"{self.visible}\n{hidden}\n{self.above}### BEGIN SOLUTION\n{self.right}\n### END SOLUTION"


# nbgrader would read the results 0 and 42 as marks.
EXERCISES = {
    "modal": Sample(
        "%given first 0 1\n%expect 0",
        "%given first 42 7\n%expect 42",
        "<> (first ?a ?b) ?a",
        "<> (first ?a ?b) 0",
    ),
    "mosaic": Sample("%given a0\n%expect 00", "%given a2\n%expect 02", "a_  0_", "a_  00"),
    "morphene": Sample("%given 0!\n%expect 0", "%given 4!2!\n%expect 42", "!→⇇", '%prelude\n"0⇇"⿶!⇉⿵'),
    "motiflang": Sample(
        "%given 0\n%expect stack: 0",
        "%given 21\n%expect stack: 42",
        "dup\nadd",
        "dup\nmul",
        "%asm\nsection 0\n",
    ),
    "motif": Sample(
        "%given beat\n%expect [[0], [42]]",
        "%given beat*2\n%expect [[0], [42], [0], [42]]",
        "0 42",
        "42 0",
        "%define beat\n",
    ),
}


def write(path, kernel, *cells):
    """A cell is code, unless it is a tuple of one Markdown text. The cells' ids are `c0`, `c1` and so on."""
    made = [new_markdown_cell(cell[0]) if isinstance(cell, tuple) else new_code_cell(cell) for cell in cells]
    for number, cell in enumerate(made):
        cell.id = f"c{number}"
    notebook = new_notebook(cells=made)
    notebook.metadata.kernelspec = {"name": kernel, "display_name": kernel, "language": kernel}
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, path)
    return Path(path)


def edit(source, target, change):
    """Save a copy of a notebook, after `change` has been called with its list of cells."""
    notebook = nbformat.read(source, 4)
    change(notebook.cells)
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, target)


def answering(*answers):
    """For `edit`: fill the blanks in, from the top."""

    def change(cells):
        blanks = [cell for cell in cells if cell.cell_type == "code" and "???" in cell.source]
        for cell, answer in zip(blanks, answers, strict=True):
            cell.source = cell.source.replace("???", answer)

    return change


def motley(*arguments):
    """The exit status, and what was written to standard output and to standard error."""
    done = subprocess.run([SCRIPTS / "motley", *arguments], capture_output=True, encoding="utf-8")
    assert "Traceback" not in done.stderr, done.stderr
    return done.returncode, done.stdout, done.stderr
