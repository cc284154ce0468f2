"""The magics that only morphene has."""

from ipymotley import markup
from ipymotley.arguments import TEXT_OR_JSON_STRING, optional
from ipymotley.errors import ProgramError
from ipymotley.magic import Cell, MagicCall, Role, magic
from morphene_kernel.explain import descriptions
from morphene_kernel.explain.names import ContextNames
from morphene_kernel.notebook import views
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.syntax.prelude import PRELUDE, is_from_prelude


@magic("%keys", Role.VIEW)
def keys(cell: Cell[MorpheneMachine], call: MagicCall[None]) -> None:
    """List every command: its glyph, the name that Tab turns into it, and its meaning."""
    cell.show(views.keys())


@magic("%why [KEY]", Role.REPORT, optional(TEXT_OR_JSON_STRING))
def why(cell: Cell[MorpheneMachine], call: MagicCall[str | None]) -> None:
    """Show the rule that a key would run now, where it was defined, and the rules that it hides.

    Write a space as `" "`. With no key, show what the last program left open, and its rules that never fired.
    """
    from morphene_kernel.explain.why import why_key, why_last_run

    machine = cell.last_attempt(only_if_failed=call.value is not None)
    cell.show(why_last_run(machine) if call.value is None else why_key(machine.state, call.value))


@magic("%rules [KEY]", Role.REPORT, optional(TEXT_OR_JSON_STRING), reads_history=True)
def rules(cell: Cell[MorpheneMachine], call: MagicCall[str | None]) -> None:
    """List the rules, oldest first, with how often each has fired.

    A key picks out the rules whose key starts with it, and those whose body has it.
    """
    from morphene_kernel.explain.rule_list import rule_list

    cell.show(rule_list(cell.machine.state, call.value))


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
        found = descriptions.with_place(rule, ContextNames(state))
        message = f"%prelude found {found}; expected its characters undefined"
        raise ProgramError(message, place, hint)
    cell.plan.sources.append(PRELUDE)
