"""The page is the program even with the real packages that make the server send the requests to run cells."""

import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from page.author import Author
from page.menus import choose
from page.network import messages_held
from support.browser import serving, write_notebook
from support.sampling import sample

pytestmark = [pytest.mark.downloads, pytest.mark.slow]

ROOT = Path(__file__).parents[2]
UV = [sys.executable, "-m", "uv", "--quiet"]
PACKAGES = ["jupyter-server-nbmodel", "jupyter-server-documents"]
KERNELS = [("modal", "w", ""), ("python3", "%load_ext ipymotley", "%%modal\n")]


@pytest.fixture(scope="module", params=sample(PACKAGES, PACKAGES[:1]))
def executing_server(request, tmp_path_factory):
    home = tmp_path_factory.mktemp(request.param)
    python = home / "venv" / "bin" / "python"
    subprocess.run([*UV, "venv", "--python", sys.executable, home / "venv"], check=True)
    packages = ["--editable", f"{ROOT}[notebook]", request.param]
    subprocess.run([*UV, "pip", "install", "--python", python, *packages], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "executable", str(python))
        with serving(home) as server:
            yield server


@pytest.mark.parametrize(("kernel", "first", "head"), sample(KERNELS, KERNELS[:1]), ids=["modal", "python3"])
def test_cells_that_the_server_runs(browser, executing_server, kernel, first, head):
    cells = [first, *(head + cell for cell in ["x", "<> x y", "x", "x x", "x x x"])]
    write_notebook(executing_server.folder / f"{kernel}.ipynb", kernel, cells)
    author = Author(browser, executing_server, f"{kernel}.ipynb", width=2100)

    def expect_count(index, count):
        expect(author.cell(index).locator(".jp-InputPrompt")).to_have_text(f"[{count}]:")

    choose(author, "Run", "Run All Cells")
    expect_count(5, 6)
    author.edit(5, f"{head}x x w")
    author.expect_marks({5: "changed"})

    with messages_held(author):  # so that the server's requests could overtake the page
        author.edit(2, f"{head}<> x z")
        choose(author, "Run", "Run All Cells")
        author.page.wait_for_timeout(500)
    expect_count(5, 12)
    assert author.results()[1:] == ["x", None, "z", "z z", "z z w"]

    author.edit(4, f"{head}x w")
    author.expect_marks({4: "changed"})
    author.stale_button().dblclick()
    expect_count(4, 13)

    author.edit(1, f"{head}%expect right\nwrong")
    choose(author, "Run", "Run All Cells")
    expect_count(1, 15)
    author.start(5)
    expect_count(5, 16)
    expect(author.output(5)).to_contain_text("z z w")
    expect(author.page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)

    if head:  # ipykernel handles comms in another way while a cell awaits something
        wait = "while not os.path.exists('go'): await asyncio.sleep(0.01)"
        author.edit(1, f"import asyncio, os\n{wait}")
        author.start(1)
        expect(author.page.locator(".jp-Notebook-ExecutionIndicator")).to_have_attribute(
            "data-status", "busy"
        )
        with author.page.expect_request("**/execute*"):
            author.start(3)
        (executing_server.folder / "go").touch()
        expect_count(3, 18)
    author.close()
