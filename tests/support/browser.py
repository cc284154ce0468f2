"""A real Jupyter server on loopback, and a notebook open in Chromium."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

from support.ports import free_port

PATIENCE = 90  # seconds, only against a hang
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},  # so that the page's colour scheme picks the theme
}
UNUSED_PAGE_EXTENSIONS = ["@jupyter/nbgrader", "jupyterlab-jupytext"]
UNUSED_SERVER_EXTENSIONS = [
    "jupyterlab_jupytext",
    "nbgrader.server_extensions.assignment_list",
    "nbgrader.server_extensions.course_list",
    "nbgrader.server_extensions.formgrader",
    "nbgrader.server_extensions.validate_assignment",
]
expect.set_options(timeout=PATIENCE * 1000)


@dataclass
class Server:
    url: str
    token: str
    folder: Path


@contextmanager
def serving(home, folder=None, windowing="none"):
    """Serves `folder`, and keeps its settings and records in `home`. By default every cell is drawn."""
    home = Path(home)
    folder = Path(folder or home / "work")
    folder.mkdir(parents=True, exist_ok=True)
    for plugin, values in (SETTINGS | {"notebook-extension/tracker": {"windowingMode": windowing}}).items():
        file = home / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    _turn_off_extensions(home / "config")
    places = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
    }
    token = secrets.token_hex(16)
    environment = {
        **os.environ,
        "JUPYTER_TOKEN": token,
        **{key: str(home / name) for key, name in places.items()},
    }
    command = [sys.executable, "-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += [f"--port={free_port()}", "--LabApp.extension_manager=readonly"]
    command += ["--expose-app-in-browser", "--LabApp.expose_app_in_browser=True"]
    with (home / "server.log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        try:
            yield Server(_address(home, process), token, folder)
        finally:
            _stop(process)


def _stop(process):
    """Jupyter sometimes shuts its kernels down and then never exits, so it gets only a few seconds."""
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(5)
    process.kill()
    process.wait()


def _turn_off_extensions(folder):
    """Those that only the tests of other tools install. Users lack them, and they slow down every page."""
    (folder / "labconfig").mkdir(parents=True, exist_ok=True)
    page = {"disabledExtensions": dict.fromkeys(UNUSED_PAGE_EXTENSIONS, True)}
    (folder / "labconfig" / "page_config.json").write_text(json.dumps(page))
    server = {"ServerApp": {"jpserver_extensions": dict.fromkeys(UNUSED_SERVER_EXTENSIONS, False)}}
    (folder / "jupyter_server_config.json").write_text(json.dumps(server))


def _address(home, process):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline and process.poll() is None:
        if "is running at" in (home / "server.log").read_text():
            for file in (home / "runtime").glob("jpserver-*.json"):
                with suppress(ValueError):  # it may be half written
                    return json.loads(file.read_text())["url"]
        time.sleep(0.1)
    raise RuntimeError("the server did not start:\n" + (home / "server.log").read_text())


def find_chromium():
    """The program's path, or None. The headless shell comes first, since it opens a page faster."""
    return shutil.which("chromium-headless-shell") or shutil.which("chromium")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        yield browser
        browser.close()


def write_notebook(path, kernel, cells):
    spec = {"name": kernel, "display_name": kernel}
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = spec
    nbformat.write(notebook, path)


class Notebook:
    """An open notebook. `app` is "notebooks" for Jupyter Notebook, or "lab". Cells count from 0."""

    def __init__(self, browser, server, name, app="notebooks", theme="light", height=1200, width=1100):
        self.server, self.name = server, name
        self.context = browser.new_context(viewport={"width": width, "height": height}, color_scheme=theme)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.page = self.context.new_page()
        route = f"lab/workspaces/{secrets.token_hex(4)}/tree" if app == "lab" else app
        self.page.goto(f"{server.url}{route}/{name}?token={server.token}")
        self.wait_until_idle()

    def close(self):
        self.page.evaluate("name => window.jupyterapp.serviceManager.sessions.stopIfNeeded(name)", self.name)
        self.context.close()

    def wait_until_idle(self):
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        self.page.wait_for_function(
            f"{kernel}?.status === 'idle' && {kernel}.connectionStatus === 'connected'"
        )

    def command(self, name):
        """Run one of Jupyter's commands, as its menu item would."""
        self.page.evaluate("name => { window.jupyterapp.commands.execute(name) }", name)

    def cell(self, index):
        return self.page.locator(".jp-Notebook .jp-Cell").nth(index)

    def editor(self, index):
        return self.cell(index).locator(".cm-content")

    def output(self, index):
        return self.cell(index).locator(".jp-OutputArea").first

    def edit(self, index, code):
        self.editor(index).click()
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.insert_text(code)

    def start(self, index):
        self.editor(index).click()
        self.page.keyboard.press("ControlOrMeta+Enter")

    def run(self, index):
        """Run a cell, wait for its end, and give its output area."""
        prompt = self.cell(index).locator(".jp-InputPrompt")
        before = prompt.inner_text()
        self.start(index)
        expect(prompt).not_to_have_text(before)
        expect(prompt).to_have_text(re.compile(r"\[\d+\]"))
        self.wait_until_idle()
        return self.output(index)

    def interrupt(self):
        self.page.locator("[data-command='notebook:interrupt-kernel']").first.click()

    def screenshot(self, path, theme=None):
        """The window, after a change to the "light" or "dark" theme if one is named."""
        if theme:
            self.page.emulate_media(color_scheme=theme)
            expect(self.page.locator("body")).to_have_attribute(
                "data-jp-theme-light", str(theme == "light").lower()
            )
            expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)
        self.page.screenshot(path=path)
