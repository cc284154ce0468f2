"""The magics that only morphene has."""

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.magic import Cell, MagicCall, Role, magic
from morphene_kernel.explain import descriptions
from morphene_kernel.notebook import views
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.words import plain
from morphene_kernel.syntax.prelude import PRELUDE, is_from_prelude


@magic("%keys", Role.VIEW)
def keys(cell: Cell[MorpheneMachine], call: MagicCall[None]) -> None:
    """List every command: its glyph, the name that Tab turns into it, and its meaning."""
    cell.show(views.keys())


@magic("%prelude", Role.PROGRAM, option="prelude")
def prelude(cell: Cell[MorpheneMachine], call: MagicCall[None]) -> None:
    """Define strings in either quote and comments that start with `;`, and make white space do nothing."""
    state = cell.machine.state
    rules = [state.rules.find(character) for character in PRELUDE.text]
    # Run twice, it would be read by its own rules.
    if PRELUDE in cell.plan.sources or any(map(is_from_prelude, rules)):
        cell.show(markup.remark("The prelude is already defined."))
        return
    hint = "Put it before your own rules, or start afresh with `%reset`."
    place = call.place.source.place(call.place.source.text.rindex("%", 0, call.place.offset), 8)
    if state.waiting and not state.unfinished:
        message = f"%prelude found a `{state.waiting.glyph}` that waits for its body; expected none"
        raise ProgramError(message, place, hint)
    if rule := next((rule for rule in rules if rule.number > 0), None):
        found = plain(descriptions.definition(rule))
        message = f"%prelude found the rule {found}; expected its characters undefined"
        raise ProgramError(message, place, hint)
    cell.plan.sources.append(PRELUDE)
