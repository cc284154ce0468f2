"""A hub for a class whose members trust each other. See teaching.md."""

import os
import subprocess
from pathlib import Path

c = get_config()  # noqa: F821

HOMES = Path("homes").resolve()

c.JupyterHub.ip = "127.0.0.1"
c.JupyterHub.authenticator_class = "shared-password"
c.SharedPasswordAuthenticator.user_password = os.environ["CLASS_PASSWORD"]
c.Authenticator.allowed_users = set(os.environ["CLASS_USERS"].split())

# Each user gets a server and a folder, but they all run under the hub's own account.
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = str(HOMES / "{username}")
c.Spawner.default_url = "/tree"
c.Spawner.http_timeout = 120  # a whole class logs in at once


def hand_out_course(spawner):
    subprocess.run(["motley", "course", HOMES / spawner.user.name], check=True)


c.Spawner.pre_spawn_hook = hand_out_course
