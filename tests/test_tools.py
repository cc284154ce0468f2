"""The kernels under Jupyter's other tools: the console, nbclient, nbconvert, papermill and jupytext."""

import os
import subprocess
import sys

import jupytext
import nbformat
import papermill
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbconvert import HTMLExporter

from ipymotley.output import WIDGET
from support.kernel import PATIENCE
from support.samples import HELLO, SAMPLES, STEPPING
from support.sampling import sample

pytestmark = pytest.mark.slow


def notebook_of(name, *cells):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": name, "display_name": name, "language": name}
    return notebook


def result_of(cell):
    return "".join(out.data["text/plain"] for out in cell.outputs if out.output_type == "execute_result")


@pytest.fixture(scope="module", params=sample(SAMPLES, ["modal", "motif"]))
def executed(request):
    """A notebook that nbclient has run."""
    name, samples = request.param, SAMPLES[request.param]
    more = [f"%reset\n{samples.hello}", f"%reset\n%watch\n{samples.program}"] if name in STEPPING else []
    notebook = notebook_of(name, samples.program, "%help", *more)
    return name, NotebookClient(notebook, timeout=PATIENCE, store_widget_state=False).execute()


def test_nbclient_runs_a_notebook(executed):
    name, notebook = executed
    nbformat.validate(notebook)
    assert notebook.metadata.language_info.name == name
    assert result_of(notebook.cells[0]) == SAMPLES[name].result
    if name in STEPPING:
        assert "".join(output.get("text", "") for output in notebook.cells[2].outputs) == HELLO


def test_nbclient_stops_at_an_error():
    notebook = notebook_of("modal", "a (b", "c")
    with pytest.raises(CellExecutionError, match="line 1"):
        NotebookClient(notebook, timeout=PATIENCE).execute()
    assert notebook.cells[1].outputs == []


def test_nbconvert_keeps_every_output_in_html(executed):
    _, notebook = executed
    page, _ = HTMLExporter().from_notebook_node(notebook)
    bundles = [output.data for cell in notebook.cells for output in cell.outputs if "data" in output]
    assert page.count('class="motley ') == sum("text/html" in bundle for bundle in bundles) > 0
    assert ("to step through it" in page) == any(WIDGET in bundle for bundle in bundles)


def test_papermill_runs_a_notebook(tmp_path):
    nbformat.write(notebook_of("mosaic", "a1 b.", "a1 b.  c2 a1"), tmp_path / "in.ipynb")
    papermill.execute_notebook(tmp_path / "in.ipynb", tmp_path / "out.ipynb", progress_bar=False)
    assert result_of(nbformat.read(tmp_path / "out.ipynb", 4).cells[1]) == "c2 a1"


def test_papermill_gives_parameters_to_a_python_notebook_and_stops_at_an_error(tmp_path):
    cells = ["beat = 'a'", "%load_ext ipymotley\nimport ipymotley", "ipymotley.Session('motif').run(beat)"]
    notebook = notebook_of("python3", *cells, "%%motif\n[a")
    notebook.metadata.kernelspec.language = "python"
    notebook.cells[0].metadata.tags = ["parameters"]
    nbformat.write(notebook, tmp_path / "in.ipynb")
    with pytest.raises(papermill.PapermillExecutionError, match="line 2"):
        papermill.execute_notebook(tmp_path / "in.ipynb", tmp_path / "out.ipynb", {"beat": "bd sn"})
    cells = nbformat.read(tmp_path / "out.ipynb", 4).cells
    assert '[["bd"], ["sn"]]' in [result_of(cell) for cell in cells if cell.cell_type == "code"]


def test_jupytext_keeps_the_cells_in_myst_markdown(executed):
    name, notebook = executed
    again = jupytext.reads(jupytext.writes(notebook, "md:myst"), "md:myst")
    assert [(cell.cell_type, cell.source) for cell in again.cells] == [
        ("code", c.source) for c in notebook.cells
    ]
    assert again.metadata.kernelspec.name == name


def test_jupytext_runs_a_text_notebook(tmp_path):
    (tmp_path / "a.md").write_text(jupytext.writes(notebook_of("modal", "<> a b", "%time\na"), "md:myst"))
    subprocess.run(
        [sys.executable, "-m", "jupytext", "--to=ipynb", "--execute", tmp_path / "a.md"], check=True
    )
    assert result_of(nbformat.read(tmp_path / "a.ipynb", 4).cells[1]) == "b"


ENTRIES = {
    "modal": (["<> (twice ?x) (", "  ?x ?x) (twice", "plum)"], "(plum plum)"),
    "mosaic": (["[", "..  _z", "", ".z  c_", "]"], "cz"),
    "morphene": (["%time", "p⿶l⿶u⿶m⿶⿳⿱⇇"], "plum"),
    "motiflang": (["%asm", "section 0", "push 6", "push 7", "mul", ""], "stack: 42"),
    "motif": (["[bd", "sn]"], '[["bd"], ["sn"]]'),
}


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("name", sample(ENTRIES, ["modal", "motiflang"]))
def test_the_console_takes_an_entry_of_several_lines(name, tmp_path):
    import pexpect

    lines, shown = ENTRIES[name]
    arguments = ["-m", "jupyter_console", f"--kernel={name}", "--no-confirm-exit"]
    # The console takes a late answer to "is this complete?" as a reason to stop asking.
    arguments.append(f"--ZMQTerminalInteractiveShell.kernel_is_complete_timeout={PATIENCE}")
    arguments.append("--ZMQTerminalInteractiveShell.image_handler=None")  # or it starts an image viewer
    environment = os.environ | {
        "TERM": "xterm",
        "PROMPT_TOOLKIT_NO_CPR": "1",
        "JUPYTER_RUNTIME_DIR": str(tmp_path),
    }
    with pexpect.spawn(
        sys.executable, arguments, PATIENCE, cwd=tmp_path, env=environment, encoding="utf-8"
    ) as console:
        console.expect_exact("Type %help for a guide.")
        console.expect_exact("In [")
        for line in lines:
            console.send(line + "\r")
        console.expect_exact(shown)
        console.expect(r"In \[(\x1b\[[\d;]*m)*2")
        console.sendeof()
        console.expect(pexpect.EOF)
