import secrets

import pytest

from page.author import Author
from support.browser import write_notebook


@pytest.fixture(scope="module")
def authors(browser, server):
    """`authors("lab")` is a notebook that a module's tests share, since an application is slow to load."""
    opened = {}

    def author(app):
        if app not in opened:
            name = f"page-{secrets.token_hex(4)}.ipynb"
            write_notebook(server.folder / name, "modal", [""])
            opened[app] = Author(browser, server, name, app=app, width=2100)  # for two whole toolbars
        return opened[app]

    yield author
    for each in opened.values():
        each.close()
