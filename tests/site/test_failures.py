"""A student's work is kept, and whatever goes wrong in the browser is said plainly."""

import json

import pytest
from playwright.sync_api import expect

from support import static_site
from support.browser import write_notebook
from support.samples import SAMPLES
from support.static_site import Files, SiteNotebook, lesson

SAVE = "%save kept.modal\n<> cat owl"
# At the next cell, this throws an error through Python's own code, as running out of stack would.
SABOTAGE = """() => {
    const post = self.postMessage;
    self.postMessage = (...parts) => {
        post.apply(self, parts);
        if (parts[0].json?.includes('execute_input')) {
            performance.now = () => { throw new WebAssembly.RuntimeError('unreachable') };
        }
    };
}"""


def test_work_survives_a_new_version_and_a_hard_reload_and_can_be_handed_in(
    site, visitor, open_notebook, tmp_path
):
    worked = open_notebook("modal", [SAVE, "%run kept.modal", "cat"])
    worked.run(0)
    worked.wait_until_saved()
    only_read = SiteNotebook.open(site, visitor, lesson("modal", 1))
    only_read.wait_until_idle()
    only_read.wait_until_saved()

    # The new version is a teacher's own folder, with other cells under the same two names.
    mine = tmp_path / "my notebooks"
    (mine / "modal").mkdir(parents=True)
    (mine / ".private").write_text("not for the class")
    (mine / "given.modal").write_bytes("<> é exact".encode("utf-16"))
    for index in (0, 1):
        write_notebook(mine / lesson("modal", index), "modal", ["%run ../given.modal", "é"])
    site.folder = tmp_path / "site"
    assert not static_site.build(site.folder, "--notebooks", mine).returncode
    assert sorted(file.name for file in (site.folder / "files").iterdir()) == ["given.modal", "modal"]

    only_read.page.reload()
    only_read.wait_until_idle()
    expect(only_read.editor(0)).to_have_text("%run ../given.modal")
    only_read.run(0)
    expect(only_read.result(1)).to_have_text("exact")
    only_read.page.goto(site.url)  # with no start page, the site opens on its list of files
    expect(only_read.page.locator(".jp-DirListing-item")).to_have_count(2)

    with worked.page.expect_navigation():  # after a hard reload, a page has no service worker at first
        visitor.new_cdp_session(worked.page).send("Page.reload", {"ignoreCache": True})
    worked.wait_until_idle()
    worked.run(1)
    expect(worked.result(2)).to_have_text("owl")
    worked.page.get_by_role("menuitem", name="File").click()
    with worked.page.expect_download() as download:
        worked.page.get_by_role("menuitem", name="Download", exact=True).click()
    cells = json.loads(download.value.path().read_text("utf-8"))["cells"]
    assert "".join(cells[0]["source"]) == SAVE


@pytest.mark.exhaustive
def test_a_browser_that_keeps_nothing_is_warned_of_and_save_fails(visitor, open_notebook):
    visitor.add_init_script("Object.defineProperty(window, 'indexedDB', { value: undefined })")
    notebook = open_notebook("modal", [SAVE])
    expect(notebook.page.get_by_role("alert").filter(has_text="your work will be lost")).to_be_visible()
    expect(notebook.run(0)).to_contain_text("cannot write kept.modal")


def test_a_full_store_fails_the_save_and_keeps_the_old_file(site, visitor):
    quota = {"origin": site.url.removesuffix(static_site.SUB_PATH), "quotaSize": 500_000}
    visitor.new_cdp_session(visitor.new_page()).send("Storage.overrideQuotaForOrigin", quota)
    files = Files(site, visitor)
    with static_site.SiteKernel(files, "modal", files.new_folder()) as kernel:
        kernel.run(SAVE)
        before = (kernel.folder / "kept.modal").read_bytes()
        assert "cannot write kept.modal: no space left" in kernel.run(SAVE + "l" * 900_000).error
        assert (kernel.folder / "kept.modal").read_bytes() == before
        assert kernel.folder.names() == ["kept.modal"]


@pytest.mark.exhaustive
def test_a_second_tab_on_one_notebook_is_asked_once_and_overwrites_nothing(site, visitor, open_notebook):
    second = SiteNotebook.open(site, visitor, lesson("modal"))
    first = open_notebook("modal", ["from the first tab"])
    first.wait_until_saved()
    second.replace_cells(["from the second tab"])
    second.page.locator(".jp-Dialog").get_by_role("button", name="Cancel").click()
    expect(second.page.get_by_role("alert").filter(has_text="was not saved")).to_be_visible()
    second.edit(0, "changed again")
    first.page.reload()
    expect(first.editor(0)).to_have_text("from the first tab")
    expect(second.page.locator(".jp-Dialog")).to_have_count(0)


def test_with_no_service_worker_cells_run_and_stop_and_the_rest_is_refused(visitor, open_notebook):
    visitor.add_init_script("delete Navigator.prototype.serviceWorker")  # as at an address with plain http
    notebook = open_notebook(
        "modal", [SAVE, SAMPLES["modal"].echo, "%limit off\n" + SAMPLES["modal"].endless]
    )
    expect(notebook.page.get_by_role("alert").filter(has_text="cannot ask for input")).to_be_visible()
    expect(notebook.run(0)).to_contain_text("cannot write kept.modal")
    expect(notebook.run(1)).not_to_contain_text("rror")
    notebook.start(2)
    expect(notebook.output(2)).to_contain_text("Running:")
    notebook.interrupt()
    expect(notebook.output(2)).to_contain_text("The state is kept")


def test_a_failed_download_and_then_a_crash_are_reported_and_got_over(site, visitor):
    site.withheld.append("pyodide.asm.wasm")
    notebook = SiteNotebook.open(site, visitor, lesson("modal"))
    notebook.replace_cells(["<> a b a", "a"])
    page = notebook.page
    expect(page.get_by_role("alert").filter(has_text="Modal could not be loaded")).to_be_visible()
    notebook.start(0)
    expect(notebook.output(0)).to_contain_text("404")

    site.withheld.clear()
    notebook.start(0)
    expect(page.locator(".motley-progress progress")).to_be_visible()
    expect(notebook.output(0).locator(".jp-OutputArea-output")).to_have_text("b")
    expect(page.locator(".motley-notices > *")).to_have_count(0)

    page.workers[-1].evaluate(SABOTAGE)
    notebook.start(1)
    expect(notebook.output(1)).to_contain_text("The kernel crashed")
    page.locator(".jp-Dialog").get_by_role("button", name="Ok").click()
    notebook.wait_until_idle()
    expect(notebook.result(1)).to_have_text("a")
