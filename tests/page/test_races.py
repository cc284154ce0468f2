"""What must hold whichever message comes first: stopping at an error, running once, and notebooks' order."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from page.author import PANEL, Author
from page.menus import choose
from page.network import messages_held
from support.browser import write_notebook


@pytest.mark.parametrize(
    ("kernel", "cells"),
    [
        ("modal", ["x", "%expect right\nwrong", "late", "again"]),
        ("python3", ["%load_ext ipymotley", "%%modal\n%expect right\nwrong", "%%modal\nlate", "'again'"]),
        ("python3", ["%load_ext ipymotley", "%wrong", "%%modal\nlate", "'again'"]),
    ],
)
def test_run_all_stops_at_an_error_however_late_the_rest_arrives(authors, kernel, cells):
    author = authors("lab")
    author.start_afresh(kernel, cells)
    with messages_held(author, "execute_request", "late"):
        choose(author, "Run", "Run All Cells")
        expect(author.output(1)).to_contain_text("wrong")
        expect(author.cell(1).locator(".jp-InputPrompt")).to_have_text("[2]:")
        author.start(3)
    expect(author.output(3)).to_contain_text("again")
    expect(author.cell(3).locator(".jp-InputPrompt")).not_to_have_text("[*]:")
    assert author.counts() == [1, 2, None, 3]


def test_python_goes_on_after_an_error_when_a_reconnection_finds_no_cell_magic(authors):
    author = authors("lab")
    author.start_afresh("python3", ["%load_ext ipymotley", "%%modal\nx", "1/0", "6 * 7"])
    author.run(0)
    author.run(1)
    author.edit(1, "1")
    author.page.evaluate(f"async () => {{ await {PANEL}.sessionContext.session.kernel.reconnect() }}")
    author.wait_until_idle()
    expect(author.run(2)).to_contain_text("ZeroDivisionError")
    expect(author.run(3)).to_contain_text("42")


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


def test_two_notebooks_keep_their_order_until_the_first_is_closed(authors, server):
    second = authors("lab")  # the older one, so that only the order of joining can put it second
    second.start_afresh("modal", ["<> x second", "a"])
    write_notebook(server.folder / "joined.ipynb", "modal", ["<> a first", "x"])
    same_browser = SimpleNamespace(new_context=lambda **_: second.context)
    first = Author(same_browser, server, "joined.ipynb")
    kernel = first.page.evaluate(f"{PANEL}.sessionContext.session.kernel.id")
    first.run(0)
    second.page.evaluate(f"async id => {{ await {PANEL}.sessionContext.changeKernel({{ id }}) }}", kernel)
    expect(second.run(1)).to_contain_text("first")

    with messages_held(first):
        choose(second, "Kernel", "Restart Kernel…")
        second.accept_dialog()
        second.expect_marks({1: "not run"})
        second.run(0)
    for author in (first, second):
        author.run(0)
        author.run(1)
    assert (first.results()[1], second.results()[1]) == ("x", "first")

    first.page.evaluate("() => { WebSocket.prototype.send = () => {} }")  # the server may drop a last message
    first.page.close()
    second.expect_marks({0: "above", 1: "above"})
    second.run(1)
    assert second.results()[1] == "a"


@pytest.mark.exhaustive
def test_a_notebook_that_is_closed_in_jupyterlab_is_above_no_other(authors, server):
    author = authors("lab")
    home = author.page.evaluate(f"{PANEL}.id")
    author.start_afresh("modal", ["a"])
    write_notebook(server.folder / "closed.ipynb", "modal", ["<> a closed"])
    with author.visiting("docmanager:open", path="closed.ipynb"):
        author.run(0)
        kernel = author.page.evaluate(f"{PANEL}.sessionContext.session.kernel.id")
        script = """async ([home, id]) => {
            const panel = [...jupyterapp.shell.widgets('main')].find(each => each.id === home);
            await panel.sessionContext.changeKernel({ id });
            jupyterapp.shell.activateById(home);
        }"""
        visitor = author.page.evaluate(f"{PANEL}.id")
        author.page.evaluate(script, [home, kernel])
        author.page.wait_for_function(f"id => {PANEL}.id === id", arg=home)
        expect(author.run(0)).to_contain_text("closed")
        author.page.locator(".lm-TabBar-tab", has_text="closed.ipynb").click()
        author.page.wait_for_function(f"id => {PANEL}.id === id", arg=visitor)
    author.expect_marks({0: "above"})
    author.run(0)
    assert author.results() == ["a"]
