"""Runs JupyterLite's own builder, with the settings of this site."""

import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from motley_site.steps import BuildError, run

START_PAGE = "start.ipynb"
APPS = ("notebooks", "tree", "edit", "consoles", "lab")
STORAGE = ["asyncStorage", "memoryStorageDriver"]  # IndexedDB; without it the page warns and keeps nothing
CONFIG = {
    "appName": "Motley",
    "showLoadingIndicator": True,
    "exposeAppInBrowser": True,  # as `window.jupyterapp`, for the tests
    "enableMemoryStorage": True,
    "contentsStorageDrivers": STORAGE,
    "settingsStorageDrivers": STORAGE,
    "workspacesStorageDrivers": STORAGE,
    "disabledExtensions": [
        # The site's extension replaces these two.
        "@jupyterlite/application-extension:service-worker-manager",
        "@jupyterlab/notebook-extension:cell-executor",
        "@jupyter-notebook/notebook-extension:tab-icon",  # its icons come from a Jupyter server
    ],
    "settingsOverrides": {
        "@jupyterlab/docmanager-extension:plugin": {"autosave": False},  # the site's extension does it
        "@jupyterlab/apputils-extension:themes": {"adaptive-theme": True},
    },
}


def build(site: Path, scratch: Path, notebooks: Path, extensions: Iterable[Path], ours: Any) -> None:
    """Write the app to `site`. The site's extension gets `ours` as the page's option `motley`."""
    scratch.mkdir()
    config = {"jupyter-lite-schema-version": 0, "jupyter-config-data": CONFIG | {"motley": ours}}
    (scratch / "jupyter-lite.json").write_text(json.dumps(config))
    options = {
        "output_dir": str(site),
        "contents": [str(notebooks)],
        "apps": APPS,
        "federated_extensions": list(map(str, extensions)),
        "ignore_sys_prefix": True,
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
        "ignore_contents": [r"/\."],  # only what is hidden; the default would drop a folder named `lib`
    }
    (scratch / "jupyter_lite_config.json").write_text(json.dumps({"LiteBuildConfig": options}))
    run(sys.executable, "-m", "jupyterlite_core", "build", folder=scratch)
    has_start_page = (notebooks / START_PAGE).exists()
    _redirect(site / "index.html", f"notebooks/index.html?path={START_PAGE}" if has_start_page else "tree/")


def _redirect(page: Path, address: str) -> None:
    """JupyterLite's front page opens JupyterLab. The rest of it has to stay, since every app reads it."""
    script = f"<script>location.replace({json.dumps(address)});</script>"
    text, count = re.subn(r'<script type="module">.*?</script>', script, page.read_text("utf-8"), flags=re.S)
    if count != 1:
        raise BuildError(f"JupyterLite's {page.name} has changed, so it cannot be made to open {address}.")
    page.write_text(text, "utf-8")
