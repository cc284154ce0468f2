"""Modal's own magics."""

from dataclasses import replace

from ipymotley.magic import Cell, MagicCall, Role, magic
from modal_kernel import views
from modal_kernel.machine import ModalMachine
from modal_kernel.syntax import parse


@magic("%rules", Role.REPORT, reads_history=True)
def rules(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """List the rules, oldest first, with how often each has fired."""
    cell.show(views.rules_table(cell.machine, list(cell.machine.book.in_force())))


@magic("%why", Role.REPORT)
def why(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """Show where each rule comes nearest to matching the last tape, and the first part that differs."""
    from modal_kernel.why import why

    cell.show(why(cell.machine))


@magic("%viewport", Role.REPORT)
def viewport(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """Show the viewport."""
    if not (cell.ran and cell.machine.devices.viewport.drawn):  # then the cell has just shown it
        cell.show(views.viewport(cell.machine.devices.viewport.snapshot()))


@magic("%event EVENT", Role.RESUME)
def event(cell: Cell[ModalMachine], call: MagicCall) -> None:
    """Send an event, such as `(Move (3 4 1))`, to this cell's program, or else to the one that is waiting."""
    place = call.place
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
