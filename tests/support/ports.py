"""Loopback ports for the servers and kernels that tests start.

Seconds can pass between choosing a port and listening on it. So these lie below the ports that the system
hands to whoever asks for any, and each of pytest's workers has a range of its own.
"""

import itertools
import os
import secrets
import socket

FIRST, WIDTH, RANGES = 12000, 2000, 10
_turns = itertools.count(secrets.randbelow(WIDTH))  # two test runs on one machine start apart


def free_port():
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw")) % RANGES
    for _ in range(WIDTH):
        port = FIRST + worker * WIDTH + next(_turns) % WIDTH
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        return port
    raise OSError("every port of this worker's range is in use")
