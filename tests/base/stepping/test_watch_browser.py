"""The `%watch` widget in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from ipymotley.stepping.watch import MAX_OPEN
from support.samples import SAMPLES, STEPPING
from support.sampling import sample

LONG = f"%watch\n%steps 100000\n<> never fires {SAMPLES['modal'].endless}"


class Controls:
    def __init__(self, output):
        self.frame = output.locator(".motley-watch")
        self.stage = self.part("stage")
        self.shows(1)

    def part(self, name):
        return self.frame.locator(f"[data-part={name}]")

    def shows(self, step):
        """Wait until it rests at this step, which quick keys may also pass through, and give its HTML."""
        expect(self.stage.and_(self.frame.locator(f'[data-step="{step}"][aria-busy=false]'))).to_have_count(1)
        return self.stage.inner_html()

    def click(self, name, step=None):
        self.frame.get_by_role("button", name=name, exact=True).click()
        return None if step is None else self.shows(step)


@pytest.mark.parametrize("app", sample(["notebooks", "lab"], ["lab"]))
def test_stepping_back_and_forth_in_each_kernel(open_notebook, app):
    """On one page, which takes longer to load than all the rest."""
    notebook = open_notebook(STEPPING[0], [f"%watch\n{SAMPLES[name].program}" for name in STEPPING], app=app)
    for index, name in enumerate(STEPPING):
        if index:
            change = (
                "async name => { await jupyterapp.shell.currentWidget.sessionContext.changeKernel({name}) }"
            )
            notebook.page.evaluate(change, name)
            notebook.wait_until_idle()
        step_back_and_forth(notebook, Controls(notebook.run(index)))
    expect(notebook.output(0)).to_contain_text("The kernel that ran this is gone")


def step_back_and_forth(notebook, watch):
    first = watch.shows(1)
    second = watch.click("Step forward", 2)
    assert second != first
    assert watch.click("Step back", 1) == first
    last = int(watch.part("total").inner_text())
    watch.click("Last step", last)

    # In Jupyter's command mode, these would add a cell, make this one Markdown, and delete it.
    for key in ("b", "m", "d", "d", "Home", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft"):
        notebook.page.keyboard.press(key)
    assert watch.shows(2) == second
    expect(notebook.page.locator(".jp-Notebook .jp-CodeCell")).to_have_count(len(STEPPING))

    watch.part("speed").select_option("30")
    notebook.page.keyboard.press("Space")
    watch.shows(last)
    expect(watch.part("play")).to_have_attribute("aria-label", "Play")


def test_the_controls_on_a_long_run(open_notebook):
    notebook = open_notebook("modal", [LONG, "%limit off\nping", *["%watch\nx"] * MAX_OPEN])
    page, watch = notebook.page, Controls(notebook.run(0))
    watch.part("number").fill("54,321")
    page.keyboard.press("Enter")
    watch.shows(54321)
    watch.part("slider").fill("70000")
    watch.shows(70000)

    watch.part("rule").select_option(index=1)
    watch.click("Run until", 70002)
    watch.part("rule").select_option(index=0)
    watch.click("Run until")
    expect(watch.part("status")).to_have_text("This rule does not fire after step 70,002.")

    watch.part("speed").select_option("100000")
    watch.click("Play", 100000)

    # While the kernel is busy, twenty wishes make one request, and then one more for the last of them.
    requests = """window.requests = [];
        const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session;
        kernel.anyMessage.connect((_, {msg, direction}) => {
            const step = msg.content.data?.content?.go;
            if (direction === 'send' && step !== undefined) requests.push(step) })"""
    page.evaluate(requests)
    notebook.start(1)
    expect(notebook.output(1)).to_contain_text("Running:")
    watch.frame.focus()
    for _ in range(20):
        page.keyboard.press("ArrowLeft")
    expect(watch.part("status")).to_contain_text("Waiting for the kernel")
    notebook.interrupt()
    watch.shows(99980)
    first, *later = page.evaluate("window.requests")
    assert (first, set(later)) == (99999, {99980})  # a slow replay takes the last one more than once

    notebook.cell(2).click()
    notebook.command("notebook:run-all-below")
    expect(notebook.output(0)).to_contain_text(re.compile("is closed.*Run its cell again"))
    expect(watch.frame).to_have_count(0)


def test_a_python_notebook_watches_completes_and_replaces(open_notebook):
    cells = ["%load_ext ipymotley", "%%modal\n<> a b <> b c", "%%modal\n%watch\na", "%%morphene\n"]
    notebook = open_notebook("python3", cells)
    notebook.run(0)
    notebook.run(1)
    notebook.edit(1, "%%modal\n<> a b <> b plums")
    notebook.run(1)
    assert "plums" in Controls(notebook.run(2)).click("Step forward", 2)

    notebook.edit(3, "%%morphene\nx\\pus")
    notebook.page.keyboard.press("h")
    notebook.page.keyboard.press("Tab")
    expect(notebook.editor(3)).to_contain_text("x⿳")
