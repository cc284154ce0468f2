"""A trivial cell on a page of 500 cells should answer within 30 ms: in each kernel, and in Chromium."""

import shutil
import tempfile
import time
from statistics import median
from subprocess import DEVNULL

from support.kernel import Kernel
from support.samples import assembly

CELLS = 500
RUNS = 30
# A first cell, the other cells of the page, which all change the state, and the trivial one.
PAGES = {
    "modal": ("a", lambda n: f"<> a{n} b{n}", "a"),
    "mosaic": ("a0", lambda n: f"a{(n - 1) % 2}  a{n % 2}", "x0  y0"),
    "morphene": ("a", lambda n: "x⿶⿳", "a"),
    "motiflang": (assembly("push 1"), lambda n: assembly("push 1, add"), assembly("push 1")),
    "motif": ("a", lambda n: f"%define a{n}\nbd sn", "a"),
}
# Edits the last cell and runs it, timed from Jupyter's command to the arrival of the kernel's reply.
IN_BROWSER = """async runs => {
    const { content, sessionContext } = jupyterapp.shell.currentWidget;
    await jupyterapp.commands.execute('notebook:run-all-cells');
    let replied;
    sessionContext.session.kernel.anyMessage.connect((_, { msg }) => {
        if (msg.header.msg_type === 'execute_reply') replied = performance.now();
    });
    const times = [];
    for (let run = 0; run < runs; run++) {
        await new Promise(resolve => setTimeout(resolve, 600));
        content.activeCell.model.sharedModel.setSource(`a${run}`);
        const started = performance.now();
        await jupyterapp.commands.execute('notebook:run-cell');
        times.push(replied - started);
    }
    return times;
}"""


def cells_of(name):
    first, nth, trivial = PAGES[name]
    return [first, *map(nth, range(1, CELLS - 1)), trivial]


def send(kernel, kind, **data):
    """Send what our extension would."""
    content = {"comm_id": "page", "target_name": "ipymotley.page", "data": data}
    message = kernel.client.session.msg(kind, content)
    kernel.client.shell_channel.send(message)
    return message


def milliseconds(action):
    times = []
    for run in range(RUNS):
        started = time.perf_counter()
        action(run)
        times.append(time.perf_counter() - started)
    return 1000 * median(times)


def in_kernel(name):
    texts = {str(n): text for n, text in enumerate(cells_of(name))}
    with tempfile.TemporaryDirectory() as folder, Kernel(name, folder, stderr=DEVNULL) as kernel:

        def run(cell_id, text):
            reply = kernel.run(text, id=cell_id)
            assert reply.status == "ok", reply.error

        def edit_and_run(cell_id, count):
            text = PAGES[name][2] + "\n" * (count % 2)
            send(kernel, "comm_msg", texts={cell_id: text})
            run(cell_id, text)

        def ask_for_marks(_):
            (answer,) = kernel.collect(send(kernel, "comm_msg", marks=True)).of("comm_msg")
            assert answer["data"]["stale"], "the edit at the top should have made cells stale"

        send(kernel, "comm_open", notebook="bench", order=list(texts), texts=texts)
        for cell_id, text in texts.items():
            run(cell_id, text)
        bottom = milliseconds(lambda count: edit_and_run(str(CELLS - 1), count))
        top = milliseconds(lambda count: edit_and_run("1", count))
        marks = milliseconds(ask_for_marks)
    return f"{bottom:.1f} ms at the bottom, {top:.1f} ms at the top; {marks:.1f} ms for the marks"


def in_browser(cells):
    from support.browser import Notebook, chromium, serving, write_notebook

    with (
        tempfile.TemporaryDirectory() as home,
        serving(home, windowing="contentVisibility") as server,
        chromium() as browser,
    ):
        write_notebook(server.folder / "long.ipynb", "modal", cells)
        notebook = Notebook(browser, server, "long.ipynb")
        times = notebook.page.evaluate(IN_BROWSER, RUNS)
        notebook.close()
    return f"{median(times):.1f} ms"


def measurements():
    for name in PAGES:
        yield f"{CELLS} cells of {name}", in_kernel(name)
    if shutil.which("chromium"):
        yield f"{CELLS} cells of modal in Notebook", in_browser(cells_of("modal"))
        yield "1 cell of modal in Notebook", in_browser(["a"])
