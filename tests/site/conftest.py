"""`make test-site` runs these tests. Each fails if the browser asks for anything that is not on the site."""

import os
from pathlib import Path

import pytest

from support import static_site


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The folder of a site with the course: the one that `make` has built, or else a new one."""
    if folder := os.environ.get("MOTLEY_SITE"):
        return Path(folder).resolve()
    folder = tmp_path_factory.mktemp("site")
    done = static_site.build(folder)
    assert not done.returncode, done.stderr
    return folder


@pytest.fixture
def site(built):
    with static_site.hosting(built) as site:
        yield site


@pytest.fixture
def visitor(site, browser):
    with site.visitor(browser) as context:
        yield context


@pytest.fixture
def open_notebook(site, visitor):
    """`open_notebook("modal", ["<> a b", "a"])` opens a lesson, and puts these cells in place of its own."""

    def open_one(kernel, cells, app="notebooks"):
        notebook = static_site.SiteNotebook.open(site, visitor, static_site.lesson(kernel), app)
        notebook.replace_cells(cells)
        notebook.wait_until_idle()
        return notebook

    return open_one
