from playwright.sync_api import expect

from ipymotley.display import colours


def test_a_name_lasts_and_its_rhythm_is_seen_and_heard(open_notebook):
    notebook = open_notebook("motif", ["%define beat\nbd ~ sn ~", "%play\nbeat, hh*8"])
    notebook.run(0)
    output = notebook.run(1)
    row = output.locator("tr", has=notebook.page.get_by_role("rowheader", name="sn"))
    expect(row.locator("td")).to_have_text(["", "", "", "", "●", "", "", ""])
    expect(row.locator("td").nth(4)).to_have_css("background-color", f"rgb{colours.of_text('sn')}")
    expect(output.locator("audio")).to_have_js_property("duration", 2)

    notebook.edit(0, "%define beat\nbd sn ~ sn")
    notebook.run(0)
    notebook.run(1)
    expect(row.locator("td")).to_have_text(["", "", "●", "", "", "", "●", ""])
