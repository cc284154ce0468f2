from playwright.sync_api import expect


def test_the_mosaic_lasts_and_a_cell_run_again_replaces_what_it_did(open_notebook):
    notebook = open_notebook("mosaic", ["a0 a0 a0", "a0  b1", "%state", "%animate\n[ a0  c2 ]"])
    expect(notebook.run(0).get_by_role("img", name="A mosaic of 3 by 1 tiles in 1 colour.")).to_be_visible()
    notebook.run(1)
    expect(notebook.run(1)).to_contain_text("1 changed")
    expect(notebook.run(2)).to_contain_text("b1 a0 a0")

    notebook.edit(1, "a0  d3")
    notebook.run(1)
    expect(notebook.run(2)).to_contain_text("d3 a0 a0")

    gif = notebook.run(3).get_by_role("img", name="An animation")
    expect(gif).to_be_visible()
    assert gif.evaluate("image => image.decode().then(() => image.naturalWidth)") > 0
