"""Modal, as the session sees it."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language, RuleCount, Stepper
from ipymotley.magic import Cell
from ipymotley.output import Output
from ipymotley.source import Source
from modal_kernel.explain import pictures
from modal_kernel.explain.hints import hints
from modal_kernel.explain.warnings import warnings
from modal_kernel.model.dialects import MODAL_2024
from modal_kernel.model.items import LINE_END, same, spelled
from modal_kernel.notebook import editing, law_magics, magics, views
from modal_kernel.notebook.changes import ModalChanges
from modal_kernel.notebook.saving import SAVERS
from modal_kernel.runtime.limits import LIMITS
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.comments import comments
from modal_kernel.syntax.parser import TOKEN, parse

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

Rules and the viewport last from cell to cell, and running a cell again replaces its rules. `%why` says why
no rule matched, `%calls` what each call turned into, and `%paths` whether the order of the steps matters.
`%use std` gives logic, numbers and lists. `%law` tests rules on many inputs, and `%lint` looks for mistakes.
Tab completes a word, and Shift+Tab shows the rules that use it. This is the Modal of 2024. For programs
from the language's home page of today, start with `%dialect 2026`.
"""


class Modal(Language[ModalMachine]):
    """See `Language`."""

    name = "modal"
    title = "Modal"
    endings = (".modal",)
    guide = GUIDE
    credit = "wryl and Devine Lu Linvega"
    link = "https://wiki.xxiivv.com/site/modal"
    limits = LIMITS
    magics = (
        magics.rules,
        magics.why,
        magics.paths,
        magics.lint,
        *law_magics.ALL,
        magics.viewport,
        magics.event,
        magics.dialect,
    )
    savers = SAVERS
    changes = ModalChanges()
    counts_code_points = True
    std = Path(__file__).with_name("std.modal")
    call_name = "WORD"
    other_steps = "Definitions, lambdas and other steps"

    def machine(self, host: Host) -> ModalMachine:
        return ModalMachine(host)

    def stepper(self, machine: ModalMachine) -> Stepper[ModalMachine]:
        from modal_kernel.explain.steps.stepper import ModalStepper

        return ModalStepper(machine)

    def comments(self, program: Draft) -> Iterable[tuple[int, int]]:
        return comments(program.text, is_2026=program.options.get("dialect") == "2026")

    def hints(self, machine: ModalMachine, source: Source, options: Mapping[str, str]) -> Iterable[str]:
        return hints(source, machine.chosen_dialect, machine.host.front.terminal)

    def warnings(self, machine: ModalMachine) -> Iterable[str]:
        return warnings(machine)

    def rule_counts(self, machine: ModalMachine) -> Iterable[RuleCount]:
        from modal_kernel.explain.steps.profile import rule_counts

        return rule_counts(machine)

    def displays(self, machine: ModalMachine) -> Iterable[Output]:
        if machine.devices.viewport.drawn and not machine.began_to_wait:  # that gets a canvas instead
            yield pictures.viewport(machine.devices.viewport.snapshot())

    def result(self, machine: ModalMachine, text: str) -> Output | None:
        return views.result(machine, text)

    def after_run(self, cell: Cell[ModalMachine]) -> None:
        waiting = cell.machine.waiting
        if not waiting or waiting.program is not cell.machine.program:
            return
        if cell.host.front.terminal:
            cell.host.notice("The program waits for an event, which only a notebook can send.")
        else:
            from modal_kernel.notebook.live import show_canvas

            show_canvas(cell)

    def state(self, machine: ModalMachine) -> Iterable[Output]:
        return views.state(machine)

    def canonical(self, text: str) -> str:
        return spelled(TOKEN[MODAL_2024].findall(text))

    def is_expected(self, machine: ModalMachine, expected: str) -> bool:
        if not machine.dialect.has_numerals:
            return super().is_expected(machine, expected)
        try:
            wanted = parse(Source(expected), machine.dialect, partial(machine.host.settings.check, "tape"))
        except ProgramError:
            return False
        return same(tuple(item for item in wanted if item is not LINE_END), machine.tape())

    def difference(self, machine: ModalMachine, expected: str) -> Output | None:
        from modal_kernel.explain.difference import difference

        return difference(machine, expected)

    def diagnose(self, machine: ModalMachine, expected: str) -> Iterable[str]:
        from modal_kernel.explain.causes import diagnose

        return diagnose(machine, expected)

    def complete(self, machine: ModalMachine, draft: Draft) -> Completions:
        return editing.complete(machine, draft)

    def inspect(self, machine: ModalMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft)

    def image(self, machine: ModalMachine) -> "Image":
        return pictures.image(machine.devices.viewport.snapshot())
