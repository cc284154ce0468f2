"""mosaic's `%live` in a real Notebook: the frame rate, a key's delay, and the kernel's CPU at rest."""

import shutil
import tempfile
from statistics import median

import psutil

from mosaic.notebook.live.boards import SOKOBAN, WIREWORLD

SECONDS = 5
KEYS = 30
SIDE = 100
CLOCKS = 40
# Notes the time of each drawing of the board, and of each key.
PROBE = """canvas => {
    const pen = canvas.getContext("2d"), clear = pen.clearRect.bind(pen);
    const probe = (window.probe = { draws: 0, delays: [] });
    canvas.addEventListener("keydown", (event) => (probe.key = event.timeStamp), true);
    pen.clearRect = (...box) => {
        clear(...box);
        probe.draws++;
        const key = probe.key;
        probe.key = null;
        if (key) setTimeout(() => probe.delays.push(performance.now() - key)); // once the drawing is done
    };
}"""


def large_wireworld():
    """Clocks on a board with no blank in it, so that all 10,000 tiles have to be drawn."""
    rows = [["k."] * SIDE for _ in range(SIDE)]
    for clock in range(CLOCKS):
        left, top = 2 + clock % 5 * 20, 4 + clock // 5 * 12
        for y, row in enumerate(WIREWORLD.splitlines()[:3]):
            rows[top + y][left : left + 15] = row.replace("..", "k.").split()
    return "\n".join(map(" ".join, rows)) + "\n\n" + WIREWORLD.partition("\n\n")[2]


def cpu_share(page, kernel):
    page.wait_for_timeout(500)
    before = sum(kernel.cpu_times()[:2])
    page.wait_for_timeout(SECONDS * 1000)
    return f"{(sum(kernel.cpu_times()[:2]) - before) / SECONDS:.0%} of a core in the kernel"


def automaton(notebook, kernel):
    page, output = notebook.page, notebook.run(0)
    canvas = output.locator("[data-part=canvas]")
    canvas.scroll_into_view_if_needed()
    for speed in ("30", "60"):
        output.get_by_label("Speed").select_option(speed)
        page.wait_for_timeout(1000)
        canvas.evaluate(PROBE)
        page.wait_for_timeout(SECONDS * 1000)
        drawn = page.evaluate("probe.draws") / SECONDS
        yield f"100 by 100, set to {speed}", f"{drawn:.1f} frames a second; {cpu_share(page, kernel)}"
    output.get_by_role("button", name="Pause").click()
    yield "paused", cpu_share(page, kernel)
    output.get_by_role("button", name="Play").click()
    notebook.editor(0).locator(".cm-line").first.scroll_into_view_if_needed()
    yield "playing, but out of sight", cpu_share(page, kernel)
    output.get_by_role("button", name="Pause").click()


def game(notebook):
    page, canvas = notebook.page, notebook.run(1).locator("[data-part=canvas]")
    canvas.click()
    page.wait_for_timeout(1000)
    canvas.evaluate(PROBE)
    for press in range(KEYS):
        page.keyboard.press("sw"[press % 2])
        page.wait_for_function(f"probe.delays.length > {press}")
        page.wait_for_timeout(100)
    delays = page.evaluate("probe.delays")
    yield "from a key to its frame", f"{median(delays):.0f} ms, at worst {max(delays):.0f} ms"


def measurements():
    if not shutil.which("chromium"):
        yield "mosaic", "not measured: there is no `chromium` on the PATH"
        return
    from support.browser import Notebook, chromium, serving, write_notebook

    with tempfile.TemporaryDirectory() as home, serving(home) as server, chromium() as browser:
        cells = ["%live\n" + large_wireworld(), "%live\n" + SOKOBAN]
        write_notebook(server.folder / "live.ipynb", "mosaic", cells)
        notebook = Notebook(browser, server, "live.ipynb", height=800)
        children = psutil.Process().children(recursive=True)
        kernel = next(child for child in children if "mosaic_kernel" in child.cmdline())
        yield from automaton(notebook, kernel)
        yield from game(notebook)
        notebook.close()
