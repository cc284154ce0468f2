"""All that the optimiser knows of the runtime. The classes in `runtime/` fit these without naming them."""

from collections.abc import Callable, Container
from typing import Protocol, TypeAlias

from modal_kernel.model.cursor import Chain, Step
from modal_kernel.model.items import Item, Items
from modal_kernel.model.patterns import Bindings, Pattern
from modal_kernel.model.rules import Rank

Fire: TypeAlias = Callable[[Step], Step]  # takes a step, and returns the one that is due next
Resume: TypeAlias = Callable[[Chain, Items, Chain, Chain], Step]  # see `Search.resume`
Matcher: TypeAlias = Callable[[Chain, Chain, Chain], Step | None]  # the step at a cursor, if one matches
Same: TypeAlias = Callable[[Item, Item], bool]


class Rewrite(Protocol):
    """A rule or lambda as the engine runs it."""

    left: Items
    right: Items
    pattern: Pattern
    rank: Rank
    names: tuple[str, ...]  # of the registers whose bindings its steps carry
    arguments: tuple[str, ...]  # those of them that `?:` sends
    fire: Fire
    fired: int
    heat: int  # how many steps it has taken without compiled code
    sizes: list[tuple[int, ...]]  # how many items its special registers have been seen to write

    def interpret(self, step: Step) -> Step:
        """Take a step without compiled code."""

    def warm_up(self, step: Step) -> Step:
        """Likewise, but count it toward compiling."""


class LiftedLambda(Rewrite, Protocol):
    """A lambda made into a rule. Its last registers are captured from the rule that wrote it."""

    pinned: list[tuple[int, int]]  # pairs of a binding and the captured value that it has to equal
    bare: list[int]  # the captured values that are a whole side


class Search(Protocol):
    """Finds the next step wherever compiled code cannot tell."""

    @property
    def settled(self) -> Container[int]:
        """The ids of trees in which nothing matches."""

    def scan(self, left: Chain, right: Chain, up: Chain) -> Step:
        """The first step at or after the cursor."""

    def resume(self, left: Chain, written: Items, right: Chain, up: Chain) -> Step:
        """The next step, after these items were written at the cursor."""


class Writer(Protocol):
    """Does the parts of a right side that are not worth compiling."""

    def write(self, right: Items, bindings: Bindings, arguments: tuple[str, ...] | None) -> Items:
        """A right side with its bindings put in."""

    def reshape(self, name: str, value: Item) -> Items:
        """What `?.`, `?^` or `?*` writes."""

    def is_plain(self, item: Item) -> bool:
        """Whether an item is free of question marks."""

    def count_text(self, characters: int) -> None:
        """Count a long word that has been made toward the tape's limit."""

    def check_size(self) -> None:
        """Raise, before a step has done anything, if the tape has to be measured first."""


class Devices(Protocol):
    """What `?:` reaches."""

    @property
    def allows_quick_answers(self) -> bool:
        """Whether every answer that compiled code works out itself is within the limit on digits."""

    def send(self, message: Item, arguments: Items) -> Items:
        """Give a device a message, and return its answer."""

    def print_binding(self, item: Item) -> None:
        """Print as the 2026 dialect does."""
