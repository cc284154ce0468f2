"""The hub of docs/teaching.md, on loopback, with two users."""

import json
import os
import secrets
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import pytest
import requests
import websocket
from jupyter_client.session import Session

from support.kernel import PATIENCE
from support.ports import free_port

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt", reason="JupyterHub does not run on Windows"),
]

CONFIGURATION = Path(__file__).parents[1] / "docs" / "jupyterhub_config.py"
PASSWORD = secrets.token_hex(8)
# The hub would choose its users' ports among those that any other test may take meanwhile.
USERS_PORTS = """
def with_port(spawner):
    spawner.port = {}[spawner.user.name]
    hand_out_course(spawner)

c.Spawner.pre_spawn_hook = with_port
"""


def wait_until(ready):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(requests.ConnectionError):
            if ready():
                return
        time.sleep(0.2)
    raise TimeoutError("the hub hangs")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("hub")


@pytest.fixture(scope="module")
def hub(folder):
    public, inner, proxy = free_port(), free_port(), free_port()
    users = {"one": free_port(), "two": free_port()}
    (folder / CONFIGURATION.name).write_text(CONFIGURATION.read_text() + USERS_PORTS.format(users))
    command = [sys.executable, "-m", "jupyterhub", f"--port={public}", f"--JupyterHub.hub_port={inner}"]
    command += [f"--ConfigurableHTTPProxy.api_url=http://127.0.0.1:{proxy}", "--Spawner.args=--allow-root"]
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path, "CLASS_PASSWORD": PASSWORD, "CLASS_USERS": "one two"}
    process = subprocess.Popen(command, cwd=folder, env=environment)
    try:
        url = f"http://127.0.0.1:{public}"
        wait_until(lambda: process.poll() is not None or requests.get(f"{url}/hub/login").ok)
        yield url
    finally:
        process.terminate()
        process.wait(PATIENCE)


def log_in(hub, name, password):
    browser = requests.Session()
    browser.get(f"{hub}/hub/login")
    form = {"username": name, "password": password, "_xsrf": browser.cookies["_xsrf"]}
    return browser, browser.post(f"{hub}/hub/login", form)


class Student:
    """Logs in by the form, and starts a Modal kernel."""

    def __init__(self, hub, name):
        self.browser, _ = log_in(hub, name, PASSWORD)
        home = f"{hub}/user/{name}"
        wait_until(lambda: self.browser.get(f"{home}/tree").url.startswith(f"{home}/tree"))
        self.browser.headers["X-XSRFToken"] = self.browser.cookies.get("_xsrf", path=f"/user/{name}/")
        started = self.browser.post(f"{home}/api/kernels", json={"name": "modal"})
        self.kernel = f"{home}/api/kernels/{started.json()['id']}"

    def run(self, code):
        """The cell's result, or the empty text."""
        headers = self.browser.prepare_request(requests.Request("GET", self.kernel)).headers
        url = f"ws{self.kernel.removeprefix('http')}/channels?_xsrf={headers['X-XSRFToken']}"
        request = Session().msg("execute_request", {"code": code, "silent": False})
        with closing(websocket.create_connection(url, PATIENCE, cookie=headers["Cookie"])) as channels:
            channels.send(json.dumps({**request, "channel": "shell"}, default=str))
            result = ""
            while True:
                message = json.loads(channels.recv())
                if message["msg_type"] == "execute_result":
                    result = message["content"]["data"]["text/plain"]
                is_ours = message["parent_header"].get("msg_id") == request["msg_id"]
                if is_ours and message["content"].get("execution_state") == "idle":
                    return result


@pytest.fixture(scope="module")
def students(hub):
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda name: Student(hub, name), ["one", "two"]))


def test_each_user_has_a_state_of_their_own(students):
    one, two = students
    one.run("<> pet cat")
    assert two.run("pet") == "pet"
    two.run("<> pet owl")
    assert (one.run("pet"), two.run("pet")) == ("cat", "owl")


def test_each_user_has_a_folder_with_the_course(students, folder):
    students[0].run("%save mine.modal\n<> a b")
    assert [file.parent.name for file in folder.glob("homes/*/mine.modal")] == ["one"]
    assert len(list(folder.glob("homes/*/modal/1-rules.ipynb"))) == 2


def test_only_the_class_can_log_in(hub):
    assert log_in(hub, "one", "not the password")[1].status_code == 403
    assert log_in(hub, "three", PASSWORD)[1].status_code == 403
