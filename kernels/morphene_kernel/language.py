"""morphene, as Motley sees it."""

from collections.abc import Iterable

from ipymotley import markup
from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Completions, Draft, Language
from ipymotley.magic import Cell, MagicCall, Role, magic
from ipymotley.output import Output
from morphene_kernel import explain, panel, typing_aids
from morphene_kernel.glance import glance
from morphene_kernel.limits import LIMITS
from morphene_kernel.machine import MorpheneMachine
from morphene_kernel.prelude import PRELUDE, is_from_prelude
from morphene_kernel.stepper import MorpheneStepper
from morphene_kernel.transcript import Caveat
from morphene_kernel.words import plain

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


@magic("%keys", Role.VIEW)
def keys(cell: Cell[MorpheneMachine], call: MagicCall) -> None:
    """List every command: its glyph, the name that Tab turns into it, and its meaning."""
    cell.show(explain.keys())


@magic("%prelude", Role.PROGRAM)
def prelude(cell: Cell[MorpheneMachine], call: MagicCall) -> None:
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
        message = (
            f"%prelude found the rule {plain(explain.definition(rule))}; expected its characters undefined"
        )
        raise ProgramError(message, place, hint)
    cell.plan.sources.append(PRELUDE)


def program_so_far(machine: MorpheneMachine) -> bytes:
    transcript = machine.transcript.noting(Caveat.PAUSED) if machine.unfinished else machine.transcript
    for caveat in transcript.caveats:
        machine.host.notice(f"The file may not run as the cells did: {caveat.value}.")
    return f"{transcript.text()}\n".encode()


class Morphene(Language[MorpheneMachine]):
    name = title = "morphene"
    endings = (".morphene",)
    guide = GUIDE
    credit = "Friedemann Altrock"
    link = "https://github.com/fwg/morphene"
    limits = LIMITS
    magics = (keys, prelude)
    savers = {".morphene": program_so_far}  # noqa: RUF012
    counts_code_points = True

    def machine(self, host: Host) -> MorpheneMachine:
        return MorpheneMachine(host)

    def stepper(self, machine: MorpheneMachine) -> MorpheneStepper:
        return MorpheneStepper(machine)

    def result(self, machine: MorpheneMachine, text: str) -> Output:
        return Output(text, panel.compact(glance(machine.state)))

    def state(self, machine: MorpheneMachine) -> Iterable[Output]:
        return [explain.whole_state(machine.state)]

    def complete(self, machine: MorpheneMachine, draft: Draft) -> Completions:
        return typing_aids.complete(draft)

    def inspect(self, machine: MorpheneMachine, draft: Draft) -> Output | None:
        return typing_aids.inspect(machine, draft)

    def is_complete(self, draft: Draft) -> bool:
        return typing_aids.is_complete(draft)
