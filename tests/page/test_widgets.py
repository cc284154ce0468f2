"""A widget whose kernel is gone shows its last picture, and says how to start it again."""

import base64
import json
from io import BytesIO

import nbformat
import pytest
from PIL import Image
from playwright.sync_api import expect

from ipymotley.display.widgets import LAST_PICTURE
from ipymotley.output import WIDGET
from page.author import PANEL

GONE = "The kernel that ran this is gone. Run this cell to start it again."
WATCHED = "%watch\n<> ant bee <> bee cat <> cat dog ant"
GAME = """<> (do ?: ?0 ?1 ?2 ?3 ?4) ?:
<> (wait ?~) (on ?~ wait Any)
<> (on (Key (?m r))) (do fill-rect 0 0 99 99 #ff0000)
<> (on (Key (?m g))) (do fill-rect 0 0 99 99 #00ff00)
<> (on ?e) ()
wait Any"""
RED, GREEN = (255, 0, 0), (0, 255, 0)


def step_to_the_end(output):
    output.get_by_role("button", name="Last step").click()
    expect(output.locator("[data-part=stage]")).to_contain_text("dog")


def paint(author, output, key, colour):
    output.locator("canvas").press(key)
    author.page.wait_for_function(
        "colour => colour == document.querySelector('.motley-canvas canvas')"
        ".getContext('2d').getImageData(4, 4, 1, 1).data.slice(0, 3).join()",
        arg=",".join(map(str, colour)),
    )


def colour_shown(output):
    """The corner of the one picture that is in sight."""
    source = output.locator("img:visible").get_attribute("src")
    return Image.open(BytesIO(base64.b64decode(source.split(",")[1]))).convert("RGB").getpixel((4, 4))


def expect_last_pictures(author, colour):
    for index in (0, 1):
        expect(author.output(index).locator(".motley-widget-line:visible")).to_have_text(GONE)
    expect(author.page.locator(".motley-frame")).to_have_count(0)
    expect(author.page.get_by_text("model not found")).to_have_count(0)
    expect(author.output(0).locator(".motley-widget-picture")).to_contain_text("dog")
    assert colour_shown(author.output(1)) == colour


@pytest.fixture
def playing(authors):
    """A `%watch` at its last step, and a game that has painted its corner red."""
    author = authors("notebooks")
    author.start_afresh("modal", [WATCHED, GAME])
    author.do("notebook:run-all-cells")
    step_to_the_end(author.output(0))
    paint(author, author.output(1), "r", RED)
    return author


def test_a_restart_leaves_the_last_pictures_and_running_again_starts_a_widget(playing):
    playing.command("notebook:restart-kernel")
    playing.accept_dialog()
    expect_last_pictures(playing, RED)
    playing.wait_until_idle()
    step_to_the_end(playing.run(0))
    expect(playing.output(0)).not_to_contain_text("is gone")


def test_a_lost_connection_and_a_restart_from_another_tab(playing, server):
    kernel, watch = f"{PANEL}.sessionContext.session.kernel", playing.output(0)
    for is_offline in (True, False):
        playing.context.set_offline(is_offline)
        playing.page.evaluate(f"void {kernel}.reconnect()")
        expect(watch.get_by_text("There is no connection")).to_have_count(int(is_offline))
        expect(watch.locator(".motley-watch")).to_have_count(int(not is_offline))
    paint(playing, playing.output(1), "g", GREEN)

    address = f"{server.url}api/kernels/{playing.page.evaluate(f'{kernel}.id')}/restart?token={server.token}"
    assert playing.context.request.post(address).ok
    expect_last_pictures(playing, GREEN)
    playing.expect_marks({0: "not run", 1: "not run"})


def test_after_a_reload_widgets_are_live_and_stop_keeps_the_last_frame(playing):
    playing.reload()
    playing.output(0).get_by_role("button", name="First step").click()
    expect(playing.output(0).locator("[data-step='0']")).to_be_visible()
    game = playing.output(1)
    paint(playing, game, "g", GREEN)
    game.get_by_role("button", name="Stop").click()
    expect(game).to_contain_text("has been stopped")
    assert colour_shown(game) == GREEN
    assert WIDGET not in json.dumps(playing.code_cells()[1])


@pytest.mark.parametrize("trusted", [True, False])
def test_a_reopened_notebook_shows_the_pictures_of_when_it_was_saved(playing, server, authors, trusted):
    playing.do("docmanager:save")
    saved, name = nbformat.read(server.folder / playing.name, 4), f"reopened-{trusted}.ipynb"
    paint(playing, playing.output(1), "g", GREEN)  # saving has not stopped the game
    if not trusted:
        saved.cells[0].outputs[0].data[LAST_PICTURE]["picture"]["text/html"] += "<script>ran = 1</script>"
    # The server knows a notebook that it trusts by its contents, whatever its name.
    nbformat.write(saved, server.folder / name)
    reader = authors("lab")
    with reader.visiting("docmanager:open", path=name):
        assert reader.page.evaluate(f"{PANEL}.model.cells.get(0).trusted") == trusted
        expect_last_pictures(reader, RED)
        assert reader.page.evaluate("window.ran") is None


def test_a_widget_saved_by_an_earlier_motley_shows_its_picture(authors, server):
    text = "A run of 2 steps. Run this cell in Jupyter Notebook or JupyterLab to step through it."
    widget = {"model_id": "0" * 32, "version_major": 2, "version_minor": 0}
    output = nbformat.v4.new_output("display_data", {"text/plain": text, "text/html": "bee", WIDGET: widget})
    old = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(WATCHED, outputs=[output])])
    old.metadata.kernelspec = {"name": "modal", "display_name": "Modal"}
    nbformat.write(old, server.folder / "old.ipynb")
    reader = authors("lab")
    with reader.visiting("docmanager:open", path="old.ipynb"):
        expect(reader.output(0)).to_have_text(f"bee{GONE}")


@pytest.mark.exhaustive
def test_a_python_kernel_that_crashes_or_is_shut_down(authors):
    author = authors("lab")
    author.start_afresh("python3", ["%load_ext ipymotley", f"%%modal\n{WATCHED}", "import os; os._exit(1)"])
    for end in (
        lambda: (author.start(2), author.accept_dialog()),
        lambda: author.do("notebook:shutdown-kernel"),
    ):
        author.wait_until_idle()
        author.run(0)
        step_to_the_end(author.run(1))
        end()
        expect(author.output(1).locator(".motley-widget-line")).to_have_text(GONE)
        expect(author.output(1).locator(".motley-widget-picture")).to_contain_text("dog")
