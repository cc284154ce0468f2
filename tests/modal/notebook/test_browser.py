"""Modal in a real Notebook and JupyterLab."""

import pytest
from playwright.sync_api import expect

from support.sampling import sample

SKETCH = """<> (do ?: ?0 ?1 ?2 ?3 ?4) ?:
<> (wait ?~) (on ?~ wait Any)
<> (on (Move (?x ?y 1))) (do fill-circ ?x ?y 3 #ff0000 0)
<> (on (Touch (?x ?y 4))) (?((?0 ?1 ?:) ?:) 1 0 /)
<> (on (Key (?m ?k))) (?(?: ?:) ([key ?m ?k]))
<> (on (Dpad (?m ?k))) (?(?: ?:) ([pad ?m]))
<> (on (Tic ?n)) (do fill-rect 0 0 8 8 ink)
<> (on ?e) ()
wait Any"""
INK = "<> (do ?f ?a ?b ?c ?d ink) (do ?f ?a ?b ?c ?d {})"


def wait_for_pixel(notebook, x, y, colour):
    notebook.page.wait_for_function(
        """([x, y, colour]) => colour == document.querySelector('.motley-canvas canvas')
            ?.getContext('2d').getImageData(x, y, 1, 1).data.slice(0, 3).join()""",
        arg=[x, y, colour],
    )


def test_rules_last_edits_take_effect_and_an_interrupt_loses_nothing(open_notebook):
    draw = "?((?0 ?1 ?2 ?3 ?:) ?:) 128 128 60 #ff8800 fill-circ"
    notebook = open_notebook("modal", ["<> cat owl", "a cat", draw, "%limit off\n<> x y <> y x x"])
    notebook.run(0)
    expect(notebook.run(1)).to_contain_text("a owl")
    notebook.edit(0, "<> cat bat")
    notebook.run(0)
    expect(notebook.run(1)).to_contain_text("a bat")
    expect(notebook.run(2).get_by_alt_text("The viewport, 256 by 256 pixels")).to_be_visible()
    notebook.start(3)
    expect(notebook.output(3)).to_contain_text("Running:")
    notebook.interrupt()
    expect(notebook.output(3)).to_contain_text("The state is kept")
    notebook.edit(1, "still a cat")
    expect(notebook.run(1)).to_contain_text("still a bat")


@pytest.mark.parametrize("app", sample(["notebooks", "lab"], ["lab"]))
def test_the_live_viewport(open_notebook, app):
    notebook = open_notebook("modal", [INK.format("#0000ff"), SKETCH], app=app, height=1400)
    page, output = notebook.page, notebook.output(1)
    notebook.run(0)
    notebook.start(1)
    wait_for_pixel(notebook, 4, 4, "0,0,255")

    box = output.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 100, steps=10)
    page.mouse.up()
    wait_for_pixel(notebook, 100, 50, "255,0,0")

    for key in ["d", "d", "b", "Space", "ArrowLeft", "(", "Shift+Enter"]:  # Jupyter would delete or add cells
        page.keyboard.press(key)
    expect(output).to_contain_text(
        "[key 0 d][key 0 d][key 0 b][key 0  ][pad 64][pad 0][key 0 lparen][pad 4][key 4"
    )
    expect(page.locator(".jp-Notebook .jp-Cell")).to_have_count(2)

    page.mouse.click(box["x"] + 9, box["y"] + 9, button="right")
    expect(output.get_by_role("alert")).to_contain_text("division by zero")
    output.get_by_role("button", name="Play").click()
    notebook.edit(0, INK.format("#00ff00"))
    notebook.start(0)
    wait_for_pixel(notebook, 4, 4, "0,255,0")
    wait_for_pixel(notebook, 100, 50, "255,0,0")

    output.get_by_role("button", name="Stop").click()
    expect(output).to_contain_text("The program has been stopped.")
    expect(output.get_by_alt_text("The viewport")).to_be_visible()


DOUBLE = "<> ((dbl z)) z\n\n<> ((dbl (s ?n))) ((s (s (dbl ?n))))"


def cursor(notebook):
    """The cell and the line, both from 0, if the cursor is in an editor."""
    return notebook.page.evaluate(
        """() => { const book = jupyterapp.shell.currentWidget.content, {editor} = book.activeCell;
            return editor.hasFocus() && [book.activeCellIndex, editor.getCursorPosition().line] }"""
    )


def test_an_address_leads_to_its_rule_and_watch_steps_over_a_call(open_notebook):
    notebook = open_notebook("modal", [DOUBLE, "%calls\n(dbl (s z))", "%watch\n(dbl (s (s z))) (dbl z)"])
    page = notebook.page
    notebook.run(0)
    calls = notebook.run(1)
    calls.get_by_text("line 3 of cell [1]").click()
    expect(notebook.editor(0)).to_be_focused()
    assert cursor(notebook) == [0, 2]
    expect(calls.get_by_text("line 1 of cell [1]")).to_be_visible()  # the click did not fold the call

    watch = notebook.run(2).locator(".motley-watch")
    watch.focus()
    for key, step in [("ArrowDown", 4), ("Home", 0), ("ArrowRight", 1), ("ArrowRight", 2), ("ArrowUp", 4)]:
        page.keyboard.press(key)
        expect(watch.locator(f'[data-step="{step}"][aria-busy=false]')).to_have_count(1)

    # Someone else's copy is untrusted, so Jupyter strips most attributes from its outputs.
    stored = page.evaluate("jupyterapp.shell.currentWidget.model.toJSON()")
    for cell in stored["cells"]:
        cell["metadata"] = {}
    page.evaluate("stored => jupyterapp.shell.currentWidget.model.fromJSON(stored)", stored)
    assert page.evaluate("jupyterapp.shell.currentWidget.model.cells.get(1).trusted") is False
    notebook.output(1).get_by_text("line 1 of cell [1]").press("Enter")
    expect(notebook.editor(0)).to_be_focused()
    assert cursor(notebook) == [0, 0]


def test_a_typo_in_a_game_is_named_under_the_canvas_until_it_is_fixed(open_notebook):
    handler = "<> (ready (Tic ?n)) (paint {} ready)"
    game = """<> (do ?: ?0 ?1 ?2 ?3 ?4) ?:
<> (paint ?c) (do fill-rect 0 0 8 8 ?c)
<> (ready (?e ?d)) ready
<> ((?e ?d) wait) wait
<> (wait ?~) (?~ wait Any)
ready wait Any"""
    notebook = open_notebook("modal", [handler.format("#0000ff"), game])
    notebook.run(0)
    notebook.start(1)
    wait_for_pixel(notebook, 4, 4, "0,0,255")
    notebook.edit(0, handler.format("#ff0000").replace("ready)", "raedy)"))
    notebook.start(0)
    expect(notebook.output(1)).to_contain_text("Did you mean ready?")
    notebook.edit(0, handler.format("#00ff00"))
    notebook.start(0)
    wait_for_pixel(notebook, 4, 4, "0,255,0")
    expect(notebook.output(1)).not_to_contain_text("Did you mean")
