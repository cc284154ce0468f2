"""Edits a notebook as its author would, with the keyboard and Jupyter's own commands, and reads it back."""

import json
from contextlib import contextmanager
from functools import cache

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import expect

from support.browser import PATIENCE, Notebook
from support.pages import without_cell_names

PANEL = "jupyterapp.shell.currentWidget"
RUN_STALE = "ipymotley:run-stale-cells"


def comparable(outputs):
    """Outputs as a file holds them, but for the numbers of prompts, which go on counting."""
    text = without_cell_names(json.dumps(outputs))
    return [
        {key: value for key, value in output.items() if key != "execution_count"}
        for output in json.loads(text)
    ]


@cache
def by_nbclient(kernel, sources):
    """The outputs of each cell, in a kernel of their own."""
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, kernel_name=kernel, timeout=PATIENCE, coalesce_streams=True).execute()
    return [comparable(cell.outputs) for cell in notebook.cells]


class Author(Notebook):
    """Its methods act on the panel that has the focus, since JupyterLab may show several."""

    def cell(self, index):
        panel = self.page.evaluate(f"{PANEL}.id")
        return self.page.locator(f"[id='{panel}'] .jp-Cell[data-windowed-list-index='{index}']")

    def do(self, command, at=None, **arguments):
        """Run a command to its end, after making a cell the active one."""
        script = f"""async ([command, at, args]) => {{
            // Edits within half a second are undone together, and a test is quicker than that.
            {PANEL}.model?.sharedModel.undoManager.stopCapturing();
            if (at !== null) {{
                {PANEL}.content.deselectAll();
                {PANEL}.content.activeCellIndex = at;
            }}
            await jupyterapp.commands.execute(command, args);
        }}"""
        self.page.evaluate(script, [command, at, arguments])

    def start_afresh(self, kernel, sources):
        """New cells and a new kernel, which takes much less time than loading the application again."""
        script = f"""async ([name, sources]) => {{
            const {{ content }} = {PANEL};
            const {{ sharedModel }} = {PANEL}.model;
            const old = sharedModel.cells.length;
            sharedModel.insertCells(old, sources.map(source => ({{ cell_type: 'code', source }})));
            sharedModel.deleteCellRange(0, old);
            content.activeCellIndex = 0;
            sharedModel.clearUndoHistory();
            await {PANEL}.sessionContext.changeKernel({{ name }});
        }}"""
        self.page.evaluate(script, [kernel, sources])
        self.wait_until_idle()

    @contextmanager
    def visiting(self, command, **arguments):
        """Work in the tab of JupyterLab that a command opens, then close it and come back."""
        home = self.page.evaluate(f"{PANEL}.id")
        self.do(command, **arguments)
        self.page.wait_for_function(f"id => {PANEL} && {PANEL}.id !== id", arg=home)
        self.wait_until_idle()
        try:
            yield
        finally:
            self.page.evaluate(f"id => {{ {PANEL}.dispose(); jupyterapp.shell.activateById(id) }}", home)
            self.page.wait_for_function(f"id => {PANEL}?.id === id", arg=home)

    def split(self, index, line):
        """Split a cell at the start of one of its lines, counted from 0."""
        self.editor(index).click()
        for key in ["ControlOrMeta+Home", *["ArrowDown"] * line, "ControlOrMeta+Shift+Minus"]:
            self.page.keyboard.press(key)

    def empty(self, index):
        self.editor(index).click()
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.press("Delete")

    def scroll_to(self, index):
        """Jupyter only guesses the height of cells that are out of sight, so it may take several tries."""
        script = f"""index => {{
            const {{ content }} = {PANEL};
            const {{ top, height }} = content.widgets[index].node.getBoundingClientRect();
            if (height && top > 0 && top + height < innerHeight) return true;
            content.scrollToItem(index, 'center').catch(() => null);
            if (height) content.widgets[index].node.scrollIntoView({{ block: 'center' }});
        }}"""
        self.page.wait_for_function(script, arg=index, polling=300)

    def accept_dialog(self):
        self.page.locator(".jp-Dialog .jp-mod-accept").click()

    def reload(self):
        """Save, and load the page again, under the notebook's present name."""
        self.do("docmanager:save")
        self.page.goto(f"{self.page.url.rpartition('/')[0]}/{self.name}")
        self.wait_until_idle()

    def code_cells(self):
        cells = self.page.evaluate(f"{PANEL}.model.toJSON().cells")
        return [cell for cell in cells if cell["cell_type"] == "code"]

    def sources(self):
        return [cell["source"] for cell in self.code_cells()]

    def counts(self):
        """The number in each code cell's prompt."""
        return [cell["execution_count"] for cell in self.code_cells()]

    def results(self):
        """The text of each code cell's result, or None."""
        return [
            next((out["data"]["text/plain"] for out in cell["outputs"] if "execution_count" in out), None)
            for cell in self.code_cells()
        ]

    def expect_outputs_of_nbclient(self, step=""):
        kernel = self.page.evaluate(f"{PANEL}.sessionContext.session.kernel.name")
        outputs = [comparable(cell["outputs"]) for cell in self.code_cells()]
        assert outputs == by_nbclient(kernel, tuple(self.sources())), (step, self.sources())

    def expect_marks(self, marks):
        """Wait until just these cells are marked, each for this reason."""
        found = f"""Object.fromEntries({PANEL}.content.widgets.map((cell, index) =>
            [index, cell.node.dataset.motleyStale]))"""
        wanted = json.dumps(dict(sorted(marks.items())), separators=(",", ":"))
        try:
            self.page.wait_for_function(f"wanted => JSON.stringify({found}) === wanted", arg=wanted)
        except Exception as error:
            error.add_note(f"wanted {wanted}, found {self.page.evaluate(f'JSON.stringify({found})')}")
            raise
        expect(self.stale_button()).to_be_visible(visible=bool(marks))

    def stale_button(self):
        panel = self.page.evaluate(f"{PANEL}.id")
        return self.page.locator(f"[id='{panel}'] .jp-Toolbar-item", has_text="Run Stale Cells")

    def note(self, index):
        return self.cell(index).locator(".motley-note")

    def record_messages(self):
        """From now on, keep what this page sends to its kernel, for `messages` to give."""
        self.page.evaluate(f"""() => {{
            window.sent = [];
            {PANEL}.sessionContext.session.kernel.anyMessage.connect((_, {{ msg, direction }}) => {{
                if (direction === 'send') sent.push([msg.header.msg_type, msg.content]);
            }});
        }}""")

    def messages(self):
        """What was sent since the last call: "run" for each cell, and the data of a comm message."""
        sent = self.page.evaluate("sent.splice(0)")
        return [
            "run" if kind == "execute_request" else content["data"]
            for kind, content in sent
            if kind == "execute_request"
            or kind == "comm_msg"
            or content.get("target_name") == "ipymotley.page"
        ]
