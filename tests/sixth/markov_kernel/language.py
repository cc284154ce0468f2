"""What Motley finds through the entry point."""

from collections.abc import Iterable

from ipymotley.host import Host
from ipymotley.language import Language
from ipymotley.output import Output
from ipymotley.settings import Limit, step_limit
from markov_kernel.machine import MarkovMachine
from markov_kernel.stepper import MarkovStepper


def source(machine: MarkovMachine) -> str:
    return "".join(f"{rule}\n" for rule in machine.state.rules)


class Markov(Language[MarkovMachine]):
    name = "markov"
    title = "Markov"
    endings = (".markov",)
    credit = "Andrey Markov Jr."
    link = "https://en.wikipedia.org/wiki/Markov_algorithm"
    guide = """
        A line with `->` is a rule, and the other lines are the word. At each step, the oldest rule
        whose left side is in the word replaces the first occurrence of it. Rules last across cells.

            ba -> ab
            babba
    """
    limits = (step_limit(1_000_000), Limit("word", 100_000, "characters in the word"))
    savers = {".markov": lambda machine: source(machine).encode()}  # noqa: RUF012

    def machine(self, host: Host) -> MarkovMachine:
        return MarkovMachine(host)

    def stepper(self, machine: MarkovMachine) -> MarkovStepper:
        return MarkovStepper(machine)

    def state(self, machine: MarkovMachine) -> Iterable[Output]:
        yield Output(source(machine).rstrip() or "There are no rules.")
