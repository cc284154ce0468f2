"""morphene as Motley sees it: its guide, and where each of its jobs is done."""

from collections.abc import Iterable, Mapping

from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language
from ipymotley.output import Output
from ipymotley.source import Source
from morphene_kernel.explain import difference, hints, panel, warnings
from morphene_kernel.explain.stepper import MorpheneStepper
from morphene_kernel.notebook import editing, views
from morphene_kernel.notebook.changes import MorpheneChanges
from morphene_kernel.notebook.magics import keys, prelude
from morphene_kernel.notebook.saving import program_so_far
from morphene_kernel.runtime.limits import LIMITS
from morphene_kernel.runtime.machine import MorpheneMachine
from morphene_kernel.runtime.summary import summarise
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
`$input` by the rules of the moment, which is how a rule calls itself.

The whole machine lasts from cell to cell. Shift+Tab says what a character does now.
"""


class Morphene(Language[MorpheneMachine]):
    """See `Language`."""

    name = title = "morphene"
    endings = (".morphene",)
    guide = GUIDE
    credit = "Friedemann Altrock"
    link = "https://github.com/fwg/morphene"
    limits = LIMITS
    magics = (keys, prelude)
    savers = {".morphene": program_so_far}  # noqa: RUF012
    changes = MorpheneChanges()
    counts_code_points = True

    def machine(self, host: Host) -> MorpheneMachine:
        return MorpheneMachine(host)

    def stepper(self, machine: MorpheneMachine) -> MorpheneStepper:
        return MorpheneStepper(machine)

    def comments(self, program: Draft) -> Iterable[tuple[int, int]]:
        return comments(program.text)

    def hints(self, machine: MorpheneMachine, source: Source, options: Mapping[str, str]) -> Iterable[str]:
        return hints.for_program(machine, source)

    def warnings(self, machine: MorpheneMachine) -> Iterable[str]:
        return () if machine.unfinished else warnings.after_run(machine.state)

    def difference(self, machine: MorpheneMachine, expected: str) -> Output | None:
        return difference.panels(machine.state, expected)

    def diagnose(self, machine: MorpheneMachine, expected: str) -> Iterable[str]:
        return difference.likely_causes(machine)

    def result(self, machine: MorpheneMachine, text: str) -> Output:
        return Output(text, panel.compact(summarise(machine.state)))

    def state(self, machine: MorpheneMachine) -> Iterable[Output]:
        return [views.whole_state(machine.state)]

    def complete(self, machine: MorpheneMachine, draft: Draft) -> Completions:
        return editing.complete(draft)

    def inspect(self, machine: MorpheneMachine, draft: Draft) -> Output | None:
        return editing.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return editing.is_complete(draft)
