"""Plays a live set in a real Notebook and JupyterLab."""

import pytest
from playwright.sync_api import expect

from support.sampling import sample

CELLS = [
    "%define hats\nhh*4",
    "%tempo 240\n%live\nbd sn, hats",
    "%play\nc4 e4",
    "%play\ng4",
]
ORIGIN = "motleyPlayer.loop.origin"
ENDINGS = [("notebooks", "restartKernel"), ("lab", "shutdown")]


def mute_button(notebook, value):
    return notebook.output(1).get_by_role("button", name=f"Mute {value}")


def sounding(page):
    players = "[...document.querySelectorAll('audio')].filter(each => !each.paused).length"
    return page.evaluate(f"{players} + (motleyPlayer.loop?.context.state === 'running')")


@pytest.mark.parametrize(("app", "ending"), sample(ENDINGS, ENDINGS[:1]))
def test_a_groove_is_swapped_while_it_plays(open_notebook, app, ending):
    notebook = open_notebook("motif", CELLS, app=app, height=1100)
    page = notebook.page
    stop = page.get_by_role("button", name="Stop the sound")
    notebook.run(2).locator("audio").evaluate("audio => audio.play()")
    expect(stop).to_be_in_viewport()  # `%play` needs no `%live` for that
    notebook.run(0)
    output = notebook.run(1)
    page.wait_for_function("document.querySelector('.motley-playing td.motley-lit')")
    origin = page.evaluate(ORIGIN)
    page.evaluate("window.firstLoop = motleyPlayer.loop")
    mute_button(notebook, "sn").click()

    notebook.edit(0, "%define hats\n~ oh")
    notebook.run(0)
    expect(mute_button(notebook, "oh")).to_be_visible()

    notebook.edit(1, "%tempo 240\n%live\nbd [sn")
    expect(notebook.run(1)).to_contain_text("never closed")
    expect(stop).to_be_in_viewport()
    assert sounding(page) == 1

    notebook.edit(1, "%tempo 240\n%live\nbd sn cp")
    notebook.run(1)
    expect(mute_button(notebook, "cp")).to_be_visible()
    expect(mute_button(notebook, "sn")).to_have_attribute("aria-pressed", "true")
    # It never stopped, and each swap fell on a bar line of the first pattern, whose bars last a second.
    bars = page.evaluate(ORIGIN) - origin
    assert page.evaluate("firstLoop === motleyPlayer.loop")
    assert bars >= 1 and bars == pytest.approx(round(bars), abs=1e-6)

    notebook.run(3)
    for index in 2, 3:
        notebook.output(index).locator("audio").evaluate("audio => audio.play()")
        expect(output.get_by_role("button", name="Play")).to_be_visible()
        assert sounding(page) == 1
    stop.click()
    expect(stop).to_have_count(0)
    assert sounding(page) == 0

    output.get_by_role("button", name="Play").click()
    expect(stop).to_be_visible()
    page.evaluate(f"void jupyterapp.shell.currentWidget.sessionContext.{ending}()")
    expect(output).to_contain_text("Run this cell to play it live again.")
    expect(output.get_by_role("rowheader", name="cp")).to_be_visible()
    expect(output.locator("audio")).to_have_js_property("duration", 1)
    expect(stop).to_have_count(0)
