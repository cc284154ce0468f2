"""What the commands of `motley` share in reading their arguments."""

from ipymotley.errors import ProgramError
from ipymotley.frontends.python import Session


class WrongCall(Exception):
    """A mistake on the command line, rather than in the program."""


def set_limit(session: Session, text: str) -> None:
    """Carry out one `--limit`."""
    words = text.replace("=", " ").split()
    try:
        if not words:
            raise ProgramError("nothing to set")
        session.run(" ".join(["%limit", *words]))
    except ProgramError:
        names = ", ".join(session.host.settings.limits)
        raise WrongCall(f"--limit expected N, NAME=N or off, but found `{text}` (names: {names})") from None
