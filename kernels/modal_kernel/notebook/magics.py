"""Modal's own magics."""

from dataclasses import replace

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.magic import Cell, MagicCall, Role, magic
from modal_kernel.explain import pictures
from modal_kernel.model.dialects import DIALECTS, MODAL_2024
from modal_kernel.notebook import views
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import parse


@magic("%rules", Role.REPORT, reads_history=True)
def rules(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """List the rules, oldest first, with how often each has fired."""
    machine = cell.machine
    cell.show(views.rules_table(machine, list(machine.rule_set.in_force(machine.chosen_dialect))))


@magic("%why", Role.REPORT)
def why(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """Show where each rule comes nearest to matching the last tape, and the first part that differs."""
    from modal_kernel.explain.why import why

    cell.show(why(cell.machine))


@magic("%viewport", Role.REPORT)
def viewport(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """Show the viewport."""
    if not (cell.ran and cell.machine.devices.viewport.drawn):  # then the cell has just shown it
        cell.show(pictures.viewport(cell.machine.devices.viewport.snapshot()))


@magic("%event EVENT", Role.RESUME)
def event(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """Send an event, such as `(Move (3 4 1))`, to this cell's program, or else to the one that is waiting."""
    if cell.has_program and cell.machine.chosen_dialect is not MODAL_2024:
        raise ProgramError("found `%event` in the 2026 dialect, which has no events", call.place)
    place = call.place
    cell.host.settings.check("tape", len(cell.plan.options.get("events", "")) + len(call.text), place)
    line = " " * (place.offset - place.source.text.rfind("\n", 0, place.offset) - 1) + call.text
    events = parse(replace(place.source, text=line, first_line=place.line))
    if not all(type(item) is tuple for item in events):
        raise call.wrong("an event in parentheses, such as `(Key (0 a))`")
    if cell.has_program:
        cell.plan.options["events"] = f"{cell.plan.options.get('events', '')} {call.text}"
    elif cell.machine.deliver(events):
        cell.plan.resumes = True
    else:
        cell.host.notice("No program is waiting for an event, so it went nowhere.")


@magic("%dialect [2024 or 2026]", Role.COMMAND)
def dialect(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """From now on, read programs as the Modal of that year. Alone, it says which dialect is in force."""
    before = cell.machine.chosen_dialect
    if not call.text:
        cell.show(markup.remark(f"The {before.name} dialect is in force."))
    elif call.text not in DIALECTS:
        raise call.wrong("`2024` or `2026`")
    else:
        cell.host.settings = cell.host.settings.with_choice("dialect", call.text)
        if call.text != before.name and (sentence := views.unused_rules(cell.machine)):
            cell.host.notice(sentence)


MAGICS = (rules, why, viewport, event, dialect)
