"""The static site in Chromium, from a plain file server on loopback. The site is built first."""

import shutil
import tempfile
import time
from pathlib import Path
from statistics import median

from support.samples import SAMPLES

VISITS = 3
PRESSES = 5
GAME = """<> (do ?: ?0 ?1 ?2 ?3 ?4) ?:
<> (wait ?~) (on ?~ wait Any)
<> (on (Tic ?n)) (do fill-rect 0 0 256 256 #102040 do fill-circ ?n 64 30 #ff8800 0)
<> (on ?e) ()
wait Any"""
# Runs the first cell as soon as the page lets it, and gives the milliseconds since the link was followed.
FIRST_RESULT = """async () => {
    const panel = jupyterapp.shell.currentWidget;
    await panel.sessionContext.ready;
    panel.content.activeCellIndex = panel.content.widgets.findIndex(cell => cell.model.type === 'code');
    if (!(await jupyterapp.commands.execute('notebook:run-cell'))) throw new Error('the cell did not run');
    return performance.now();
}"""
STOP = """async () => {
    const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel, started = performance.now();
    const idle = new Promise(done => kernel.statusChanged.connect((_, now) => now === 'idle' && done()));
    await jupyterapp.commands.execute('notebook:interrupt-kernel');
    await idle;
    return performance.now() - started;
}"""
COUNT_FRAMES = """() => {
    const context = document.querySelector('.motley-canvas canvas').getContext('2d');
    const paint = context.drawImage.bind(context);
    window.frameCount = 0;
    context.drawImage = (...frame) => (paint(...frame), frameCount++);
}"""


def measurements():
    if not shutil.which("chromium"):
        yield "in the browser", "not measured: there is no `chromium` on the PATH"
        return
    from support import static_site
    from support.browser import chromium

    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        if (done := static_site.build(folder)).returncode:
            yield "in the browser", f"not measured: {done.stderr.splitlines()[-1]}"
            return
        yield "build", f"{time.perf_counter() - started:.0f} s"
        with static_site.hosting(Path(folder)) as site, chromium() as browser:
            yield from visits(site, browser)
            yield from running(site, browser)


def visits(site, browser):
    from support.static_site import SiteNotebook, lesson

    def first_result(visitor):
        notebook = SiteNotebook.open(site, visitor, lesson("modal"))
        seconds = notebook.page.evaluate(FIRST_RESULT) / 1000
        notebook.close()
        return seconds

    cold, warm = [], []
    for _ in range(VISITS):
        with site.visitor(browser) as visitor:
            cold.append(first_result(visitor))
            warm.append(first_result(visitor))
    yield "first visit", f"{site.gzipped_bytes() / 1e6:.1f} MB gzipped"
    yield "from the link to a first result", f"{median(cold):.1f} s cold, {median(warm):.1f} s warm"


def running(site, browser):
    from support.static_site import SiteNotebook, lesson

    with site.visitor(browser) as visitor:
        notebook = SiteNotebook.open(site, visitor, lesson("modal"))
        notebook.replace_cells(["%limit off\n" + SAMPLES["modal"].endless, GAME])
        notebook.wait_until_idle()
        page, delays = notebook.page, []
        for _ in range(PRESSES):
            notebook.start(0)
            notebook.output(0).get_by_text("Running:").wait_for()
            delays.append(page.evaluate(STOP))
        yield "stop button", f"{median(delays):.0f} ms, at worst {max(delays):.0f} ms"

        notebook.start(1)
        notebook.output(1).locator("canvas").wait_for()
        page.wait_for_timeout(1000)
        page.evaluate(COUNT_FRAMES)
        page.wait_for_timeout(5000)
        yield "live viewport at 256 by 256", f"{page.evaluate('frameCount') / 5:.0f} frames a second"
