"""The things that a step can do: rewrite by a rule, define, and undefine. Lambdas are in `lambdas.py`.

A step that is due is the tuple `(action, left, right, up, *values)`: a cursor with the matched items
already taken off its right, and what the action needs to know of them. `action.fire(step)` takes
the step and returns the next one, so a run is a loop of calls, and a pause is a step not yet taken.
"""

from typing import Protocol

from ipymotley.errors import Pause
from modal_kernel.model.cursor import Chain, Cursor, Step, linked
from modal_kernel.model.dialects import Dialect
from modal_kernel.model.items import DEFINE, UNDEFINE, Item, Items, inside, tokens
from modal_kernel.model.patterns import Bindings, Pattern
from modal_kernel.model.rules import BEFORE_RULES, Rank, Rule
from modal_kernel.optimiser.jit import Jit
from modal_kernel.optimiser.protocols import Fire
from modal_kernel.runtime.devices import Devices
from modal_kernel.runtime.search import Search
from modal_kernel.runtime.writing import Writer


class EngineParts(Protocol):
    """What an action uses of the `Engine` that it belongs to."""

    dialect: Dialect
    devices: Devices
    writer: Writer
    search: Search
    jit: Jit
    written: Items  # by the last step that was interpreted

    def define(self, left: Items, right: Items, behind: Chain, up: Chain) -> None: ...

    def undefine(self, left: Items) -> None: ...


class Action:
    """One kind of step."""

    rank: Rank = BEFORE_RULES

    def __init__(self, engine: EngineParts) -> None:
        self.engine = engine
        self.fire: Fire = self.interpret

    def interpret(self, step: Step) -> Step:
        """Take a step without compiled code, and return the next."""
        engine, search = self.engine, self.engine.search
        engine.written = written = self.perform(step)
        if step[1] is None and search.repeated_registers.fixed_heads:
            search.must_compare_again |= search.repeated_registers.note_replaced_head(self.matched(step)[0])
        is_unusual = search.must_restart or search.must_compare_again
        resume = search.resume if is_unusual else engine.jit.resume_after(len(written))
        return resume(step[1], written, step[2], step[3])

    def cursor(self, step: Step) -> Cursor:
        """The step's place, with the items that it matched put back."""
        return step[1], linked(self.matched(step), step[2]), step[3]

    def perform(self, step: Step) -> Items:
        """Do what the step does, and return the items that take the place of those it matched."""
        raise NotImplementedError

    def matched(self, step: Step) -> Items:
        """The items that the step takes off the tape."""
        raise NotImplementedError

    def bindings(self, step: Step) -> Bindings:
        """What its registers are bound to, by name."""
        return {}

    def _write(self, right: Items, bindings: Bindings, arguments: tuple[str, ...]) -> Items:
        engine, devices = self.engine, self.engine.devices
        devices.growth.check_size()
        if engine.dialect.prints_on_match and ":" in bindings:
            devices.print_binding(bindings[":"])
        if "~" not in bindings or "~" not in engine.dialect.special_registers:
            return engine.writer.write(right, bindings, arguments)
        if bindings["~"] == "Any":
            with_registers = tuple(item for item in right if not engine.writer.is_plain(item))
            devices.growth.check_fits(with_registers)
            words = tokens(with_registers)
            pieces = (piece for text in words for piece in engine.dialect.pieces(text, tuple(bindings)))
            if reads := sum(name == "~" for _, name in pieces):
                devices.expect_events(reads)
        unread = devices.events, devices.host.input.position
        try:
            return engine.writer.write(right, bindings, arguments)
        except Pause:
            devices.events, devices.host.input.position = unread  # the step will start over
            raise


class Rewrite(Action):
    """Replaces a left side by a right side. Its values are the bindings of `names`.

    Once it has fired often, the JIT puts compiled code in `fire`.
    """

    def __init__(self, engine: EngineParts, left: Items, right: Items, pattern: Pattern, rank: Rank) -> None:
        super().__init__(engine)
        self.left, self.right, self.pattern, self.rank = left, right, pattern, rank
        self.fire = self.warm_up
        self.names = pattern.names
        self.arguments = pattern.arguments
        self.fired = 0  # since the machine last updated its record
        self.heat = 0  # steps taken the slow way, since it was last compiled
        self.sizes: list[tuple[int, ...]] = []  # how many items its special registers have tended to write

    def warm_up(self, step: Step) -> Step:
        """Take a step, with compiled code if the rule has now fired often enough to get some."""
        return self.fire(step) if self.engine.jit.warm(self) else self.interpret(step)

    def perform(self, step: Step) -> Items:
        written = self._write(self.right, self.bindings(step), self.arguments) if self.names else self.right
        self.fired += 1
        return written

    def matched(self, step: Step) -> Items:
        return self.engine.writer.write(self.left, self.bindings(step), None)

    def bindings(self, step: Step) -> Bindings:
        return dict(zip(self.names, step[4:], strict=True))


class RuleRewrite(Rewrite):
    """The rewrite of a rule that `<>` defined."""

    def __init__(self, engine: EngineParts, rule: Rule, rank: Rank) -> None:
        super().__init__(engine, rule.left, rule.right, rule.pattern, rank)
        self.rule = rule


class Keyword(Action):
    """The step of `<>` or `><`."""

    def interpret(self, step: Step) -> Step:
        following = super().interpret(step)
        right = step[2]
        is_adjacent = right is not None and (right[0] is DEFINE or right[0] is UNDEFINE)
        if not (is_adjacent and isinstance(following[0], Keyword)):
            self.engine.search.just_undefined.clear()
        return following


class Define(Keyword):
    """The step of `<>`. Its values are the items after that word that it takes."""

    def due(self, left: Chain, right: Chain, up: Chain) -> Step:
        taken: list[Item] = []
        rest, end = right[1], self.engine.dialect.end_of_definition
        while rest is not None and len(taken) < 2 and rest[0] is not end:
            taken.append(rest[0])
            rest = rest[1]
        return self, left, rest, up, *taken

    def perform(self, step: Step) -> Items:
        self.engine.devices.growth.check_size()
        left, right = self.engine.dialect.sides(step[4:])
        if left:
            self.engine.define(left, right, step[1], step[3])
        return ()

    def matched(self, step: Step) -> Items:
        return DEFINE, *step[4:]


class Undefine(Keyword):
    """The step of `><`. Its value is the item after that word, if there is one."""

    def due(self, left: Chain, right: Chain, up: Chain) -> Step:
        rest = right[1]
        return (self, left, rest[1], up, rest[0]) if rest else (self, left, None, up)

    def perform(self, step: Step) -> Items:
        if step[4:]:
            self.engine.devices.growth.check_size()
            self.engine.undefine(inside(step[4]))
        return ()

    def matched(self, step: Step) -> Items:
        return UNDEFINE, *step[4:]


class Ended(Exception):
    """Raised by firing `End`, so that the loop of steps needs no test of its own."""


class End(Action):
    """What is due when nothing matches anywhere."""

    def perform(self, step: Step) -> Items:
        raise Ended

    def matched(self, step: Step) -> Items:
        return ()
