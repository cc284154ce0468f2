"""Runs one program's instructions on a grid.

Loops need no stack. A match counts for every loop around it, so it is enough to know the innermost loop
whose current pass has had one. That loop is the next to repeat, and the end of any other is passed by.

For example, in `[ A [ B ] C ]` a match of A makes that the outer loop. If B then fails, the inner `]` is
passed by. If B matches, the inner loop repeats, and at the start of its new pass the outer one is next again.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial

from ipymotley.host import Host
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Debug, Instruction, Loop, Pattern, Program, Transfer
from mosaic_kernel.model.tiles import BLANK, painted
from mosaic_kernel.model.tiling import FormLocations
from mosaic_kernel.optimiser.compiler import Callbacks, Compiler, Passes, Step, can_compile
from mosaic_kernel.optimiser.index import Index
from mosaic_kernel.optimiser.pattern_code import Namespace
from mosaic_kernel.optimiser.planner import Planner
from mosaic_kernel.optimiser.polling import AnchorPlaces, PolledRegionSearch, PolledSearch
from mosaic_kernel.optimiser.search import Search, search_for

# Compiling costs about as much as these would.
HOT_STEPS = 25  # turns of one pattern
HOT_PASSES = 200  # of one loop, for each of its first ten patterns

SPARE_PLACES = 1_000_000
WHITE_SPACE = b" \t\n\f\r"


class _HotLoops(dict[Loop, Passes | None]):
    """Gives a loop's compiled form, once it has been asked often enough."""

    def __init__(self, compiler: Compiler, turns: list[int]) -> None:
        self._compiler, self._turns = compiler, turns
        self._repeats: Counter[Loop] = Counter()

    def __missing__(self, loop: Loop) -> Passes | None:
        self._repeats[loop] += 1
        if self._repeats[loop] > HOT_PASSES * min(loop.end - loop.start, 10):
            self[loop] = self._compiler.passes(loop, self._turns)
        return self.get(loop)


