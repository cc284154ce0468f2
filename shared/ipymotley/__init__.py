"""What the Motley kernels share. From Python: `Session("modal").run("<> a b  a").text`."""

import logging
from typing import TYPE_CHECKING

from ipymotley.errors import ProgramError
from ipymotley.frontends.python import Result, Session

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

__all__ = ["ProgramError", "Result", "Session"]

# Bugs are logged here. A front decides who sees them, since a traceback must never reach a learner.
logging.getLogger("ipymotley").addHandler(logging.NullHandler())


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """Called by `%load_ext ipymotley`."""
    from ipymotley.frontends import ipython

    ipython.load(shell)
