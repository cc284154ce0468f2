"""What the Motley kernels share. From Python: `Session("modal").run("<> a b  a").text`."""

from ipymotley.errors import ProgramError
from ipymotley.session import Session

__all__ = ["ProgramError", "Session"]
