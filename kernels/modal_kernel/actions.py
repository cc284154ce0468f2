"""The four things that a step can do: rewrite by a rule, run a lambda, define, and undefine.

A step that is due is the tuple `(action, left, right, up, *values)`: a cursor with the matched items
already taken off its right, and what the action needs to know of them. `action.fire(step)` takes
the step and returns the next one, so a run is a loop of calls, and a pause is a step not yet taken.
"""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from ipymotley.errors import Pause
from modal_kernel.compiler.matcher import Matcher, build_matcher
from modal_kernel.cursor import Chain, Cursor, linked
from modal_kernel.items import DEFINE, UNDEFINE, Item, Items, Lambda, inside, same, tokens
from modal_kernel.patterns import Bindings, Pattern, match
from modal_kernel.rules import BEFORE_RULES, Rank, Rule
from modal_kernel.writing import argument_names, pieces

if TYPE_CHECKING:
    from modal_kernel.engine import Engine

Step: TypeAlias = tuple[Any, ...]


def sides(items: Items) -> tuple[Items, Items, int]:
    """The two sides that these items begin with, and how many items those are."""
    taken = items[:2]
    for at, item in enumerate(taken):
        if item is DEFINE:
            taken = taken[:at]
            break
    left, right = (*map(inside, taken), (), ())[:2]
    return left, right, len(taken)


class Action:
    rank: Rank = BEFORE_RULES

    def __init__(self, engine: "Engine") -> None:
        self.engine = engine
        self.fire: Callable[[Step], Step] = self.interpret

    def interpret(self, step: Step) -> Step:
        search = self.engine.search
        if search.awaited and (earlier := search.overtaking(step)):
            following: Step = earlier[0].fire(earlier)
            return following
        return search.resume(step[1], self.perform(step), step[2], step[3])

    def cursor(self, step: Step) -> Cursor:
        """The step's place, with the items that it matched put back."""
        step = self.plain(step)
        return step[1], linked(step[0].matched(step), step[2]), step[3]

    def plain(self, step: Step) -> Step:
        """The same step as the search would have made it, which the methods below expect."""
        return step

    def perform(self, step: Step) -> Items:
        """Do what the step does, and return the items that take the place of those it matched."""
        raise NotImplementedError

    def matched(self, step: Step) -> Items:
        raise NotImplementedError

    def bindings(self, step: Step) -> Bindings:
        return {}

    def _write(self, right: Items, bindings: Bindings, arguments: tuple[str, ...]) -> Items:
        engine, devices = self.engine, self.engine.devices
        engine.mind_the_size()
        if "~" not in bindings:
            return engine.writer.write(right, bindings, arguments)
        if bindings["~"] == "Any":
            words = tokens(item for item in right if not engine.writer.is_plain(item))
            if reads := sum(name == "~" for text in words for _, name in pieces(text, tuple(bindings))):
                devices.expect_events(reads)
        unread = devices.events, devices.host.input.position
        try:
            return engine.writer.write(right, bindings, arguments)
        except Pause:
            devices.events, devices.host.input.position = unread  # the step will start over
            raise


class Rewrite(Action):
    """A rule at work. Its values are the bindings of `names`. Once it is hot, `fire` is compiled code."""

    def __init__(self, engine: "Engine", left: Items, right: Items, pattern: Pattern, rank: Rank) -> None:
        super().__init__(engine)
        self.left, self.right, self.pattern, self.rank = left, right, pattern, rank
        self.fire = self.warm_up
        self.names = pattern.names
        self.arguments = argument_names(pattern.names)
        self.fired = 0
        self.counted = 0  # how many of those the machine has added to its own counts
        self.heat = 0  # steps taken the slow way, since it was last compiled
        self.sizes: list[tuple[int, ...]] = []  # how many items its special registers have tended to write

    def warm_up(self, step: Step) -> Step:
        self.heat += 1
        if not self.engine.is_hot(self):
            return self.interpret(step)
        self.engine.compile(self)
        return self.fire(step)

    def perform(self, step: Step) -> Items:
        written = self._write(self.right, self.bindings(step), self.arguments)
        self.fired += 1
        return written

    def matched(self, step: Step) -> Items:
        return self.engine.writer.write(self.left, self.bindings(step), None)

    def bindings(self, step: Step) -> Bindings:
        return dict(zip(self.names, step[4:], strict=True))


