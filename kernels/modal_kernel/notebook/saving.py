"""The files that `%save` writes."""

from modal_kernel.explain import pictures
from modal_kernel.explain.notation import Notation
from modal_kernel.runtime.machine import ModalMachine


def rules_source(machine: ModalMachine) -> bytes:
    """A program that defines the chosen dialect's rules again, in their order."""
    settings, dialect = machine.host.settings, machine.chosen_dialect
    notation, lines = Notation(dialect), []
    for _, rule in machine.rule_set.in_force(dialect):
        # Shared trees can make the text of a right side far longer than memory.
        lines.append(notation.rule(rule, settings.limit("tape")) + "\n")
        settings.check("tape", len(lines[-1]))
    return "".join(lines).encode()


def viewport_png(machine: ModalMachine) -> bytes:
    """The viewport, pixel for pixel."""
    return pictures.picture(machine.devices.viewport.snapshot(), factor=1, effort=6).data


SAVERS = {".modal": rules_source, ".png": viewport_png}
