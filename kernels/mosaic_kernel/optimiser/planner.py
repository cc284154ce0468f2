"""Decides which instructions are in the index and which are polled, from a profile of the run so far.

The index costs something for each tile that is written, and polling costs something for each try. Say that
the last 1,000 steps each erased a tile, and a matcher has 34 blanks. The index has then asked 34,000
questions for it. If it had only 10 turns, polling would have been far cheaper, so from now on it is polled.
If its loop later becomes the busy one, it goes back into the index.

A change of plan throws the compiled code away, so it is made only for a clear gain. No plan changes a result.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain

from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Instruction, Loop, Pattern, Program
from mosaic_kernel.model.tiles import ANY, BLANK, WILD, accepts, forms_of, overlap, painted
from mosaic_kernel.optimiser.polling import COST_OF_STEP, Anchor, Meter, cost_of_try

FIRST_REVIEW = 128  # steps; the time between reviews then grows
USUAL_INTERVAL = 10_000  # steps, and more for a large program or mosaic, whose review costs more
COST_OF_QUESTION = 4  # in the index, with the places that it adds; see `polling` for the other costs
LEAST_GAIN = 4  # questions a step
TOLERATED_COST = 1_000  # for one polled instruction between two reviews, even if it saves nothing
STEPS_PER_WATCHED_WRITE = 16
BACK_OFF = 8  # what went back into the index stays there until the run is this many times as long

Plan = Mapping[Instruction, Anchor | None]  # the polled instructions; one that blanks satisfy has no anchor


class Planner:
    """Holds the plan, and the counts that it is made from."""

    def __init__(self, program: Program, grid: Grid) -> None:
        self.plan: Plan = {}
        self.meter = Meter()
        self.repeats: Counter[Loop] = Counter()  # since the last review; whoever repeats a loop counts it
        self._program, self._grid = program, grid
        self._size = sum(len(each.matcher) for each in program.instructions)
        self._reviewed_at, self._interval = 0, FIRST_REVIEW + len(grid.tiles) // 100
        self._fired = [0] * len(program.instructions)  # at the last review
        self._indexed_until: dict[Instruction, int] = {}

    def start_at(self, steps: int, fired: Sequence[int]) -> None:
        """Begin a new profile."""
        self._reviewed_at, self._fired = steps, list(fired)
        self.repeats.clear()
        self.meter.costs.clear()
        self.meter.alarm.clear()

    def steps_until_review(self, steps: int) -> int:
        """None are left once polling has raised its alarm."""
        return 0 if self.meter.alarm else max(0, self._reviewed_at + self._interval - steps)

    def review(self, steps: int, fired: Sequence[int]) -> bool:
        """Make a new plan if that pays, and say whether it did."""
        counts = _count_by_form(self._grid)
        recent = [now - then for now, then in zip(fired, self._fired, strict=True)]
        profile = _Profile(self._program, self.plan, recent, self.repeats, max(1, steps - self._reviewed_at))
        plan, gain, must_change = dict[Instruction, Anchor | None](), 0.0, False
        for each, count in zip(self._program.instructions, recent, strict=True):
            if not each.matcher or self._indexed_until.get(each, 0) > steps:
                continue
            anchor, saving = self._anchor(each, counts, profile), profile.cost_in_index(each)
            if each not in self.plan:
                # One more step than was seen, since a short profile says little about a rare pattern.
                cost = profile.tries(each.loop) * self._cost_of_try(anchor, counts)
                cost += (count + 1) * COST_OF_STEP
                if 2 * cost < saving:
                    plan[each], gain = anchor, gain + saving - cost
            elif self.meter.costs.get(each, 0) + count * COST_OF_STEP > 2 * saving + TOLERATED_COST:
                self._indexed_until[each], must_change = BACK_OFF * steps, True
            else:
                plan[each] = anchor
                if (old := self.plan[each]) and old.is_watched:
                    gain += COST_OF_QUESTION * profile.writes(old.form)
        usual = USUAL_INTERVAL + 20 * self._size + len(self._grid.tiles) // 2
        self._interval, self.meter.most = min(4 * self._interval, usual), 4 * usual
        self.start_at(steps, fired)
        if plan == self.plan or not (must_change or gain > LEAST_GAIN * COST_OF_QUESTION * profile.steps):
            return False
        self.plan = plan
        return True

    def _anchor(self, instruction: Instruction, counts: Counter[str], profile: "_Profile") -> Anchor | None:
        if instruction.matches_blanks:
            return None
        solid = [(offset, form) for offset, form in instruction.matcher.items() if not accepts(form, BLANK)]
        offset, form = min(solid, key=lambda pair: (counts[pair[1]], profile.writes(pair[1])))
        is_watched = profile.writes(form) * STEPS_PER_WATCHED_WRITE < profile.steps
        return Anchor(self._grid.place(*offset), form, is_watched)

    def _cost_of_try(self, anchor: Anchor | None, counts: Counter[str]) -> int:
        if not anchor:
            return cost_of_try(len(self._grid.tiles))
        places = counts[anchor.form]
        return cost_of_try(places) if places or not anchor.is_watched else 0


class _Profile:
    """What a stretch of the run did: which forms it wrote, and how often it went round each loop."""

    def __init__(
        self, program: Program, plan: Plan, fired: Sequence[int], repeats: Counter[Loop], steps: int
    ) -> None:
        self.steps = steps
        indexed = [each for each in program.instructions if each not in plan]
        self._count = len(indexed) or 1
        self._written: dict[str, Counter[str]] = defaultdict(Counter)  # by the new form, then by the old
        self._repeats = Counter({loop: count for loop, count in repeats.items() if not loop.is_innermost})
        self._tries: dict[Loop, int] = {program.whole: 0}
        self._sharers = Counter(pair for each in indexed for pair in each.matcher.items())
        for each, count in zip(program.instructions, fired, strict=True):
            if count and isinstance(each, Pattern):
                # Counting the passes of an innermost loop would slow it down. Each pass has a step, though.
                self._repeats[each.loop] += count * each.loop.is_innermost
                for offset, form in each.replacement.items():
                    old = each.matcher.get(offset, ANY)
                    if (new := painted(form, old)) != old:
                        self._written[new][old] += count
        self._wildly_written = [form for form in self._written if WILD in form]
        self.writes = cache(self._writes)

    def _writes(self, form: str) -> int:
        """How many writes may have made a tile fit this form that did not fit it before."""
        candidates = self._written if WILD in form else [form, *self._wildly_written]
        olds = (self._written.get(new, {}).items() for new in candidates if overlap(form, new))
        return sum(count for old, count in chain.from_iterable(olds) if not accepts(form, old))

    def tries(self, loop: Loop) -> int:
        """How often each instruction in a loop had its turn: at each repeat of it or of a loop around it."""
        unknown = []
        while loop not in self._tries and loop.outer:
            unknown.append(loop)
            loop = loop.outer
        count = self._tries[loop]
        for each in reversed(unknown):
            count = self._tries[each] = count + self._repeats[each]
        return count

    def cost_in_index(self, instruction: Instruction) -> float:
        """Matchers of one shape share their questions, but each has a heap of its own to fill."""
        pairs = instruction.matcher.items()
        shared = sum(self.writes(form) / (self._sharers[offset, form] or 1) for offset, form in pairs)
        unshared = sum(map(self.writes, instruction.matcher.values()))
        return COST_OF_QUESTION * max(shared, min(unshared, 2 * LEAST_GAIN * self.steps / self._count))


def _count_by_form(grid: Grid) -> Counter[str]:
    counts: Counter[str] = Counter()
    for tile, count in Counter(grid.tiles.values()).items():
        for form in forms_of(tile):
            counts[form] += count
    return counts
