"""What the Motley kernels share. From Python: `Session("modal").run("<> a b  a").text`."""

from typing import TYPE_CHECKING

from ipymotley.errors import ProgramError
from ipymotley.frontends.python import Result
from ipymotley.session.core import Session

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

__all__ = ["ProgramError", "Result", "Session"]


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """Called by `%load_ext ipymotley`."""
    from ipymotley.frontends import ipython

    extension.load(shell)
