"""Runs one program's instructions on a grid.

Loops need no stack. A match counts for every loop around it, so it is enough to know the innermost loop
whose current pass has had one. That loop is the next to repeat, and the end of any other is passed by.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial

from ipymotley.host import Host
from mosaic_kernel.model.grid import Grid
from mosaic_kernel.model.program import Debug, Loop, Pattern, Program, Transfer
from mosaic_kernel.model.tiles import BLANK, painted
from mosaic_kernel.model.tiling import Atlas
from mosaic_kernel.optimiser.compiler import Compiler, Passes, Step, can_compile
from mosaic_kernel.optimiser.index import Index
from mosaic_kernel.optimiser.search import search_for

# Compiling costs about as much as these would.
HOT_STEPS = 25  # of one pattern
HOT_PASSES = 200  # of one loop, for each of its first ten patterns

SPARE_PLACES = 1_000_000
WHITE_SPACE = b" \t\n\f\r"


class _HotLoops(dict[Loop, Passes | None]):
    """Gives a loop's compiled form, once it has been asked often enough."""

    def __init__(self, compiler: Compiler) -> None:
        self._compiler = compiler
        self._repeats: Counter[Loop] = Counter()

    def __missing__(self, loop: Loop) -> Passes | None:
        self._repeats[loop] += 1
        if self._repeats[loop] > HOT_PASSES * min(loop.end - loop.start, 10):
            self[loop] = self._compiler.passes(loop)
        return self.get(loop)


class Engine:
    def __init__(self, program: Program, grid: Grid, host: Host, show: Callable[[], bool]) -> None:
        """`show` is called at each frame, and returns True to make `advance` stop there."""
        self.program, self.grid, self.host, self._show = program, grid, host, show
        self.at = 0  # the next instruction
        self.matched = program.whole  # the innermost loop whose current pass has had a match
        self.steps = 0
        self.fired = [0] * len(program.instructions)
        self.searches = [search_for(instruction, grid) for instruction in program.instructions]
        self._piles = [pile for search in self.searches for pile in (search.heap, search.areas)]
        self._index = Index(self.searches, grid)
        self._compiler = Compiler(self.searches, grid, self._index, self.fired)
        self._steps: list[Step | None] = [
            partial(self._step, number, instruction) if isinstance(instruction, Pattern) else None
            for number, instruction in enumerate(program.instructions)
        ]
        self._passes = _HotLoops(self._compiler)

    def close(self) -> None:
        """The steps refer back to the engine, which would keep it and its heaps until a full collection."""
        self._steps.clear()

    def restart_searches(self) -> None:
        """For when the grid has changed behind the index's back."""
        atlas = Atlas(self.grid.freeze())
        for number, search in enumerate(self.searches):
            search.restart(atlas)
            self._index.awake[number] = search.may_match

    def tidy(self) -> None:
        """Places pile up for a pattern that is often enabled while another loop keeps it from its turn."""
        places = sum(map(len, self._piles))
        if places > SPARE_PLACES + 2 * len(self.grid.tiles):
            self.restart_searches()

    def advance(self, budget: int, until: int = -1) -> None:
        """Stop at the end, or at a step that is due once the budget is spent or pattern `until` has fired."""
        at, matched, left = self.at, self.matched, budget
        next_awake, steps, instructions = self._index.awake.find, self._steps, self.program.instructions
        compiled = self._passes
        try:
            while True:
                number = next_awake(1, at, matched.end)
                if number < 0:
                    if not matched.outer:
                        at = matched.end
                        return
                    loop, at, matched = matched, matched.start, matched.outer
                    if (passes := compiled[loop]) and left >= loop.end - at and until < 0:
                        left, short = passes(left)
                        at = loop.end
                        if short:
                            self._index.awake[loop.start : at] = b"\1" * (at - loop.start)
                            at, matched = short.end, short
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

    def _step(self, number: int, pattern: Pattern) -> bool:
        search, grid = self.searches[number], self.grid
        if self.fired[number] >= HOT_STEPS and can_compile(pattern):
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
            if command.always or command.loop is matched:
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
