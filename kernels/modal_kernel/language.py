"""Modal, as the session sees it."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language, Stepper
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.settings import Limit, step_limit
from modal_kernel import editing, magics, views
from modal_kernel.items import spelled
from modal_kernel.machine import ModalMachine
from modal_kernel.notebook.changes import ModalChanges
from modal_kernel.syntax import TOKEN

if TYPE_CHECKING:
    from PIL.Image import Image

GUIDE = """
A Modal program is a tape of words and trees. Rules rewrite it, always at the leftmost place where one
matches, until none does. What is left is the cell's result.

    <> (pair ?x ?y) (?x and ?y)      define a rule: what it matches, what it writes
    pair salt (black pepper)         gives: salt and (black pepper)
    >< (pair ?x ?y)                  take the rule away
    ?((?a ?b) (?b ?a)) 1 2           a lambda: a rule that is tried once, right here

A register is `?` and one character, and binds one word or tree. Five are special when written: `?:`
prints or sends to a device, `?~` reads, `?.` unpacks, `?^` joins, and `?*` explodes into a list.

    <> (say ?:) ?:                   say (hi\\n) prints hi
    <> (calc ?0 ?: ?1) ?:            calc 6 * 7 gives 42
    <> (dot ?0 ?1 ?2 ?:) ?:          dot 9 9 #ff8800 pixel draws
    <> (next ?~) (got ?~)            next Any waits for the mouse, a key or a tick

Rules and the viewport last from cell to cell, and running a cell again replaces its rules. Tab completes
a word, and Shift+Tab shows the rules that use it.
"""


class Modal(Language[ModalMachine]):
    name = "modal"
    title = "Modal"
    endings = (".modal",)
    guide = GUIDE
    credit = "wryl and Devine Lu Linvega"
    link = "https://wiki.xxiivv.com/site/modal"
    limits = (
        step_limit(10_000_000),
        Limit("tape", 4_000_000, "characters on the tape"),
        Limit("rules", 100_000, "rules"),
        Limit("digits", 20_000, "digits in a number"),
        Limit("viewport", 2048 * 2048, "pixels in the viewport"),
    )
    magics = (magics.rules, magics.why, magics.viewport, magics.event)
    savers = {  # noqa: RUF012
        ".modal": views.rules_source,
        ".png": lambda machine: views.picture(machine.devices.viewport.snapshot(), factor=1, effort=6).data,
    }
    changes = ModalChanges()
    rewinds = False
    counts_code_points = True

    def machine(self, host: Host) -> ModalMachine:
        return ModalMachine(host)

    def stepper(self, machine: ModalMachine) -> Stepper[ModalMachine]:
        from modal_kernel.stepper import ModalStepper

        return ModalStepper(machine)

    def displays(self, machine: ModalMachine) -> Iterable[Output]:
        if machine.devices.viewport.drawn and not machine.is_new_wait:
            yield views.viewport(machine.devices.viewport.snapshot())

    def after_run(self, cell: Cell[ModalMachine]) -> None:
        machine = cell.machine
        if machine.is_new_wait and cell.host.front.terminal:
            cell.host.notice("The program waits for an event, which only a notebook can send.")
        elif machine.is_new_wait:
            from modal_kernel.live import show_canvas

            show_canvas(cell)
        machine.is_new_wait = False

    def state(self, machine: ModalMachine) -> Iterable[Output]:
        return views.state(machine)

    def canonical(self, text: str) -> str:
        return spelled(TOKEN.findall(text))

    def complete(self, machine: ModalMachine, draft: Draft) -> Completions:
        return editing.complete(machine, draft)

    def inspect(self, machine: ModalMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft)

    def image(self, machine: ModalMachine) -> "Image":
        return views.image(machine.devices.viewport.snapshot())
