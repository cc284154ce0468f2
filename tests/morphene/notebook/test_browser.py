from playwright.sync_api import expect


def test_state_lasts_a_rerun_does_not_double_and_tab_types_a_command(open_notebook):
    notebook = open_notebook("morphene", ["%prelude\n'hi'⿶⿳", ""])
    notebook.run(0)
    expect(notebook.run(0).get_by_text("hi", exact=True)).to_have_count(1)

    keyboard = notebook.page.keyboard
    notebook.editor(1).click()
    keyboard.type("\\pop")
    keyboard.press("Tab")
    expect(notebook.editor(1)).to_have_text("⿱")
    keyboard.type("\\p")
    keyboard.press("Tab")
    notebook.page.locator(".jp-Completer-item", has_text="\\print").click()
    expect(notebook.editor(1)).to_have_text("⿱⇇")
    keyboard.press("Shift+Tab")
    expect(notebook.page.locator(".jp-Tooltip")).to_contain_text("built-in \\print")
    keyboard.press("Escape")
    expect(notebook.run(1).locator("pre")).to_have_text("hi")

    notebook.editor(1).click()
    keyboard.press("ControlOrMeta+a")
    for typed in ("%given \\print", " \\swap"):
        keyboard.type(typed)
        keyboard.press("Tab")
    expect(notebook.editor(1)).to_have_text("%given ⇇ ⇅")
