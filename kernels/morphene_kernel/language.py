"""morphene as Motley sees it: its guide, and where each of its jobs is done."""

from collections.abc import Iterable
from pathlib import Path

from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language, RuleCount
from ipymotley.output import Output
from morphene_kernel.explain import causes, difference, profile
from morphene_kernel.explain.mistakes import MistakeFinder
from morphene_kernel.explain.stepper import MorpheneStepper
from morphene_kernel.notebook import editing, result, views
from morphene_kernel.notebook.changes import MorpheneChanges
from morphene_kernel.notebook.magics import keys, prelude, rules, why
from morphene_kernel.notebook.saving import program_so_far
from morphene_kernel.runtime.limits import LIMITS
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.syntax.parser import comments

GUIDE = """
morphene reads one character at a time, and any character can be redefined. One with no rule goes into
the register `$input`, and `⇇` prints that. To type `⇇`, write `\\print` and press Tab; `%keys` lists all
the commands.

    o⇇k⇇          prints ok
    o⿶k⿶⿳⿱⇇     collects both, pushes them as one text, pops it and prints it
    !→⇇           from now on, ! prints

Spaces and newlines are characters too, and there are no comments or strings until rules make them.
`%prelude` has such rules. `⇉` gives a key a longer body:

    %prelude
    "'hello'⇇"⿶ g⇉⿵   ; g greets
    g g

`⿸` and `⿹` enclose the rules of a new context, a reference switches to it, and `⿴` goes back. `⿷` runs
`$input` by the rules of the moment, which is how a rule calls itself. `%use std` adds a few common rules.

The whole machine lasts from cell to cell. `%why g` shows the rule that `g` would run now, and so does
Shift+Tab. `%calls` above a program shows what each of its expansions printed and changed.
"""


class Morphene(Language[MorpheneMachine]):
    """See `Language`."""

    name = title = "morphene"
    endings = (".morphene",)
    guide = GUIDE
    credit = "Friedemann Altrock"
    link = "https://github.com/fwg/morphene"
    limits = LIMITS
    magics = (keys, prelude, why, rules)
    savers = {".morphene": program_so_far}  # noqa: RUF012
    changes = MorpheneChanges()
    call_name = "KEY"
    std = Path(__file__).with_name("std.morphene")
    other_steps = "Built-in commands, the default rule and the ends of bodies"
    counts_code_points = True

    def machine(self, host: Host) -> MorpheneMachine:
        return MorpheneMachine(host, MistakeFinder())

    def stepper(self, machine: MorpheneMachine) -> MorpheneStepper:
        return MorpheneStepper(machine)

    def comments(self, program: Draft) -> Iterable[tuple[int, int]]:
        return comments(program.text)

    def rule_counts(self, machine: MorpheneMachine) -> Iterable[RuleCount]:
        return profile.rule_counts(machine.state)

    def difference(self, machine: MorpheneMachine, expected: str) -> Output | None:
        return difference.panels(machine.state, expected)

    def diagnose(self, machine: MorpheneMachine, expected: str) -> Iterable[str]:
        return causes.likely_causes(machine)

    def result(self, machine: MorpheneMachine, text: str) -> Output:
        return Output(text, result.changes_panel(machine))

    def state(self, machine: MorpheneMachine) -> Iterable[Output]:
        return [views.whole_state(machine.state)]

    def complete(self, machine: MorpheneMachine, draft: Draft) -> Completions:
        return editing.complete(machine.state, draft)

    def inspect(self, machine: MorpheneMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft)
