"""Decides when a rule is compiled, and when compiled code has to be dropped.

This is a just-in-time compiler (JIT). A rule is interpreted until it is hot, which means that it has fired
often enough for compiling to pay. Compiled code has the other rules built into it. So when the rules change,
all of it is dropped and they are interpreted again, which is called deoptimisation.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import count as counter

from modal_kernel.model.items import Word
from modal_kernel.optimiser.compiler.context import Context
from modal_kernel.optimiser.compiler.firing import build_fire, build_resume
from modal_kernel.optimiser.compiler.next_step import Profile
from modal_kernel.optimiser.protocols import Resume, Rewrite

HOT = 12  # interpreted steps of one rule before it is compiled
PARTS_PER_HEAT = 40  # each time the shapes have this many more parts, a rule has to be `HOT` steps hotter
MAX_SIZES = 4  # outcomes of one rule's special registers that get code of their own
MAX_SPLICED = 8  # items in one such outcome
MAX_RESUMED = 3  # items that an interpreted step may write, and still get a compiled search after it
RESUME_DELAY = 10  # times as many steps that it takes to get one
ROUGH_DELAY = 4  # times as many passes of a rough test that it takes to compile a function again
ROUGH_ATTEMPTS = 2  # after this many, a function tests for every rule exactly


class Jit:
    """The compiled code of one engine."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._compiled: set[Rewrite] = set()
        self._resumes: dict[int, Resume] = {}  # by the number of items written
        self._resume_heat = Counter[int]()
        self._used: set[Word] = set()  # the first word of each rule that has fired
        self.threshold = HOT
        self.has_compiled = False  # anything, since the program began

    def warm(self, rewrite: Rewrite) -> bool:
        """Count a slow step, and compile the rule if it is now hot. Returns whether it did."""
        rewrite.heat += 1
        if rewrite.heat > 0:  # so a rule that is soon undefined again never counts
            self._used.update(rewrite.pattern.words[:1])
        if is_hot := self._is_hot(rewrite.heat):
            self._compile(rewrite)
        return is_hot

    def resume_after(self, count: int) -> Resume:
        """`Search.resume` for an interpreted step that wrote this many items, compiled if that is common.

        Definitions and short-lived rules are never compiled, so this is all that speeds them up.
        """
        if resume := self._resumes.get(count):
            return resume
        if self.has_compiled and count <= MAX_RESUMED:
            self._resume_heat[count] += 1
            if self._is_hot(self._resume_heat[count] / RESUME_DELAY):
                self._compile_resume(count)
        return self._context.search.resume

    def deoptimise(self) -> None:
        """Drop all compiled code. Each time, rules have to get hotter before they are compiled again."""
        if self._compiled:
            self.threshold = min(2 * self.threshold, 100 * HOT)
        for rewrite in self._compiled:
            rewrite.fire, rewrite.heat = rewrite.warm_up, 0
        self._compiled.clear()
        self._resumes.clear()
        self._resume_heat.clear()

    def forget(self, rewrite: Rewrite) -> None:
        """This rule has been undefined."""
        self._compiled.discard(rewrite)

    def reset(self) -> None:
        """Start afresh, for a new program."""
        self.deoptimise()
        self._used.clear()
        self.threshold, self.has_compiled = HOT, False

    def _is_hot(self, heat: float) -> bool:
        """Compiling costs more, the more shapes there are to look ahead for."""
        return heat > self.threshold * (1 + self._context.index.parts // PARTS_PER_HEAT)

    def _compile(self, rewrite: Rewrite, attempt: int = 0) -> None:
        profile = self._profile(partial(self._compile, rewrite), attempt)
        rewrite.fire = build_fire(rewrite, self._context, profile, self._note_sizes) or rewrite.interpret
        rewrite.heat = 0
        self._compiled.add(rewrite)
        self.has_compiled = True

    def _compile_resume(self, count: int, attempt: int = 0) -> None:
        profile = self._profile(partial(self._compile_resume, count), attempt)
        self._resumes[count] = build_resume(count, self._context, profile)

    def _profile(self, compile_again: Callable[[int], None], attempt: int) -> Profile:
        """A function whose rough tests often pass is compiled again, since more rules may be in use now."""
        passes = counter(1)

        def note_rough() -> None:
            if attempt < ROUGH_ATTEMPTS and self._is_hot(next(passes) / ROUGH_DELAY):
                compile_again(attempt + 1)

        return Profile(self._used if attempt < ROUGH_ATTEMPTS else None, note_rough)

    def _note_sizes(self, rewrite: Rewrite, *results: tuple[object, ...]) -> None:
        """Special registers wrote a number of items that has no code yet. If that goes on, it gets some."""
        rewrite.heat += 1
        sizes = tuple(map(len, results))
        if self._is_hot(rewrite.heat) and len(rewrite.sizes) < MAX_SIZES and sum(sizes) <= MAX_SPLICED:
            rewrite.sizes.append(sizes)
            self._compile(rewrite)
