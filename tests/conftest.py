import os
import secrets
import shutil
from contextlib import ExitStack
from functools import cache

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no clock. MOTLEY_EXAMPLES=20000 searches further, at random.
_examples = os.environ.get("MOTLEY_EXAMPLES")
settings.register_profile(
    "motley",
    derandomize=not _examples,
    max_examples=int(_examples or 75),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("motley"), max_examples=15)
SLOW_FIXTURES = {"browser", "server"}
SLOW_MARKS = {"downloads", "slow"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out browsers, servers and the network")


def pytest_configure(config):
    settings.load_profile("quick" if config.getoption("--quick") else "motley")


def pytest_collection_modifyitems(config, items):
    def is_slow(item):
        marks = {mark.name for mark in item.iter_markers()}
        return marks & SLOW_MARKS or SLOW_FIXTURES & set(item.fixturenames)

    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=list(filter(is_slow, items)))
        items[:] = [item for item in items if not is_slow(item)]


@pytest.fixture(scope="module")
def kernels(tmp_path_factory):
    """`kernels("modal")` is a kernel process that a module's tests share."""
    from support.kernel import Kernel

    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(Kernel(name, tmp_path_factory.mktemp(name))))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    from support.browser import serving

    with serving(tmp_path_factory.mktemp("jupyter")) as server:
        yield server


# Playwright keeps an event loop running, which would trip any later test that starts its own.
@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        reason = "browser tests need `chromium` on the PATH"
        pytest.fail(reason) if os.environ.get("MOTLEY_REQUIRE_BROWSER") else pytest.skip(reason)
    from support.browser import chromium

    with chromium() as browser:
        yield browser


@pytest.fixture
def open_notebook(browser, server):
    """`open_notebook("modal", ["<> a b", "a"])` makes a notebook of these cells, and opens it."""
    from support.browser import Notebook, write_notebook

    opened = []

    def open_one(kernel, cells, **options):
        name = f"{kernel}-{secrets.token_hex(4)}.ipynb"
        write_notebook(server.folder / name, kernel, cells)
        opened.append(Notebook(browser, server, name, **options))
        return opened[-1]

    yield open_one
    for notebook in opened:
        notebook.close()