class RuleRewrite(Rewrite):
    def __init__(self, engine: "Engine", rule: Rule, rank: Rank) -> None:
        super().__init__(engine, rule.left, rule.right, rule.pattern, rank)
        self.rule = rule


class LiftedLambda(Rewrite):
    """A lambda in a hot right side, as a rule of its own whose last values are those that it captured.

    A captured value must have no register in it, since that would be replaced too.
    """

    def __init__(self, engine: "Engine", written: Lambda, captured: tuple[str, ...]) -> None:
        left, right, taken = sides(written.body)
        super().__init__(engine, left, right, Pattern(left), BEFORE_RULES)
        self.written = written
        self.captured = captured
        # A captured value in the left side is matched as a register, which then has to equal it.
        self.pinned = [(at, captured.index(name)) for at, name in enumerate(self.names) if name in captured]
        # One that is a whole side has to be a word, since a tree would lose its parentheses.
        whole_sides = [side for side in written.body[:taken] if type(side) is str]
        self.bare = [at for at, name in enumerate(captured) if f"?{name}" in whole_sides]
        self.arguments = argument_names(tuple(name for name in self.names if name not in captured))
        self.names += captured

    @cached_property
    def matcher(self) -> Matcher:
        words = self.pattern.words
        return build_matcher(self.pattern.shape, {words[0] if len(words) == 1 else words: [self]}, same)

    def can_run(self, captured: Items) -> bool:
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

    def __init__(self, engine: "Engine") -> None:
        super().__init__(engine, (), (), Pattern(()), BEFORE_RULES)
        self.names = ("itself",)

    def matched(self, step: Step) -> Items:
        return step[4:]

    def bindings(self, step: Step) -> Bindings:
        return {}


class RunLambda(Action):
    """Its values are the items that it takes, itself first, and the bindings."""

    def __init__(self, engine: "Engine") -> None:
        super().__init__(engine)
        self._missed = MissedLambda(engine)

    def due(self, left: Chain, right: Chain, up: Chain) -> Step:
        item, rest = right
        lifted, step = item.action, None
        if lifted and lifted.engine is self.engine and lifted.can_run(item.captured):
            step = lifted.due(item.captured, left, rest, up)
        elif found := match(sides(item.body)[0], rest):
            bindings, after = found
            step = self, left, after, up, _between(right, after), bindings
        return step or (self._missed, left, rest, up, item)

    def perform(self, step: Step) -> Items:
        return self._write(sides(step[4][0].body)[1], step[5], argument_names(step[5]))

    def matched(self, step: Step) -> Items:
        return tuple(step[4])

    def bindings(self, step: Step) -> Bindings:
        return dict(step[5])


class Define(Action):
    """Its values are the items after `<>` that it takes."""

    def due(self, left: Chain, right: Chain, up: Chain) -> Step:
        taken: list[Item] = []
        rest = right[1]
        while rest is not None and len(taken) < 2 and rest[0] is not DEFINE:
            taken.append(rest[0])
            rest = rest[1]
        return self, left, rest, up, *taken

    def perform(self, step: Step) -> Items:
        left, right, _ = sides(step[4:])
        if left:
            rule = self.engine.define(left, right)
            self.engine.search.admit(rule.pattern, step[1], step[3])
        return ()

    def matched(self, step: Step) -> Items:
        return DEFINE, *step[4:]


class Undefine(Action):
    """Its value is the item after `><`, if there is one."""

    def due(self, left: Chain, right: Chain, up: Chain) -> Step:
        rest = right[1]
        return (self, left, rest[1], up, rest[0]) if rest else (self, left, None, up)

    def perform(self, step: Step) -> Items:
        if step[4:]:
            self.engine.undefine(inside(step[4]))
        return ()

    def matched(self, step: Step) -> Items:
        return UNDEFINE, *step[4:]


class Ended(Exception):
    pass


class End(Action):
    """What is due when nothing matches anywhere."""

    def perform(self, step: Step) -> Items:
        raise Ended

    def matched(self, step: Step) -> Items:
        return ()


def _between(start: Chain, end: Chain) -> Items:
    items = []
    while start is not end:
        item, start = start
        items.append(item)
    return tuple(items)
