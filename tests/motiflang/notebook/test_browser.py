from playwright.sync_api import expect

from motiflang.programs import PALETTE, asm, rows


def test_state_lasts_and_rows_explain_themselves(open_notebook):
    double = rows("section 1, dup, add").removeprefix(PALETTE)
    notebook = open_notebook("motiflang", [asm("section 0, push 21"), double])
    page = notebook.page
    expect(notebook.run(0)).to_contain_text("stack: 21")
    for _ in range(2):
        expect(notebook.run(1)).to_contain_text("stack: 42")
    picture = notebook.output(1).get_by_alt_text("1 section and 2 instructions")
    assert picture.evaluate("image => image.naturalWidth") > 200

    notebook.edit(1, double + "\npush 7")
    page.keyboard.press("Tab")
    expect(page.locator(".jp-Completer-item")).to_contain_text("push 7")
    page.keyboard.press("Enter")
    expect(notebook.editor(1).locator(".cm-line")).to_have_count(7)
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("it is push 7, which puts 7 on the stack")
    page.keyboard.press("Escape")
    expect(notebook.run(1)).to_contain_text("stack: 42 7")
