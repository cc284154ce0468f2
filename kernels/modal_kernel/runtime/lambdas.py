"""The steps that run a lambda.

`RunLambda` does it plainly. A lambda that a compiled rule writes often becomes a `LiftedLambda`, which
can be compiled in its turn. That is lambda lifting: in `<> (is ?x) (?(?x yes))`, the lambda becomes one rule
that is given the value of `?x` at each step, rather than a new lambda for each value.
"""

from functools import cached_property

from modal_kernel.model.cursor import Chain, Step
from modal_kernel.model.dialects import argument_names, lambda_parts, lambda_sides
from modal_kernel.model.items import DEFINE, Items, Lambda, same
from modal_kernel.model.patterns import Bindings, Pattern, match
from modal_kernel.model.rules import BEFORE_RULES
from modal_kernel.optimiser.matcher import build_matcher, table_key
from modal_kernel.optimiser.protocols import Matcher
from modal_kernel.runtime.actions import Action, EngineParts, Rewrite


class LiftedLambda(Rewrite):
    """A lambda in a hot right side, as a rule of its own whose last values are those that it captured.

    A captured value must have no register in it, since that would be replaced too.
    """

    def __init__(self, engine: EngineParts, written: Lambda, captured: tuple[str, ...]) -> None:
        left, right = lambda_sides(written.body)
        super().__init__(engine, left, right, Pattern(left, engine.dialect), BEFORE_RULES)
        self.written = written
        self.captured = captured
        # A captured value in the left side is matched as a register, which then has to equal it.
        self.pinned = [(at, captured.index(name)) for at, name in enumerate(self.names) if name in captured]
        # One that is a whole side has to be a word, since a tree would lose its parentheses.
        whole_sides = [side for side in lambda_parts(written.body) if type(side) is str]
        self.bare = [at for at, name in enumerate(captured) if f"?{name}" in whole_sides]
        self.arguments = argument_names(tuple(name for name in self.names if name not in captured))
        self.names += captured

    @cached_property
    def matcher(self) -> Matcher:
        return build_matcher(self.pattern.shape, {table_key(self.pattern.words): [self]}, same)

    def can_run(self, captured: Items) -> bool:
        """Whether these values leave the lambda meaning what this rule does."""
        if any(type(captured[at]) is tuple or captured[at] is DEFINE for at in self.bare):
            return False
        return all(map(self.engine.writer.is_plain, captured))

    def due(self, captured: Items, left: Chain, right: Chain, up: Chain) -> Step | None:
        step = self.matcher(left, right, up)
        if step and all(same(step[4 + bound], captured[at]) for bound, at in self.pinned):
            return step + captured
        return None

    def matched(self, step: Step) -> Items:
        bindings = self.bindings(step)
        itself = self.engine.writer.write(
            (self.written,), {name: bindings[name] for name in self.captured}, None
        )
        return itself + super().matched(step)


class MissedLambda(Rewrite):
    """Removes a lambda that does not match. Its value is that lambda."""

    def __init__(self, engine: EngineParts) -> None:
        super().__init__(engine, (), (), Pattern((), engine.dialect), BEFORE_RULES)
        self.names = ("itself",)

    def matched(self, step: Step) -> Items:
        return step[4:]

    def bindings(self, step: Step) -> Bindings:
        return {}


class RunLambda(Action):
    """Runs any lambda. Its values are the items that it takes, itself first, and the bindings."""

    def __init__(self, engine: EngineParts) -> None:
        super().__init__(engine)
        self._missed = MissedLambda(engine)

    def due(self, left: Chain, right: Chain, up: Chain) -> Step:
        item, rest = right
        lifted, step = item.action, None
        if lifted and lifted.engine is self.engine and lifted.can_run(item.captured):
            step = lifted.due(item.captured, left, rest, up)
        elif found := match(lambda_sides(item.body)[0], rest):
            bindings, after = found
            step = self, left, after, up, _between(right, after), bindings
        return step or (self._missed, left, rest, up, item)

    def perform(self, step: Step) -> Items:
        return self._write(lambda_sides(step[4][0].body)[1], step[5], argument_names(step[5]))

    def matched(self, step: Step) -> Items:
        return tuple(step[4])

    def bindings(self, step: Step) -> Bindings:
        return dict(step[5])


def _between(start: Chain, end: Chain) -> Items:
    items = []
    while start is not end:
        item, start = start
        items.append(item)
    return tuple(items)
