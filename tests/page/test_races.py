"""What must hold whichever message comes first: stopping at an error, running once, and notebooks' order."""

from playwright.sync_api import expect

from page.menus import choose
from page.network import messages_held


def test_stale_cells_run_once_however_often_they_are_asked_for(authors):
    author = authors("lab")
    author.start_afresh("modal", ["<> a b", "%expect c\na", "x"])
    author.run(0)
    author.run(1)

    def expect_counts(*counts):
        expect(author.cell(1).locator(".jp-InputPrompt")).to_have_text(f"[{counts[1]}]:")
        author.run(2)  # which comes after any cell that was queued twice
        assert author.counts() == list(counts)

    author.run(2)
    author.edit(0, "<> a c")
    author.expect_marks({0: "changed", 1: "above", 2: "above"})
    with messages_held(author):
        author.stale_button().dblclick()
    expect_counts(4, 5, 7)

    author.edit(0, "<> a c <> b c")
    with messages_held(author):
        for _ in range(2):
            choose(author, "Run", "Run Stale Cells")
    expect_counts(8, 9, 11)

    author.edit(0, "<> a b")
    author.run(0)
    author.edit(0, "<> a c")
    author.run(1)
    expect(author.note(1)).to_be_visible()
    with messages_held(author):
        author.note(1).get_by_role("button").dblclick()
        author.stale_button().click()
    expect_counts(14, 15, 16)
