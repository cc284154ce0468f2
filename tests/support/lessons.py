"""Writes the course's lessons, which are stored only as notebooks, with their outputs.

Refresh the stored outputs on a real kernel (of every lesson, if none is named):

    make lessons ARGS=notebooks/motif/1-buckets.ipynb

Make a lesson from a draft, which is kept outside the repository (this is what `make lessons` runs):

    PYTHONPATH=tests .venv/bin/python -m support.lessons notebooks/motif/1-buckets.ipynb --draft draft.md

A draft is jupytext's MyST Markdown, and `jupytext --to md:myst -o draft.md LESSON` gives one back. It needs
no front matter: the lesson's folder names the kernel, which is Python at the top of `notebooks/`.

    # A title, and some text

    +++

    **Exercise 1** ★ A line of `+++` starts another Markdown cell.

    ```{code-cell}
    ---
    wrong: <> (twice ?x) (a a)
    ---
    %given twice a
    %expect a a
    ???
    ```

    <details><summary>Hint</summary> … </details>

    <details><summary>Solution</summary> … </details>

docs/teaching.md gives the form of an exercise and its folds. In a lesson its metadata also has `wrong`, a
YAML string that must be rejected in place of the blank. If there are several cases, it must fit the first.

A lesson runs in a scratch copy of its folder, so it can `%run` a file beside it, and what it saves is thrown
away. Widgets and sound are not stored, nor a form of an output that is over `MAX_OUTPUT_BYTES`. The slide
breaks are set afresh each time.
"""

import argparse
import base64
import hashlib
import io
import json
import re
import shutil
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import nbformat
from PIL import Image

from ipymotley.display.widgets import LAST_PICTURE
from ipymotley.output import WIDGET
from support.kernel import PATIENCE, Kernel
from support.transcript import outputs_of

COURSE = Path(__file__).resolve().parents[2] / "notebooks"
LESSONS = sorted([*COURSE.glob("*.ipynb"), *COURSE.glob("*/[0-9]*-*.ipynb")])
MAX_OUTPUT_BYTES = 80_000
MAX_LESSON_BYTES = 300_000


def read(path):
    return nbformat.read(path, as_version=4)


def kernel_name(path):
    return "python3" if path.parent.name == COURSE.name else path.parent.name


@contextmanager
def kernel_for(path):
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(path.parent, scratch, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.ipynb"))
        with Kernel(kernel_name(path), scratch) as kernel:
            yield kernel


def run_cell(kernel, cell, source=None):
    """The outputs of a cell that has to succeed, sent with its id as Notebook would send it."""
    source = source or cell.source
    reply = kernel.run(source, id=cell.id)
    assert reply.status == "ok", f"this cell fails:\n{source}\n\n{reply.error}"
    return outputs_of(reply)


def refresh(path, notebook):
    """Run the notebook, and store it at `path` with its outputs."""
    seen = Counter()
    for cell in notebook.cells:
        # An id follows the text, so that a new cell changes no other cell's.
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]} {cell.source}".encode()).hexdigest()[:8]
        cell.metadata = {key: cell.metadata[key] for key in ("wrong", "tags") if key in cell.metadata}
    _break_into_slides(notebook.cells)
    path.parent.mkdir(parents=True, exist_ok=True)
    with kernel_for(path) as kernel:
        notebook.metadata = _metadata(kernel, kernel_name(path))
        for count, cell in enumerate((cell for cell in notebook.cells if cell.cell_type == "code"), 1):
            cell.execution_count = count
            cell.outputs = [each for each in run_cell(kernel, cell) if not _is_progress(each, cell.source)]
            for output in cell.outputs:
                _lighten(output, count)
    notebook.nbformat_minor = 5
    nbformat.write(notebook, path)


def _break_into_slides(cells):
    """A heading starts a slide. Under it, each further code cell starts a new screen with its text."""
    has_code = False
    for cell, following in zip(cells, [*cells[1:], cells[-1]], strict=True):
        is_heading = cell.cell_type == "markdown" and cell.source.startswith("#")
        leads_to_code = cell.cell_type == "markdown" and following.cell_type == "code"
        if is_heading or (has_code and leads_to_code):
            cell.metadata["slideshow"] = {"slide_type": "slide" if is_heading else "subslide"}
            has_code = False
        has_code |= cell.cell_type == "code"


def _metadata(kernel, name):
    language = kernel.client.kernel_info(reply=True, timeout=PATIENCE)["content"]["language_info"]
    language.pop("version", None)
    spec = kernel.manager.kernel_spec
    kernelspec = {"name": name, "display_name": spec.display_name, "language": spec.language}
    return {"kernelspec": kernelspec, "language_info": language}


def _is_progress(output, source):
    """Whether a cell shows its time at all depends on the machine, unless it asks for that."""
    text = output.get("data", {}).get("text/plain", "")
    return "%time" not in source and re.fullmatch(r"[\d,]+ steps in [\d.]+ m?s", text)


def _lighten(output, count):
    data = output.get("data", {})
    data.pop(WIDGET, None)  # with no kernel it would show as "model not found"
    data.pop(LAST_PICTURE, None)
    if "text/html" in data:
        data["text/html"] = re.sub("(?s)<audio.*?</audio>", "", data["text/html"])
        data["text/html"] = re.sub(r'data:image/png;base64,([^"]+)', _lighter_picture, data["text/html"])
    for mime in [mime for mime in data if mime != "text/plain"]:
        if (size := len(json.dumps(data[mime]))) > MAX_OUTPUT_BYTES:
            print(f"  cell {count}: {size:,} bytes of {mime} are too many to store")
            del data[mime]
    for mime in [mime for mime in data if mime.startswith("image/")]:
        if data[mime] in data.get("text/html", ""):
            del data[mime]
    if "metadata" in output:
        output.metadata = {mime: value for mime, value in output.metadata.items() if mime in data}


def _lighter_picture(address):
    """A mosaic in stone is like a photograph, so it is far smaller as WebP than as PNG."""
    if len(address[0]) < MAX_OUTPUT_BYTES:
        return address[0]
    smaller = io.BytesIO()
    Image.open(io.BytesIO(base64.b64decode(address[1]))).save(smaller, "WEBP", quality=60)
    return f"data:image/webp;base64,{base64.b64encode(smaller.getvalue()).decode()}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lessons", nargs="*", type=Path, default=LESSONS)
    parser.add_argument("--draft", type=Path, help="make the one lesson that is named from this file")
    arguments = parser.parse_args()
    if arguments.draft and (arguments.lessons is LESSONS or len(arguments.lessons) != 1):
        parser.error("--draft makes one lesson: name it")
    for path in arguments.lessons:
        if arguments.draft:
            import jupytext

            notebook = jupytext.reads(arguments.draft.read_text("utf-8"), "md:myst")
        else:
            notebook = read(path)
        refresh(path.resolve(), notebook)
        print(f"{path}: {path.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
