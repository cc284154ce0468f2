"""Python for hot patterns and loops: what `Search` and `Index` would do, with all that is known folded in.

In a program with the patterns `a_ b0  c_ b1` (number 0) and `c1 b1  a1 b0` (number 1), the first becomes:

    while heap0:
        place = heappop(heap0)
        if areas0 and place >= areas0[0][0]:
            heappush(heap0, place)
            search0.widen()
            continue
        if (tile0 := get(place, '..'))[0] == 'a' and get(place + 1, '..') == 'b0':
            touch(place)
            tiles[place] = 'c' + tile0[1]
            touch(place + 1)
            tiles[place + 1] = 'b1'
            if tile0[1] == '1':
                heappush(heap1, place)
                awake[1] = 1
            fired[0] += 1
            left -= 1
            break

Tiles reach the code only as literals, through `ascii`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import Any

from mosaic_kernel.grid import Grid
from mosaic_kernel.index import Index, Node, Question
from mosaic_kernel.program import Instruction, Loop, Pattern
from mosaic_kernel.search import Search
from mosaic_kernel.tiles import ANY, BLANK, WILD, accepts, forms_of, overlap, painted

Step = Callable[[], bool]  # replaces the first match, and says if there was one
# Runs a loop on a budget of steps. Gives what is left of it, and the loop to repeat if it ran short.
Passes = Callable[[int], tuple[int, Loop | None]]

MOST_FORMS = 100  # in one pattern
MOST_PATTERNS = 48  # in one loop: past that, skipping those asleep beats trying each
MOST_DEPTH = 12  # Python allows 20 nested blocks
MOST_TESTS = 4  # of one tile; past that a dictionary is quicker
MOST_LINES = 60  # for what one written tile enables


def can_compile(instruction: Instruction) -> bool:
    return (
        isinstance(instruction, Pattern) and len(instruction.matcher | instruction.replacement) <= MOST_FORMS
    )


class Compiler:
    def __init__(self, searches: Sequence[Search], grid: Grid, index: Index, fired: list[int]) -> None:
        self.searches, self.grid, self.index = searches, grid, index
        self._names: dict[str, Any] = {
            "heappop": heappop,
            "heappush": heappush,
            "tiles": grid.tiles,
            "get": grid.tiles.get,
            "touch": grid.touched.add,
            "put": grid.put,
            "awake": index.awake,
            "wake": index.wake,
            "descend": index.descend,
            "fired": fired,
        }
        for number, search in enumerate(searches):
            self._names |= {
                f"heap{number}": search.heap,
                f"areas{number}": search.areas,
                f"search{number}": search,
            }

    def name(self, value: object) -> str:
        """What generated code may call an object."""
        self._names[name := f"object{id(value)}"] = value
        return name

    def step(self, number: int) -> Step:
        asleep = [] if self.searches[number].instruction.matches_blanks else [f"awake[{number}] = 0"]
        ending = [*_when(f"not heap{number}", asleep), "return True"]
        step: Step = self._function(
            "", [*_Pattern(self, number, range(0)).lines(ending), *asleep, "return False"]
        )
        return step

    def passes(self, loop: Loop) -> Passes | None:
        """None for a loop that is too large, or that has a command in it."""
        numbers = range(loop.start, loop.end)
        if len(numbers) > MOST_PATTERNS or loop.deepest - loop.depth > MOST_DEPTH:
            return None
        if not all(can_compile(self.searches[number].instruction) for number in numbers):
            return None
        passes: Passes = self._function("left", [*self._loop(loop, numbers), "return left, None"])
        return passes

    def _loop(self, loop: Loop, numbers: range) -> list[str]:
        """Between two repeats each pattern fires at most once, so only a repeat has to check the budget."""
        body, number = [f"before{loop.depth} = left"], loop.start
        while number < loop.end:
            inner = self.searches[number].instruction.loop
            while inner.outer and inner.depth > loop.depth + 1:
                inner = inner.outer
            if inner is loop:
                body += _Pattern(self, number, numbers).lines(["left -= 1", "break"])
                number += 1
            else:
                body += self._loop(inner, numbers)
                number = inner.end
        body += _when(f"left == before{loop.depth}", ["break"])
        body += _when(f"left < {len(numbers)}", [f"return left, {self.name(loop)}"])
        return ["while True:", *_indented(body)]

    def _function(self, parameters: str, body: list[str]) -> Any:
        defined: dict[str, Any] = {}
        exec("\n".join([f"def run({parameters}):", *_indented(body)]), self._names, defined)
        return defined["run"]


class _Pattern:
    """The code of one pattern. Offsets count from the place of its match."""

    def __init__(self, compiler: Compiler, number: int, polled: range) -> None:
        self.compiler, self.number = compiler, number
        self.polled = polled  # the patterns of the same function, which need no waking
        search = compiler.searches[number]
        assert isinstance(search.instruction, Pattern)
        self.pattern = search.instruction
        self.before = search.forms
        self.written = {
            compiler.grid.place(*offset): form for offset, form in self.pattern.replacement.items()
        }
        self.after = self.before | {
            at: painted(form, self.before.get(at, ANY)) for at, form in self.written.items()
        }
        self.held: dict[int, str] = {}  # the variables that hold tiles as they were before the step
        self.pushed: set[tuple[int, int]] = set()

    def lines(self, ending: list[str]) -> list[str]:
        heap, areas, search = (f"{name}{self.number}" for name in ("heap", "areas", "search"))
        if self.pattern.matches_blanks:
            return [
                f"while (place := {search}.first()) is not None:",
                *_indented([*self._replace(), *ending]),
            ]
        tests = [self._match(offset, form) for offset, form in self.before.items()]
        # The place has left the heap, and goes back unless the replacement is sure to spoil its match.
        kept = all(overlap(form, self.after[offset]) for offset, form in self.before.items())
        replace = [*(self._push(self.number, 0) if kept else []), *self._replace(), *ending]
        widen = [f"heappush({heap}, place)", f"{search}.widen()", "continue"]
        body = [
            f"place = heappop({heap})",
            *_when(f"{areas} and place >= {areas}[0][0]", widen),
            *_when(" and ".join(tests), replace),
        ]
        return [f"while {heap}:", *_indented(body)]

    def _match(self, offset: int, form: str) -> str:
        tile = _tile(offset)
        if WILD in form:
            self.held[offset] = f"tile{len(self.held)}"
            tile = f"({self.held[offset]} := {tile})"
        return _test(tile, form, ANY)

    def _replace(self) -> Iterator[str]:
        changed = [at for at in self.written if self.after[at] != self.before.get(at)]
        for offset in changed:
            yield from self._write(offset)
        for offset in changed:
            pushed = set(self.pushed)
            lines = list(self._ask(self.compiler.index.root, offset, offset, self.before.get(offset, ANY)))
            if len(lines) > MOST_LINES:
                self.pushed, lines = pushed, [f"wake({_place(offset)})"]
            yield from lines
        yield f"fired[{self.number}] += 1"

    def _write(self, offset: int) -> list[str]:
        place, form = _place(offset), self.after[offset]
        old = self.held.get(offset, _tile(offset))
        halves = [f"{old}[{half}]" if form[half] == WILD else ascii(form[half]) for half in (0, 1)]
        tile = " + ".join(halves) if WILD in form else ascii(form)
        if not accepts(form, BLANK):
            return [f"touch({place})", f"tiles[{place}] = {tile}"]
        if form == BLANK and not accepts(self.before.get(offset, ANY), BLANK):
            return [f"touch({place})", f"del tiles[{place}]"]
        return [f"put({place}, {tile})"]

    def _ask(self, question: Question, changed: int, offset: int, old: str = ANY) -> Iterator[str]:
        """Walk the index now, leaving only the questions that this pattern's own tiles do not answer."""
        known = self.after.get(offset, ANY)
        fitting = question.answers if WILD in known else sorted(forms_of(known) & question.answers.keys())
        # A form that accepted the old tile too is no reason for a new match.
        forms = [form for form in fitting if overlap(form, known) and not accepts(form, old)]
        if len(forms) > MOST_TESTS:
            nodes = f"{self.compiler.name(question)}[{_tile(offset)}]"
            yield from _when(f"nodes := {nodes}", [f"descend({_place(changed)}, nodes)"])
            return
        for form in forms:
            test = _test(self.held.get(offset, _tile(offset)), form, known)
            yield from _when(test, self._visit(question.answers[form], changed))

    def _visit(self, node: Node, changed: int) -> Iterator[str]:
        for number, offset in node.ends:
            yield from self._push(number, changed - offset)
        for offset, question in node.questions.items():
            yield from self._ask(question, changed, changed + offset)

    def _push(self, number: int, offset: int) -> Iterator[str]:
        if (number, offset) not in self.pushed:
            self.pushed.add((number, offset))
            yield f"heappush(heap{number}, {_place(offset)})"
            if number not in self.polled:
                yield f"awake[{number}] = 1"


def _test(tile: str, form: str, known: str) -> str:
    """Whether a form accepts a tile, looking only at the halves that are not known."""
    halves = [half for half in (0, 1) if form[half] != WILD and known[half] == WILD]
    if len(halves) == 2:
        return f"{tile} == {form!a}"
    return f"{tile}[{halves[0]}] == {form[halves[0]]!a}" if halves else ""


def _place(offset: int) -> str:
    return f"place + {offset}" if offset else "place"


def _tile(offset: int) -> str:
    return f"get({_place(offset)}, {BLANK!a})"


def _when(test: str, body: Iterable[str]) -> list[str]:
    lines = list(body)
    return [f"if {test}:", *_indented(lines)] if test and lines else lines


def _indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]
