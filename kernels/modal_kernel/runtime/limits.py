"""Modal's limits, and how the tape is held to its own without being measured at every step."""

import gc
import sys

from ipymotley.host import Host
from ipymotley.settings import Limit, step_limit
from modal_kernel.model.items import Items, measure

TRIALS = Limit("trials", 1_000, "inputs that a law is tried on")
LIMITS = (
    step_limit(10_000_000),
    Limit("tape", 4_000_000, "characters on the tape"),
    Limit("rules", 100_000, "rules"),
    Limit("digits", 20_000, "digits in a number"),
    Limit("radius", 100, "digits in a circle's radius"),
    Limit("viewport", 2048 * 2048, "pixels in the viewport"),
    TRIALS,
)
FEW_CHARACTERS = 20
FEW_BLOCKS = 100_000  # of Python's memory, each about as large as one small tree


class SizeCheckDue(Exception):
    """Much text has been made since the tape was last measured. The step has done nothing yet."""


class Growth:
    """Says when the tape may have grown enough to be worth measuring, which takes a walk over all of it.

    New trees show in the number of blocks that Python has allocated. A long word is only one block, so the
    steps that make words report their length.

    A tree that is doubled 30 times fits in 30 tuples, but its text has billions of characters. So code that
    walks a tree has to visit each shared part only once, or else stop at the tape's limit. In the second case
    it counts the walk as text made, since a measuring also lets the engine look at the clock.
    """

    def __init__(self, host: Host) -> None:
        self._host = host
        self.characters = 0  # made since the tape was last measured
        self._blocks_allowed = self._characters_allowed = sys.maxsize

    def add(self, characters: int) -> None:
        """Count text that a step is about to make, and refuse it if it alone is over the limit."""
        if characters > FEW_CHARACTERS:
            self._host.settings.check("tape", characters)
        self.characters += characters

    def check_fits(self, items: Items) -> None:
        """Refuse items whose text is over the limit, before something walks through all of them."""
        self.add(measure(items, self._host.settings.limit("tape"))[0])

    def check_size(self) -> None:
        """Called before a step that can make much text."""
        if self.characters > self._characters_allowed:
            raise SizeCheckDue

    @property
    def has_used_much_memory(self) -> bool:
        return _blocks_in_use() > self._blocks_allowed

    def started(self, items: int) -> None:
        """A tape of this many items starts to run."""
        # A live program starts anew at each event, which must not put off measuring for ever.
        earlier = self._blocks_allowed
        self.measured(items, items)
        self._blocks_allowed = min(self._blocks_allowed, earlier)

    def measured(self, size: int, items: int) -> None:
        """Allow growth in proportion to the tape, which pays for the next walk, but less near the limit."""
        limit = self._host.settings.limit("tape")
        most = max(limit // 12, (limit - size) // 5)
        self._blocks_allowed = _blocks_in_use() + min(max(FEW_BLOCKS, 3 * items), most)
        self._characters_allowed = min(limit, 100 * (FEW_BLOCKS + items))
        self.characters = 0

    def stopped(self) -> None:
        """No tape is running any more."""
        self._blocks_allowed = sys.maxsize


def _blocks_in_use() -> int:
    """Python in a browser counts no blocks. Then the garbage collector's count of new objects serves.

    That only rises and falls with the tape while the collector is paused, as it is during a run.
    """
    return sys.getallocatedblocks() or gc.get_count()[0]
