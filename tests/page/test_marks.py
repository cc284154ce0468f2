"""The marks on stale cells, the notes under cells, and the messages behind them."""

import json

import nbformat
import pytest
from jupyter_client.kernelspec import get_kernel_spec
from playwright.sync_api import expect

from page.author import PANEL, RUN_STALE
from support.browser import write_notebook
from support.sampling import sample

ASK = {"marks": True}


@pytest.mark.parametrize("app", sample(["notebooks", "lab"], ["notebooks"]))
def test_marks_follow_the_edits_and_one_command_runs_the_stale_cells(authors, app):
    author = authors(app)
    author.start_afresh("modal", ["x", "<> a b", "a", "a a"])
    author.do("notebook:run-all-cells")
    author.edit(1, "<> a c")
    author.expect_marks({1: "changed", 2: "above", 3: "above"})
    assert "has changed since it ran" in author.cell(1).locator(".jp-InputPrompt").get_attribute("title")
    author.edit(1, "<> a b")
    author.expect_marks({})

    author.edit(2, "a x")  # it changes no state, so the cell below it stays current
    author.expect_marks({2: "changed"})
    author.do("notebook:move-cell-down", at=2)
    author.expect_marks({3: "changed"})
    author.do("notebook:delete-cell", at=1)
    author.expect_marks({1: "above", 2: "changed"})
    assert author.counts() == [1, 4, 3], "nothing runs unasked"

    author.stale_button().click()
    expect(author.output(2)).to_contain_text("a x")
    author.expect_marks({})
    assert (author.counts(), author.results()) == ([1, 5, 6], ["x", "a a", "a x"])

    # The command does not wait for the marks to be drawn.
    author.page.evaluate(f"""async () => {{
        {PANEL}.model.cells.get(1).sharedModel.setSource('<> a d');
        await jupyterapp.commands.execute('{RUN_STALE}');
    }}""")
    assert (author.counts(), author.results()[2]) == ([1, 7, 8], "d x")

    author.edit(0, "y")
    author.page.get_by_role("menuitem", name="Run", exact=True).click()
    author.page.get_by_role("menuitem", name="Run Stale Cells").click()
    expect(author.output(0)).to_contain_text("y")
    author.edit(0, "z")
    author.command("apputils:activate-command-palette")
    author.page.locator(".lm-CommandPalette-input").fill("stale")
    author.page.locator(".lm-CommandPalette-item", has_text="Run Stale Cells").click()
    expect(author.output(0)).to_contain_text("z")


def test_a_note_points_to_a_rule_below_and_is_no_part_of_the_file(authors):
    author = authors("notebooks")
    author.start_afresh("modal", ["<b>", "x", "<> <b> c"])
    author.run(2)
    author.run(0)
    expect(author.note(0)).to_contain_text("would have applied")
    expect(author.note(0).locator("code")).to_have_text("<> <b> c")
    assert "would have applied" not in json.dumps(author.code_cells())

    author.note(0).get_by_role("button", name="Go to that cell").click()
    expect(author.cell(2)).to_contain_class("jp-mod-active")
    author.do("notebook:run-all-cells")
    expect(author.note(0)).to_have_count(0)


def test_the_next_day_one_click_runs_what_a_right_answer_needs(authors):
    author = authors("notebooks")
    author.start_afresh("modal", ["<> a b", "x", "<> b c", "%expect c\na", "a a"])
    author.do("notebook:run-all-cells")
    author.command("notebook:restart-kernel")
    author.accept_dialog()
    author.expect_marks(dict.fromkeys(range(5), "not run"))

    expect(author.run(3)).to_contain_text("3 cells above have not run")
    author.note(3).get_by_role("button", name="Run 3 cells above, then this one").dblclick()
    expect(author.cell(3).locator(".jp-InputPrompt")).to_have_text("[5]:")
    author.expect_marks({4: "not run"})
    expect(author.note(3)).to_have_count(0)
    assert (author.counts(), author.results()[3]) == ([2, 3, 4, 5, 5], "c")


def test_the_page_survives_a_reload_a_rename_and_restart_and_run_all(authors):
    author = authors("notebooks")
    author.start_afresh("modal", ["a", "<> a b", "a"])
    author.do("notebook:run-all-cells")
    author.name = f"renamed-{author.name}"
    author.page.evaluate(f"name => {PANEL}.context.rename(name)", author.name)
    author.edit(2, "a a")
    author.expect_marks({2: "changed"})
    author.reload()
    author.expect_marks({2: "changed"})
    author.do(RUN_STALE)
    assert author.results() == ["a", None, "b b"]

    # If the new kernel got the page too late, it would not count these runs, and mark every cell.
    author.command("notebook:restart-run-all")
    author.accept_dialog()
    expect(author.cell(2).locator(".jp-InputPrompt")).to_have_text("[3]:")
    author.edit(0, "a x")
    author.expect_marks({0: "changed"})
    expect(author.run(0)).to_contain_text("a x")