class Engine:
    """The position in a program, and all that finds its matches."""

    def __init__(
        self, program: Program, grid: Grid, host: Host, skip: Callable[[], bool], show: Callable[[], bool]
    ) -> None:
        """Each frame is offered to `skip`, and failing that to `show`, which can stop `advance` there."""
        self.program, self.grid, self.host, self._skip, self._show = program, grid, host, skip, show
        self.at = 0  # the next instruction
        self.matched = program.whole  # the innermost loop whose current pass has had a match
        self.steps = 0
        self.fired = [0] * len(program.instructions)
        self._planner = Planner(program, grid)
        self._build()

    def _build(self) -> None:
        """Make the searches and their index as the plan says, with nothing compiled yet."""
        plan, instructions = self._planner.plan, self.program.instructions
        self._anchors = AnchorPlaces([anchor.form for anchor in plan.values() if anchor], self.grid)
        self.grid.on_changes = self._anchors.note_changes if self._anchors else None
        self.searches = [self._search_for(instruction) for instruction in instructions]
        self._heaps = [heap for search in self.searches for heap in (search.heap, search.areas)]
        self._index = Index(self.searches, self.grid)
        self._scope = Namespace(self.searches, self.grid, self._index, self.fired)
        self._compiler = Compiler(
            self._scope, self._planner, Callbacks(self._interpret, self._read_at_once, self._skip)
        )
        self._steps: list[Step | None] = [
            partial(self._step, number, instruction) if isinstance(instruction, Pattern) else None
            for number, instruction in enumerate(instructions)
        ]
        self._turns = [0] * len(instructions)  # how often each pattern was interpreted
        self._passes = _HotLoops(self._compiler, self._turns)
        self._built_for = plan  # This comes last, in case an interrupt breaks the building off.

    def _search_for(self, instruction: Instruction) -> Search:
        plan, meter = self._planner.plan, self._planner.meter
        if instruction not in plan:
            return search_for(instruction, self.grid)
        if anchor := plan[instruction]:
            return PolledSearch(instruction, self.grid, anchor, self._anchors, meter)
        return PolledRegionSearch(instruction, self.grid, meter)

    def close(self) -> None:
        """Break the references back to the engine, which would keep its heaps until a full collection."""
        self._steps.clear()
        self._scope.names.clear()
        self.grid.on_changes = None

    def restart_searches(self) -> None:
        """For when the grid has changed without the index being told, or the plan has."""
        if self._built_for is not self._planner.plan:
            self.close()
            self._build()
        locations = FormLocations(self.grid.freeze())
        self._anchors.restart(locations)
        for number, search in enumerate(self.searches):
            search.restart(locations)
            self._index.awake[number] = search.may_match
        self._planner.start_at(self.steps, self.fired)

    def tidy(self) -> int:
        """Do the upkeep that is due between two steps. Returns how many steps may pass before the next."""
        if not self._planner.steps_until_review(self.steps) and self._planner.review(self.steps, self.fired):
            self.restart_searches()
        elif sum(map(len, self._heaps)) > SPARE_PLACES + 2 * len(self.grid.tiles):
            # Places pile up for a pattern that is often enabled while another loop keeps it from its turn.
            self.restart_searches()
        return self._planner.steps_until_review(self.steps)

    def advance(self, budget: int, until: int = -1) -> None:
        """Stop at the end, or at a step that is due once the budget is spent or pattern `until` has fired."""
        at, matched, left = self.at, self.matched, budget
        next_awake, steps, instructions = self._index.awake.find, self._steps, self.program.instructions
        compiled, repeats, alarm = self._passes, self._planner.repeats, self._planner.meter.alarm
        try:
            while True:
                number = next_awake(1, at, matched.end)
                if number < 0:
                    if not matched.outer:
                        at = matched.end
                        return
                    loop, at, matched = matched, matched.start, matched.outer
                    if loop.deepest > loop.depth:
                        repeats[loop] += 1
                    if alarm and left < budget:  # Polling has become costly, so stop for a new plan.
                        budget, left = budget - left, 0
                    if (passes := compiled[loop]) and left >= loop.end - at and until < 0:
                        left, at, matched = passes(left)
                    continue
                at = number
                if not (step := steps[at]):
                    if self._command(at, matched):
                        at += 1
                        return
                elif not left:
                    if self.searches[at].first() is not None:
                        return
                elif step():
                    left -= 1
                    matched = instructions[at].loop
                    if at == until:
                        budget, left = budget - left, 0
                at += 1
        finally:
            self.at, self.matched = at, matched
            self.steps += budget - left

    def _interpret(self, start: int, end: int) -> int:
        """For compiled code: give each instruction in a range its turn, and say how many steps that took."""
        next_awake, number, taken = self._index.awake.find, start - 1, 0
        while (number := next_awake(1, number + 1, end)) >= 0:
            if step := self._steps[number]:
                taken += step()
            else:
                self._command(number, self.program.whole)
        return taken

    def _read_at_once(self, number: int) -> bool:
        """For compiled code: carry out an `i` or `I` and return True, unless it may have to wait."""
        if self.host.input.may_wait and self.searches[number].first() is not None:
            return False
        self._command(number, self.program.whole)
        return True

    def _step(self, number: int, pattern: Pattern) -> bool:
        search, grid = self.searches[number], self.grid
        self._turns[number] += 1
        if self._turns[number] == HOT_STEPS + 1 and can_compile(search):
            step = self._steps[number] = self._compiler.step(number)
            return step()
        if (match := search.first()) is None:
            self._index.awake[number] = search.may_match
            return False
        forms = {match + grid.place(*offset): form for offset, form in pattern.replacement.items()}
        self.write({at: painted(form, grid.tiles.get(at, BLANK)) for at, form in forms.items()})
        self.fired[number] += 1
        return True

    def write(self, tiles: dict[int, str]) -> None:
        """Put tiles at these places, and tell the searches."""
        for place in [place for place, tile in tiles.items() if self.grid.put(place, tile)]:
            self._index.wake(place)

    def _command(self, number: int, matched: Loop) -> bool:
        """Carry out a command, and say whether the run is to stop behind it."""
        command, search = self.program.instructions[number], self.searches[number]
        if isinstance(command, Debug):
            if (command.always or command.loop is matched) and not self._skip():
                self.at, self.matched = number, matched
                return self._show()
        elif (first := search.first()) is None:
            self._index.awake[number] = search.may_match
        elif isinstance(command, Transfer):
            places = [first] if command.count == 1 else search.several(command.count)
            if len(places) == command.count:
                (self._print if command.letter in "oO" else self._read)(places)
                self.fired[number] += 1
        return False

    def _print(self, places: list[int]) -> None:
        get = self.grid.tiles.get
        if len(places) == 1:
            byte = ord(get(places[0], BLANK)[1]) & 0xFF
        else:
            byte = int("".join(["1" if get(place, BLANK)[1] == "1" else "0" for place in places]), 2)
        self.host.write(byte.to_bytes())

    def _read(self, places: list[int]) -> None:
        byte = self.host.input.byte()
        if byte is not None and (len(places) > 1 or byte not in WHITE_SPACE):
            symbols = zip(places, f"{byte:08b}" if len(places) > 1 else chr(byte), strict=True)
            self.write({place: self.grid.tiles.get(place, BLANK)[0] + symbol for place, symbol in symbols})
