"""What `%use` checks where a library starts and ends, since one machine runs the code on both sides."""

from ipymotley.errors import ProgramError
from ipymotley.record import STD, Library
from morphene_kernel.model.values import ROOT
from morphene_kernel.runtime.commands import comment_end, is_in_string
from morphene_kernel.runtime.state import State
from morphene_kernel.syntax.std import USED_BY_STD


def left_open(state: State) -> str | None:
    """Words such as "inside a string", if the text that comes next would not run as code."""
    if state.waiting and not state.unfinished:  # a paused program's arrow is discarded with its queue
        return f"with a `{state.waiting.glyph}` that waits for its body"
    if is_in_string(state):
        return "inside a string"
    return "inside a comment" if comment_end(state) else None


def check_start(state: State, library: Library) -> None:
    """Raise if the machine cannot go on to this library's code. `state.loading` is the one that ran last."""
    if old := next((each for each in state.libraries if each.key == library.key and each != library), None):
        # Its old rules would read its new text: in `,⇉⿵`, the `,` would run and not become the key.
        cell = old.used_by.cell_name
        raise ProgramError(
            f"{library.name} has changed since {cell} loaded it, and its old rules cannot be taken out",
            hint=f"Run {cell} again. In a console, use `%reset` and then `%use`.",
        )
    if how := left_open(state):
        before = state.loading.name if state.loading else "the program before it"
        message = f"cannot run {library.name}, since {before} ends {how}"
        raise ProgramError(message, hint="The library's text would not be read as code.")
    if library.key == STD:
        _check_start_of_std(state)


def _check_start_of_std(state: State) -> None:
    """`std` defines its own syntax as it goes, so it has to see each of its rules at once, and no others."""
    hint = "Put `%use std` before your own rules, or start afresh with `%reset`."
    if state.open[-1] is not ROOT or (state.running[-1] is not ROOT and not state.unfinished):
        raise ProgramError(
            "cannot load std while a context other than the root is running or open", hint=hint
        )
    for glyph in USED_BY_STD:
        if place := state.root_rules.find(glyph).place:
            raise ProgramError(f"cannot load std, since `{glyph}` has a rule, on {place.address}", hint=hint)


def ending_notice(state: State, library: Library, open_before: int) -> str | None:
    """What a library has left unfinished. `open_before` is the depth of *open* before it was loaded."""
    if how := left_open(state):
        return f"{library.name} ends {how}, so the next program goes on from there."
    if len(state.open) > open_before:
        return f"A `⿸` in {library.name} has no `⿹`, so new rules go into a context that is still open."
    return None