def test_only_changes_are_sent_and_marks_are_asked_for_once(authors):
    author = authors("lab")
    author.start_afresh("modal", ["<> a b", "%watch\na", "a"])
    author.do("notebook:run-all-cells")
    author.edit(2, "a a")
    author.expect_marks({2: "changed"})
    ids = [cell["id"] for cell in author.code_cells()]
    author.record_messages()

    author.page.evaluate(f"""async () => {{
        {PANEL}.model.cells.get(0).sharedModel.setSource('<> a c');
        await jupyterapp.commands.execute('notebook:run-all-cells');
    }}""")
    author.page.wait_for_function("sent.at(-1)[1].data?.marks")
    assert author.messages() == [{"texts": {ids[0]: "<> a c"}}, "run", "run", "run", ASK]

    author.output(1).get_by_role("button", name="First step").click()
    expect(author.output(1).locator("[data-step='0']")).to_be_visible()
    author.page.wait_for_timeout(1000)  # long enough for a loop to show itself
    assert [message["method"] for message in author.messages()] == ["custom"]

    author.do("notebook:delete-cell", at=0)
    author.expect_marks({0: "above", 1: "above"})
    author.do("notebook:undo-cell-action")
    author.expect_marks({})
    assert author.messages() == [{"order": ids[1:]} | ASK, {"order": ids, "texts": {ids[0]: "<> a c"}} | ASK]


def test_python_hears_of_the_page_only_when_it_uses_motley(authors):
    author = authors("lab")
    author.start_afresh("python3", ["1", "%%time\n2", "", ""])
    author.record_messages()
    author.do("notebook:run-all-cells")
    author.page.wait_for_timeout(1000)
    assert author.messages() == ["run", "run"]

    # Before `%load_ext`, the kernel refuses the comm, which must not show anywhere.
    author.edit(2, "%%modal\na")
    author.edit(3, "%%modal\n<> a b")
    author.run(0)
    author.page.wait_for_function("sent.at(-1)[0] === 'comm_open'")
    author.edit(1, "%load_ext ipymotley")
    assert [output["output_type"] for output in author.code_cells()[0]["outputs"]] == ["execute_result"]

    author.do("notebook:run-all-cells")
    author.edit(0, "11")
    author.edit(2, "%%modal\na a")
    author.expect_marks({2: "changed"})
    expect(author.run(2)).to_contain_text("a a")
    expect(author.note(2)).to_contain_text("would have applied")
    expect(author.page.locator(".jp-LogConsole-unread, .jp-LogConsole-flash")).to_have_count(0)


def test_a_language_that_the_extension_has_never_heard_of(authors, server):
    spec = get_kernel_spec("modal").to_dict() | {"language": "sixth", "display_name": "Sixth"}
    folder = server.folder.parent / "data" / "kernels" / "sixth"
    folder.mkdir(parents=True)
    (folder / "kernel.json").write_text(json.dumps(spec))
    author = authors("lab")
    author.start_afresh("sixth", ["a", "<> a b"])
    for _ in range(2):
        author.do("notebook:run-all-cells")
    assert author.results() == ["a", None]
    author.edit(0, "a a")
    author.expect_marks({0: "changed"})
    author.do("notebook:clear-all-cell-outputs")
    author.expect_marks({})


def test_a_second_view_a_console_and_a_second_notebook_share_the_kernel(authors, server):
    author = authors("lab")
    page = author.page
    author.start_afresh("modal", ["<> a b", "a x y"])
    author.do("notebook:run-all-cells")
    kernel = page.evaluate(f"{PANEL}.sessionContext.session.kernel.id")

    with author.visiting("docmanager:clone"):
        author.edit(0, "<> a c")
        author.expect_marks({0: "changed", 1: "above"})
        author.run(0)
    author.expect_marks({1: "above"})

    with author.visiting("notebook:create-console", activate=True):
        for code in ("<> x u", "%watch\na x y"):
            page.evaluate(f"code => {PANEL}.console.inject(code)", code)
        expect(page.locator(".jp-CodeConsole .jp-OutputArea-executeResult")).to_contain_text("c u y")
        expect(page.locator(".jp-CodeConsole .motley-watch")).to_be_visible()

    write_notebook(server.folder / "second.ipynb", "modal", ["y", "<> y v", "y"])
    with author.visiting("docmanager:open", path="second.ipynb", kernel={"id": kernel}):
        assert page.evaluate(f"{PANEL}.sessionContext.session.kernel.id") == kernel
        for _ in range(2):
            author.do("notebook:run-all-cells")
            assert author.results() == ["y", None, "v"]
        author.edit(1, "<> y w")
        author.expect_marks({1: "changed", 2: "above"})

    author.do("notebook:run-all-cells")
    author.expect_outputs_of_nbclient()


@pytest.mark.parametrize("windowing", sample(["full", "contentVisibility"], ["full"]))
def test_a_long_notebook_whose_cells_are_built_as_they_scroll_in(authors, server, windowing):
    author, file = authors("lab"), server.folder / f"long-{windowing}.ipynb"
    write_notebook(file, "modal", ["<> a b", *["x"] * 60, "%expect b\na"])
    stored = nbformat.read(file, 4)
    stored.cells[60].execution_count = 7
    nbformat.write(stored, file)
    script = """windowingMode => {
        const factory = jupyterapp.docRegistry.getWidgetFactory('Notebook');
        factory.notebookConfig = { ...factory.notebookConfig, windowingMode };
    }"""
    author.page.evaluate(script, windowing)

    with author.visiting("docmanager:open", path=file.name):
        expect(author.stale_button()).to_be_visible()
        author.scroll_to(61)
        expect(author.cell(60)).to_have_attribute("data-motley-stale", "not run")
        author.run(61)
        expect(author.note(61)).to_be_visible()
        author.scroll_to(0)
        author.scroll_to(61)
        author.note(61).get_by_role("button").click()
        expect(author.output(61).locator(".jp-OutputArea-executeResult")).to_contain_text("b")
        expect(author.note(61)).to_have_count(0)
