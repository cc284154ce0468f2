import os
import secrets
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The same examples on every run, and no clock. MOTLEY_EXAMPLES=20000 searches further, at random.
_examples = os.environ.get("MOTLEY_EXAMPLES")
settings.register_profile(
    "all",
    derandomize=not _examples,
    max_examples=int(_examples or 75),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("usual", settings.get_profile("all"), max_examples=int(_examples or 50))
settings.register_profile("quick", settings.get_profile("all"), max_examples=10)
SLOW_FIXTURES = {"browser", "server"}
SLOW_MARKS = {"downloads", "slow"}

TESTS = Path(__file__).parent
_hidden = str(TESTS / "support" / "hidden")
sys.path.insert(0, _hidden)
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [_hidden, os.environ.get("PYTHONPATH")]))
pytest.register_assert_rewrite("support.cases")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out slow tests and the network")
    parser.addoption("--all", action="store_true", help="also run the tests that are marked `exhaustive`")


def pytest_configure(config):
    if config.getoption("--quick"):
        settings.load_profile("quick")
    elif config.getoption("--all"):
        settings.load_profile("all")
    else:
        settings.load_profile("usual")


def pytest_ignore_collect(collection_path):
    """The site's tests need a site, so they run only if there is one or if they are named."""
    if collection_path == TESTS / "site" and not os.environ.get("MOTLEY_SITE"):
        return True
    return None


def is_slow(item):
    return any(map(item.get_closest_marker, SLOW_MARKS)) or not SLOW_FIXTURES.isdisjoint(item.fixturenames)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    def is_left_out(item):
        if item.get_closest_marker("exhaustive") and not config.getoption("--all"):
            return True
        return config.getoption("--quick") and is_slow(item)

    config.hook.pytest_deselected(items=list(filter(is_left_out, items)))
    items[:] = [item for item in items if not is_left_out(item)]

    # Workers take whole files in this order. With the short ones last, they all finish together.
    in_a_browser = {item.path for item in items if "browser" in item.fixturenames}
    slow = {item.path for item in items if is_slow(item)}
    items.sort(key=lambda item: (item.path not in in_a_browser, item.path not in slow))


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
    from support.browser import chromium, find_chromium

    if not find_chromium():
        reason = "browser tests need `chromium` or `chromium-headless-shell` on the PATH"
        pytest.fail(reason) if os.environ.get("MOTLEY_REQUIRE_BROWSER") else pytest.skip(reason)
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
