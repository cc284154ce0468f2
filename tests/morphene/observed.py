"""Random programs, and a twin that writes down all that the explanations make claims about."""

import json
import random
from dataclasses import dataclass

from morphene import twin
from morphene_kernel.syntax.prelude import PRELUDE

MAX_STEPS = 500
LETTERS = "abgk"
WORDS = ["f(0)", "f(1)", "f(2)", "go"]
IDIOMS = [
    "⇇",
    "⿶",
    "⿵",
    "⿳",
    "⿱",
    "⿻",
    "⿲",
    "⿰",
    "⿷",
    "⿴",
    " ",
    "x⿶⿳",
    "y⇇",
    "⿱⇇",
    "k⿷",
    "z⿶⿳☖",
    "⿰c⿶⿳☗",
]


def random_program(rng):
    """A few lines to run after the prelude. They define rules, in the root and in contexts, and use them."""

    def code(most):
        choices = [*IDIOMS, *3 * LETTERS, *(f"⿵'{word}'⿶⿵⿷" for word in WORDS), "⿵'go'⿷"]
        return "".join(rng.choices(choices, k=rng.randint(1, most)))

    def short_rule():
        return f"{rng.choice(LETTERS)}→{rng.choice(LETTERS + '⇇⿶∅')}"

    def line():
        key = rng.choice([*LETTERS, *WORDS])
        catch_all = rng.choice(["", "", "∙→∅", "∙→a"])
        return rng.choice(
            [
                *3 * [f'⿵"{code(4)}"⿶"{key}"⇉⿵'],
                *3 * [code(6)],
                short_rule(),
                f"⿸{catch_all}{short_rule()}⿵'⿴'→⿴⿹⿶'{rng.choice(LETTERS)}'⇉⿵",
            ]
        )

    return "\n".join(line() for _ in range(rng.randint(3, 9)))


@dataclass(eq=False)
class Defined:
    """A rule that a program defined."""

    key: object
    body: object
    line: int
    fired: int = 0


@dataclass
class Moment:
    printed: str
    first: list
    collect: list
    input: list


@dataclass(eq=False)
class Expansion:
    text: str
    queue_length: int  # of what lies behind its `leave`
    first_step: int
    before: Moment
    after: Moment | None = None
    last_step: int | None = None


class Observed(twin.Twin):
    """It starts after the prelude."""

    def __init__(self):
        super().__init__()
        self.defined, self.expansions = {}, []  # `defined` is by the `id` of the twin's rule
        self.split = []  # each longer text that the default rule took
        self._kept = []  # so that no `id` is used twice
        assert self.finish(PRELUDE.text)
        self.of_prelude, self.steps = list(self.defined.values()), 0
        for rule in self.of_prelude:
            rule.fired = 0

    @property
    def own(self):
        """The rules that came after the prelude, oldest first."""
        return list(self.defined.values())[len(self.of_prelude) :]

    def finish(self, text):
        """Run a program, and say whether it came to a good end."""
        self.load(text)
        self._text, self._left = text, len(self.queue)
        try:
            for _ in range(MAX_STEPS):
                self._left = min(self._left, len(self.queue) - 1)
                self.run(1)
                for call in self.expansions:
                    if not call.after and len(self.queue) <= call.queue_length:
                        call.after, call.last_step = self.moment(), self.steps
                if not self.queue:
                    return True
        except twin.Fault:
            pass
        return False

    def moment(self):
        return Moment(self.printed, list(self.first), list(self.collect), list(self.input))

    def define(self, key, body, captured):
        super().define(key, body, captured)
        self._kept.append(rule := self.open[-1].rules[0])
        line = self._text[: len(self._text) - self._left - 1].count("\n") + 1
        self.defined[id(rule)] = Defined(key, body, line)

    def apply(self, text, kind, body, captured):
        if rule := self.defined.get(id(self.rule_for(text))):
            rule.fired += 1
        if kind == "expansion":
            self.expansions.append(Expansion(text, len(self.queue), self.steps + 1, self.moment()))
        if kind == "default" and len(text) > 1:
            self.split.append(text)
        super().apply(text, kind, body, captured)


def finished_runs(count):
    """Random programs that end well, the same ones each time, each with the twin that has run it."""
    rng = random.Random(0)
    while count:
        program, slow = random_program(rng), Observed()
        if slow.finish(program) and all(isinstance(rule.key, str) for rule in slow.own):
            count -= 1
            yield program, slow


def quoted(text):
    return json.dumps(text, ensure_ascii=False)
