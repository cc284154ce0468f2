"""Modal's own magics."""

import re
from dataclasses import replace
from typing import Any

from ipymotley import markup
from ipymotley.arguments import one_of, optional
from ipymotley.errors import ProgramError
from ipymotley.explain.spelling import closest
from ipymotley.magic import Argument, Cell, MagicCall, Role, magic
from ipymotley.source import shorten
from modal_kernel.explain import pictures
from modal_kernel.model.dialects import DIALECTS, MODAL_2024, Dialect
from modal_kernel.model.items import Items
from modal_kernel.model.rules import Rank, Rule
from modal_kernel.notebook import views
from modal_kernel.runtime.machine import ModalMachine
from modal_kernel.syntax.parser import parse


def _word(call: MagicCall[Any]) -> str:
    if re.search(r"[\s()]", call.text):
        raise call.wrong("one word, or a rule's number")
    return call.text


def _events(call: MagicCall[Any]) -> Items:
    place = call.place
    line = " " * (place.offset - place.source.text.rfind("\n", 0, place.offset) - 1) + call.text
    events = parse(replace(place.source, text=line, first_line=place.line))
    if not all(type(item) is tuple for item in events):
        raise call.wrong("an event in parentheses, such as `(Key (0 a))`")
    return events


WORD = Argument(_word, is_optional=True)


@magic("%rules [WORD]", Role.REPORT, WORD, reads_history=True)
def rules(cell: Cell[ModalMachine], call: MagicCall[str]) -> None:
    """List the rules, oldest first, with where each is written and how often it has fired.
    A word picks out those that have it."""
    machine = cell.machine
    if (chosen := _chosen_rules(cell, call.value, machine, machine.chosen_dialect)) is not None:
        cell.show(views.rules_table(machine, chosen))


@magic("%why [NUMBER or WORD]", Role.REPORT, WORD)
def why(cell: Cell[ModalMachine], call: MagicCall[str]) -> None:
    """Find the innermost stuck call on the last tape, and show why each of its rules does not match.

    A number picks out one rule, and a word those that have it.
    """
    from modal_kernel.explain.steps.events import recent_events
    from modal_kernel.explain.why import why

    machine = cell.last_attempt()
    if events := recent_events(machine):
        cell.show(events)
    if (chosen := _chosen_rules(cell, call.value, machine, machine.dialect, numbers_first=True)) is not None:
        cell.show(why(machine, dict(chosen) if call.value else None))


def _chosen_rules(
    cell: Cell[ModalMachine],
    wanted: str,
    machine: ModalMachine,
    dialect: Dialect,
    numbers_first: bool = False,
) -> list[tuple[Rank, Rule]] | None:
    """The rules that a magic's argument picks out. If there are none, this says so and returns None."""
    every = list(machine.rule_set.in_force(dialect))
    if not (wanted and every):
        return every
    numbered = [each for each in every if machine.rule_set.number(each[0]) == wanted.zfill(2)]
    with_word = [each for each in every if wanted in each[1].words()]
    # A number can be a word too. `%why 3` is most likely about rule 03, and `%rules 3` about the word.
    if chosen := (numbered or with_word) if numbers_first else (with_word or numbered):
        return chosen
    if wanted.isdecimal():
        sentence = (
            f"There is no rule {shorten(wanted.zfill(2))}, and none has that word. `%rules` lists them."
        )
    else:
        guess = closest(wanted, (word for _, rule in every for word in rule.words()))
        sentence = f"No rule has the word `{shorten(wanted)}`."
        sentence += f" Did you mean `{shorten(guess)}`?" if guess else ""
    cell.show(markup.remark(sentence))
    return None


@magic("%paths", Role.OPTION)
def paths(cell: Cell[ModalMachine], call: MagicCall[None]) -> None:
    """Run the cell, and find out whether another order of steps could lead to another result."""
    from modal_kernel.explain.paths.report import paths

    cell.plan.on_recording.append(lambda recording: cell.show(paths(recording, cell.machine)))


@magic("%lint", Role.REPORT)
def lint(cell: Cell[ModalMachine], call: MagicCall[None]) -> None:
    """Look for mistakes in the rules, without running a program of yours."""
    from modal_kernel.explain.lint.report import lint

    cell.show(lint(cell.machine))


@magic("%viewport", Role.REPORT)
def viewport(cell: Cell[ModalMachine], call: MagicCall[None]) -> None:
    """Show the viewport."""
    if not (cell.ran and cell.machine.devices.viewport.drawn):  # then the cell has just shown it
        cell.show(pictures.viewport(cell.machine.devices.viewport.snapshot()))


@magic("%event EVENT", Role.RESUME, Argument(_events), reads_history=True)
def event(cell: Cell[ModalMachine], call: MagicCall[Items]) -> None:
    """Send an event, such as `(Move (3 4 1))`, to this cell's program, or else to the one that is waiting."""
    if cell.has_program and cell.machine.chosen_dialect is not MODAL_2024:
        raise ProgramError("found `%event` in the 2026 dialect, which has no events", call.place)
    cell.host.settings.check("tape", len(cell.plan.options.get("events", "")) + len(call.text), call.place)
    if cell.has_program:
        cell.plan.options["events"] = f"{cell.plan.options.get('events', '')} {call.text}"
    elif cell.machine.deliver(call.value):
        cell.plan.resumes = True
    else:
        cell.host.notice("No program is waiting for an event, so it went nowhere.")


@magic("%dialect [2024 or 2026]", Role.SETTING, optional(one_of(*DIALECTS)), option="dialect")
def dialect(cell: Cell[ModalMachine], call: MagicCall[str | None]) -> None:
    """From now on, read programs as the Modal of that year. Alone, it says which dialect is in force."""
    before = cell.machine.chosen_dialect
    if not call.value:
        cell.show(markup.remark(f"The {before.name} dialect is in force."))
        return
    cell.host.set("dialect", call.value)
    if call.value != before.name and (sentence := views.unused_rules(cell.machine)):
        cell.host.notice(sentence)
