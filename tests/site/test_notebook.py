"""The site as a student uses it, in the Notebook interface and in JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from support.samples import SAMPLES
from support.sampling import sample
from support.static_site import FIRST_VISIT_BYTES, SiteNotebook, lesson

ENDLESS = "%limit off\n" + SAMPLES["modal"].endless
GAME = """<> (do ?: ?0 ?1 ?2 ?3 ?4) ?:
<> (wait ?~) (on ?~ wait Any)
<> (on (Touch (?x ?y 1))) (do fill-circ ?x ?y 9 #ff0000 0)
<> (on (Tic ?n)) (do fill-rect 0 0 8 8 ink)
<> (on ?e) ()
wait Any"""
INK = "<> (do ?f ?a ?b ?c ?d ink) (do ?f ?a ?b ?c ?d {})"
HAS_PIXEL = """([x, y, colour]) => colour == document.querySelector('.motley-canvas canvas')
    ?.getContext('2d').getImageData(x, y, 1, 1).data.slice(0, 3).join()"""


@pytest.mark.parametrize("names", sample([["mosaic"], list(SAMPLES)], [["mosaic"]]), ids="-".join)
def test_a_first_visit_leads_from_the_link_through_a_lesson_of_each_language(site, visitor, names):
    start = SiteNotebook(visitor.new_page())
    start.page.goto(site.url)
    expect(start.page.get_by_role("heading", name="Motley")).to_be_visible()
    expect(start.page.get_by_text("No Kernel")).to_be_visible()
    for name in names:
        with visitor.expect_page() as opened:
            start.page.locator(f".jp-RenderedMarkdown a[href*='{lesson(name).split('/')[1]}']").first.click()
        notebook = SiteNotebook(opened.value)
        notebook.wait_until_idle()
        cells = notebook.run_all()
        assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
        assert "error" not in [output["output_type"] for cell in cells for output in cell["outputs"]]
        notebook.close()
    expect(start.page.locator(".jp-Dialog, .motley-notices > *")).to_have_count(0)
    assert site.gzipped_bytes() <= FIRST_VISIT_BYTES


@pytest.mark.exhaustive
def test_the_python_notebook_says_that_it_is_for_reading(site, visitor):
    notebook = SiteNotebook.open(site, visitor, "together.ipynb")
    expect(notebook.page.get_by_text("You can read this notebook here, but not run it")).to_be_visible()
    stored = notebook.code_cells()
    assert any(cell["outputs"] for cell in stored)
    notebook.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    assert notebook.code_cells() == stored
    expect(notebook.page.locator(".jp-Dialog")).to_have_count(0)


def test_jupyterlab_offers_five_kernels_and_a_console_can_share_one(open_notebook):
    notebook = open_notebook("modal", ["%watch\n" + SAMPLES["modal"].program], "lab")
    page, watch = notebook.page, notebook.run(0)
    page.evaluate("jupyterapp.commands.execute('notebook:create-console').then(() => {})")
    page.locator(".jp-CodeConsole-promptCell .cm-content").fill("add 0 shared")
    page.keyboard.press("Shift+Enter")
    expect(page.locator(".jp-CodeConsole .jp-OutputArea-output").last).to_have_text("shared")
    watch.get_by_role("button", name="Step forward", exact=True).click()  # the notebook saw no restart
    expect(watch.locator("[data-part=stage][data-step='2']")).to_be_visible()

    notebook.command("launcher:create")
    logos = page.locator(".jp-LauncherCard[data-category=Notebook]:visible img")
    expect(logos).to_have_count(len(SAMPLES))
    page.wait_for_function(
        "[...document.querySelectorAll('.jp-LauncherCard img')].every(i => i.naturalWidth)"
    )


def test_the_page_is_the_program_and_the_editor_is_answered(open_notebook):
    notebook = open_notebook("modal", ["cat", "<> cat owl", "a cat", "(", "late"])
    page = notebook.page
    for _ in range(2):  # the second time too, the rule does not reach the cell above it
        notebook.run_all()
        expect(notebook.output(0)).to_contain_text("cat")
        expect(notebook.output(2)).to_contain_text("a owl")
        expect(notebook.output(3)).to_contain_text("line 1")
        expect(notebook.cell(4).locator(".jp-InputPrompt")).to_have_text("[ ]:")
    notebook.edit(1, "<> cat bat")
    expect(notebook.cell(2)).to_have_attribute("data-motley-stale", "above")
    notebook.run(1)
    expect(notebook.result(2)).to_have_text("a bat")

    notebook.edit(3, "%sav")
    page.keyboard.press("Tab")
    page.locator(".jp-Completer-match:visible").click()
    expect(notebook.editor(3)).to_contain_text("%save")
    page.keyboard.insert_text(" kept.modal")
    notebook.run(3)
    notebook.edit(4, "%run ke")
    page.keyboard.press("Tab")
    page.locator(".jp-Completer-match:visible").click()
    expect(notebook.editor(4)).to_have_text("%run kept.modal")
    notebook.edit(4, "cat")
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("bat")


def test_prompts_the_stop_button_and_a_restart(open_notebook):
    notebook = open_notebook("modal", [SAMPLES["modal"].echo, ENDLESS, "ping?", "%rules"])
    prompt = notebook.page.locator(".jp-Stdin-input")
    notebook.start(0)
    prompt.fill("typed")
    prompt.press("Enter")
    expect(notebook.output(0)).to_contain_text(re.compile("typed.*typed", re.S))
    notebook.wait_until_idle()

    notebook.start(1)
    notebook.start(2)
    expect(notebook.output(1)).to_contain_text("Running:")
    notebook.interrupt()
    expect(notebook.output(1)).to_contain_text("The state is kept")
    expect(notebook.cell(2).locator(".jp-InputPrompt")).to_have_text("[ ]:")
    expect(notebook.run(3)).to_contain_text("pong")

    notebook.start(1)
    expect(notebook.output(1)).to_contain_text("Running:")
    notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    notebook.wait_until_idle()
    expect(notebook.run(3)).not_to_contain_text("pong")


def test_a_game_is_played_and_edited_as_it_runs(open_notebook):
    notebook = open_notebook("modal", [INK.format("#0000ff"), GAME])
    page = notebook.page
    notebook.run(0)
    notebook.start(1)
    page.wait_for_function(HAS_PIXEL, arg=[4, 4, "0,0,255"])
    notebook.output(1).locator("canvas").click()
    page.wait_for_function(HAS_PIXEL, arg=[128, 128, "255,0,0"])
    notebook.edit(0, INK.format("#00ff00"))
    notebook.start(0)
    page.wait_for_function(HAS_PIXEL, arg=[4, 4, "0,255,0"])


@pytest.mark.exhaustive
def test_sound_plays_and_a_live_rhythm_follows_an_edit(open_notebook):
    notebook = open_notebook("motif", ["%define hats\nhh*4", "%play\nbd sn", "%live\nbd sn, hats"])
    page = notebook.page
    notebook.run(0)
    notebook.run(1).locator("audio").evaluate("audio => audio.play()")
    page.wait_for_function("document.querySelector('audio').currentTime > 0")
    live = notebook.run(2)
    page.wait_for_function("document.querySelector('.motley-playing td.motley-lit')")
    notebook.edit(0, "%define hats\n~ oh")
    notebook.run(0)
    expect(live.get_by_role("button", name="Mute oh")).to_be_visible()


@pytest.mark.exhaustive
def test_a_live_mosaic_runs_on_after_its_cell(open_notebook):
    notebook = open_notebook("mosaic", ["%live\nr.\n\n[\n  .\n  r.  x.\n\n  b.  r.\n\n  x.  b.\n]"])
    board = notebook.run(0)
    expect(board.locator("[data-part=counts]")).to_contain_text(re.compile(r"Frame \d\d"))
    board.get_by_role("button", name="Pause", exact=True).click()
    expect(board.locator("[data-part=status]")).to_have_text("Paused.")
