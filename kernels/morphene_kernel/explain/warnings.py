"""Notices about the state in which a program has ended."""

from collections.abc import Iterator

from morphene_kernel.runtime.commands import comment_end
from morphene_kernel.runtime.state import State


def after_run(state: State) -> Iterator[str]:
    """The machine ends the prelude's comments itself, so one that is still open is the program's own kind."""
    if comment_end(state):
        yield (
            "The program ends inside a comment, since one final newline is dropped, "
            "so the comment will take the next cell's first line too. Add an empty line to end it."
        )
