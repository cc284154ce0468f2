"""The static site on a plain file server on loopback, and its notebooks and kernels in Chromium."""

import base64
import json
import os
import secrets
import subprocess
import sys
import threading
import zlib
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import expect

from support import lessons
from support.browser import PATIENCE, Notebook
from support.kernel import Reply

SOURCE = Path(__file__).resolve().parents[2] / "shared" / "site"
FIRST_VISIT_BYTES = 13_000_000  # gzipped
SUB_PATH = "/some/class/"


def build(folder, *arguments, **environment):
    """Run what `make site` runs."""
    command = [sys.executable, "-m", "motley_site", folder, *arguments]
    environment = {**os.environ, "PYTHONPATH": str(SOURCE), **environment}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def lesson(kernel, index=0):
    """The path on the site of one of a language's lessons."""
    paths = [path for path in lessons.LESSONS if path.parent.name == kernel]
    return paths[index].relative_to(lessons.COURSE).as_posix()


class Handler(SimpleHTTPRequestHandler):
    """Python's own file server, which sends no special header, with the site under a sub-path."""

    def translate_path(self, path):
        self.directory = self.server.folder
        file = super().translate_path(path.removeprefix(SUB_PATH))
        self.server.files.add(Path(file))
        if not path.startswith(SUB_PATH) and path != "/favicon.ico":  # the browser's own idea
            self.server.strays.append(path)
        return "" if any(name in path for name in self.server.withheld) else file

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder = folder
        self.url = f"http://127.0.0.1:{self.server_port}{SUB_PATH}"
        self.files = set()  # that have been asked for
        self.strays = []  # requests for anything but the site
        self.withheld = []  # the names of files to answer with 404

    def handle_error(self, *_):
        """A page that is closed leaves its downloads half done."""

    def gzipped_bytes(self):
        """What a server that compresses would have sent so far."""
        return sum(len(zlib.compress(file.read_bytes(), wbits=31)) for file in self.files if file.is_file())

    def visitor(self, browser, **options):
        """A browser's profile that has never seen the site."""
        context = browser.new_context(viewport={"width": 1100, "height": 1400}, **options)
        context.set_default_timeout(PATIENCE * 1000)
        context.on("request", lambda request: self._check(request.url))
        context.on("page", lambda page: page.on("websocket", lambda socket: self._check(socket.url)))
        return context

    def _check(self, url):
        if not url.startswith((self.url, "blob:", "data:")):
            self.strays.append(url)


@contextmanager
def hosting(folder):
    with Site(folder) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield site
        site.shutdown()
    assert not site.strays, f"these are not on the site: {site.strays}"


class SiteNotebook(Notebook):
    """A notebook that is open in a page of the site."""

    def __init__(self, page):
        self.page, self.context = page, page.context

    @classmethod
    def open(cls, site, context, path, app="notebooks"):
        notebook = cls(context.new_page())
        notebook.page.goto(f"{site.url}{app}/index.html?path={quote(path)}")
        notebook.page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
        return notebook

    def replace_cells(self, cells):
        script = """sources => {
            const notebook = jupyterapp.shell.currentWidget.model.sharedModel;
            const cell = source => ({ cell_type: 'code', source, metadata: { trusted: true } });
            notebook.insertCells(0, sources.map(cell));
            notebook.deleteCellRange(sources.length, notebook.cells.length);
        }"""
        self.page.evaluate(script, cells)
        expect(self.page.locator(".jp-Notebook .jp-Cell")).to_have_count(len(cells))

    def result(self, index):
        """Run a cell, and give its last output without the number beside it."""
        return self.run(index).locator(".jp-OutputArea-output").last

    def close(self):
        self.page.close()

    def code_cells(self):
        """The code cells as they would be saved."""
        cells = self.page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
        return [cell for cell in cells if cell["cell_type"] == "code"]

    def run_all(self):
        """Run All, on a page with no counts left from before. Gives the code cells."""
        self.page.evaluate("""async () => {
            await jupyterapp.commands.execute('notebook:clear-all-cell-outputs');
            await jupyterapp.commands.execute('notebook:run-all-cells');
        }""")
        return self.code_cells()

    def wait_until_saved(self):
        self.page.wait_for_function("!jupyterapp.shell.currentWidget.context.model.dirty")


class Files:
    """The file browser's page, through which a test stores files and starts kernels."""

    def __init__(self, site, context):
        self.page = context.new_page()
        self.page.goto(f"{site.url}tree/")
        self.page.wait_for_function("window.jupyterapp?.serviceManager.kernelspecs.specs")

    def _call(self, method, *arguments):
        script = "([method, parts]) => jupyterapp.serviceManager.contents[method](...parts)"
        return self.page.evaluate(script, [method, arguments])

    def write(self, path, data):
        """Store a file as an upload would."""
        self._call(
            "save", path, {"type": "file", "format": "base64", "content": base64.b64encode(data).decode()}
        )

    def read(self, path):
        return base64.b64decode(self._call("get", path, {"content": True, "format": "base64"})["content"])

    def names(self, folder):
        return sorted(file["name"] for file in self._call("get", folder, {"content": True})["content"])

    def new_folder(self):
        name = secrets.token_hex(4)
        self._call("save", name, {"type": "directory"})
        return name


START = """async ([name, path]) => {
    const options = { path, name: path, type: 'console', kernel: { name } };
    const session = await jupyterapp.serviceManager.sessions.startNew(options);
    await session.kernel.info;
    return session;
}"""
RUN = """async ({ kernel }, text) => {
    const { content, metadata, answers, interrupt } = JSON.parse(text);
    const future = kernel.requestExecute(content, true, metadata), messages = [];
    let mayInterrupt = interrupt;
    future.onIOPub = ({ header, content }) => {
        messages.push({ header, msg_type: header.msg_type, content });
        if (mayInterrupt && content.data?.['text/plain'].startsWith('Running:')) {
            mayInterrupt = false;
            kernel.interrupt();
        }
    };
    future.onStdin = ({ header, content }) => {
        messages.push({ header, msg_type: header.msg_type, content });
        if (answers.length) kernel.sendInputReply({ status: 'ok', value: answers.shift() }, header);
        else kernel.interrupt();
    };
    return JSON.stringify({ status: (await future.done).content.status, messages });
}"""


class SiteKernel:
    """A kernel of the site with no notebook, which `support.kernel.Kernel`'s users can drive too."""

    def __init__(self, files, name, folder):
        self.folder = Stored(files, folder)
        self.session = files.page.evaluate_handle(START, [name, f"{folder}/{secrets.token_hex(4)}"])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.session.evaluate("session => session.shutdown()")

    def run(self, code, id=None, deleted=(), answers=None, interrupt=None):
        """Run a cell. It is interrupted at a prompt too many, or with `interrupt` once it shows its steps."""
        content = {"code": code, "allow_stdin": answers is not None, "stop_on_error": False}
        metadata = {"cellId": id, "deletedCells": list(deleted)} if id else {}
        request = {"content": content, "metadata": metadata, "answers": answers, "interrupt": bool(interrupt)}
        return Reply(**json.loads(self.session.evaluate(RUN, json.dumps(request))))


class Stored:
    """A path in the browser's storage, with as much of `pathlib.Path` as the tests use."""

    def __init__(self, files, path):
        self.files, self.path = files, path

    def __truediv__(self, name):
        return Stored(self.files, f"{self.path}/{name}")

    def write_bytes(self, data):
        self.files.write(self.path, data)

    def read_bytes(self):
        return self.files.read(self.path)

    def names(self):
        return self.files.names(self.path)
