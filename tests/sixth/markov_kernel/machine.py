"""The interpreter. It knows nothing of Jupyter, cells or undo."""

from collections.abc import Mapping
from typing import NamedTuple

from ipymotley.errors import ProgramError
from ipymotley.host import Host
from ipymotley.language import Machine
from ipymotley.source import Source


class Rule(NamedTuple):
    left: str
    right: str

    def __str__(self) -> str:
        return f"{self.left} -> {self.right}".rstrip()


class State(NamedTuple):
    """Never changes, so it is its own snapshot."""

    rules: tuple[Rule, ...] = ()
    word: str = ""


class MarkovMachine(Machine[State]):
    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self.state = State()

    def load(self, source: Source, options: Mapping[str, str]) -> None:
        rules, word, offset = list(self.state.rules), "", 0
        for line in source.text.split("\n"):
            left, arrow, right = map(str.strip, line.partition("->"))
            if not arrow:
                word += left
            elif left:
                rules.append(Rule(left, right))
            else:
                place = source.place(offset + line.index(arrow), len(arrow))
                raise ProgramError("found nothing before `->`; expected the text to replace", place)
            offset += len(line) + 1
        self.state = State(tuple(rules), word)

    def due(self) -> Rule | None:
        """The rule that the next step applies."""
        return next((rule for rule in self.state.rules if rule.left in self.state.word), None)

    @property
    def unfinished(self) -> bool:
        return self.due() is not None

    def run(self, budget: int) -> None:
        while budget > 0 and (rule := self.due()):
            word = self.state.word.replace(rule.left, rule.right, 1)
            self.host.settings.check("word", len(word))  # before the change, so that it pauses between steps
            self.state = State(self.state.rules, word)
            self.steps += 1
            budget -= 1

    def snapshot(self) -> State:
        return self.state

    def restore(self, snapshot: State) -> None:
        self.state = snapshot

    def text(self, most: int) -> str:
        return self.state.word
