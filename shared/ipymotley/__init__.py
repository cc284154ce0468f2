"""What the Motley kernels share. From Python: `Session("modal").run("<> a b  a").text`."""

from typing import TYPE_CHECKING

from ipymotley.errors import ProgramError
from ipymotley.result import Result
from ipymotley.session import Session

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

__all__ = ["ProgramError", "Result", "Session"]


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """Called by `%load_ext ipymotley`."""
    from ipymotley import extension

    extension.load(shell)
