"""Python for one pattern: what `Search` and `Index` would do, with all that is known worked out beforehand.

This is partial evaluation. In a program with the patterns `a_ b0  c_ b1` (number 0) and `c1 b1  a1 b0`
(number 1), the first becomes:

    while heap0:
        place = heappop(heap0)
        if areas0 and place >= areas0[0][0]:
            heappush(heap0, place)
            search0.widen()
            continue
        if (tile1 := get(place, blank)).colour == 'a' and get((place2 := place + 1), blank) is tile_62_30:
            kept1 = tile1.symbol
            touch(place)
            tiles[place] = paint_63_5f[kept1]
            touch(place2)
            tiles[place2] = tile_62_31
            if kept1 == '1':
                heappush(heap1, place)
                awake[1] = 1
            fired[0] += 1
            if not heap0:
                awake[0] = 0
            return True
    awake[0] = 0
    return False

Where several patterns are inlined in one function, a pattern's first new place waits in a variable, `next0`,
since most patterns have only one at a time and a heap is slower.

A program's characters reach the code only as numbers, or as literals made by `ascii`.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heappop, heappush, heappushpop
from itertools import count
from typing import Any

from mosaic_kernel.model.grid import Grid, Tile, TilePool
from mosaic_kernel.model.program import Pattern
from mosaic_kernel.model.tiles import ANY, BLANK, WILD, accepts, forms_of, overlap, painted
from mosaic_kernel.optimiser.index import Index, Node, Question
from mosaic_kernel.optimiser.search import Search

HALVES = ("colour", "symbol")
MAX_TESTS = 8  # of one tile; past that a dictionary is quicker
MAX_ANSWERS_FOLLOWED = 24  # to one question, while compiling; most lead nowhere, but each takes time
MAX_LINES = 100  # for what one written tile enables
MAX_VISITS = 400  # to nodes of the index, while working those lines out


class _Paint(dict[str, Tile]):
    """For a replacement such as `c_`: the tile that it writes, by the character that it keeps."""

    def __init__(self, form: str, pool: TilePool) -> None:
        self._form, self._pool = form, pool

    def __missing__(self, kept: str) -> Tile:
        tile = self[kept] = self._pool[painted(self._form, kept * 2)]
        return tile


class Namespace:
    """The objects that generated code works on, under the names by which it knows them."""

    def __init__(self, searches: Sequence[Search], grid: Grid, index: Index, fired: list[int]) -> None:
        self.searches, self.grid, self.index = searches, grid, index
        self.names: dict[str, Any] = {
            "heappop": heappop,
            "heappush": heappush,
            "heappushpop": heappushpop,
            "tiles": grid.tiles,
            "get": grid.tiles.get,
            "blank": grid.pool[BLANK],
            "touch": grid.touched.add,
            "put": grid.put,
            "awake": index.awake,
            "wake": index.wake,
            "descend": index.descend,
            "fired": fired,
        }
        for number, search in enumerate(searches):
            self.names |= {
                f"heap{number}": search.heap,
                f"areas{number}": search.areas,
                f"search{number}": search,
            }

    def name(self, value: object) -> str:
        """What generated code may call an object."""
        self.names[name := f"object{id(value)}"] = value
        return name

    def constant(self, form: str) -> str:
        """The name of a tile. For a form with a wildcard, of a table from the kept character to the tile."""
        name = f"{'paint' if WILD in form else 'tile'}_{ord(form[0]):x}_{ord(form[1]):x}"
        self.names.setdefault(name, _Paint(form, self.grid.pool) if WILD in form else self.grid.pool[form])
        return name


class PatternCode:
    """The code of one pattern. Offsets count from the place of its match."""

    def __init__(self, scope: Namespace, number: int, inlined: Collection[int]) -> None:
        self.scope, self.number = scope, number
        self.inlined = inlined  # the patterns of the same function, which need no waking
        search = scope.searches[number]
        assert isinstance(search.instruction, Pattern)
        self.pattern = search.instruction
        # What is known of each tile, as a form.
        self.before, self.after = search.forms, dict(search.forms)
        for point, form in self.pattern.replacement.items():
            offset = scope.grid.place(*point)
            self.after[offset] = painted(form, self.before.get(offset, ANY))
        self.changed = [offset for offset, form in self.after.items() if form != self.before.get(offset)]
        self.places = {0: "place"}  # variables, by offset
        self.kept: dict[int, str] = {}  # variables for the character that a matcher's wildcard took
        self.pushed: set[tuple[int, int]] = set()
        self.visits = 0
        self.fresh = count(1)

    def lines(self, ending: list[str]) -> list[str]:
        """A `while` loop that looks for the first match, replaces it, and then runs the `ending`."""
        heap, slot, areas, search = (f"{name}{self.number}" for name in ("heap", "next", "areas", "search"))
        if self.pattern.matches_blanks:
            found = f"(place := {search}.first()) is not None"
            return [f"while {found}:", *indented([*self._replace(), *ending])]
        tests, body = [], []
        for offset, form in self.before.items():
            tile = self._tile(offset, remember=offset in self.changed)
            if WILD in self.after[offset]:
                name = next(self.fresh)
                tile, self.kept[offset] = f"(tile{name} := {tile})", f"kept{name}"
                body.append(f"kept{name} = tile{name}.{HALVES[form.index(WILD)]}")
            tests.append(self._test(tile, form, ANY))
        # The place has left the heap, and goes back unless the replacement is sure to end its match.
        if all(overlap(form, self.after[offset]) for offset, form in self.before.items()):
            body += self._push(self.number, 0)
        widen = [f"heappush({heap}, place)", f"{search}.widen()", "continue"]
        waiting, take = heap, f"heappop({heap})"
        if self.inlined:
            waiting = f"{slot} is not None or {heap}"
            take = f"{take} if {slot} is None else heappushpop({heap}, {slot}) if {heap} else {slot}"
        attempt = [
            f"place = {take}",
            *([f"{slot} = None"] if self.inlined else []),
            *when(f"{areas} and place >= {areas}[0][0]", widen),
            *when(" and ".join(tests), [*body, *self._replace(), *ending]),
        ]
        return [f"while {waiting}:", *indented(attempt)]

    def _replace(self) -> Iterator[str]:
        for offset in self.changed:
            yield from self._write(offset)
        for offset in self.changed:
            pushed, self.visits = set(self.pushed), 0
            lines = list(self._ask(self.scope.index.root, offset, offset, self.before.get(offset, ANY)))
            if len(lines) > MAX_LINES or self.visits > MAX_VISITS:
                self.pushed, lines = pushed, [f"wake({self._place(offset)})"]
            yield from lines
        yield f"fired[{self.number}] += 1"

    def _write(self, offset: int) -> list[str]:
        first, form = self._place(offset, remember=True), self.after[offset]
        tile = self.scope.constant(form)
        if WILD in form:
            kept = self.kept.get(offset, f"{self._tile(offset)}.{HALVES[form.index(WILD)]}")
            tile = f"{tile}[{kept}]"
        if not accepts(form, BLANK):
            return [f"touch({first})", f"tiles[{self._place(offset)}] = {tile}"]
        if form == BLANK and not accepts(self.before.get(offset, ANY), BLANK):
            return [f"touch({first})", f"del tiles[{self._place(offset)}]"]
        return [f"put({first}, {tile})"]

    def _ask(self, question: Question, changed: int, offset: int, old: str = ANY) -> Iterator[str]:
        """Walk the index now, leaving only the questions that this pattern's own tiles do not answer."""
        known, tile = self.after.get(offset, ANY), self._tile(offset)
        fitting = question.answers if WILD in known else sorted(forms_of(known) & question.answers.keys())
        # A form that accepted the old tile too is no reason for a new match.
        forms = [form for form in fitting if overlap(form, known) and not accepts(form, old)]
        pushed, bodies = set(self.pushed), {}
        if len(forms) <= MAX_ANSWERS_FOLLOWED:
            visits = ((form, list(self._visit(question.answers[form], changed))) for form in forms)
            bodies = {form: body for form, body in visits if body}
        if len(forms) > MAX_ANSWERS_FOLLOWED or len(bodies) > MAX_TESTS:
            self.pushed = pushed
            nodes = f"nodes := {self.scope.name(question)}[{tile}]"
            yield from when(nodes, [f"descend({self._place(changed)}, nodes)"])
            return
        if len(bodies) > 1 and WILD in known and offset not in self.kept:
            name = f"tile{next(self.fresh)}"
            yield f"{name} = {tile}"
            tile = name
        for form, body in bodies.items():
            yield from when(self._test(tile, form, known, self.kept.get(offset)), body)

    def _visit(self, node: Node, changed: int) -> Iterator[str]:
        self.visits += 1
        if self.visits > MAX_VISITS:
            return
        for number, offset in node.ends:
            yield from self._push(number, changed - offset)
        for offset, question in node.questions.items():
            yield from self._ask(question, changed, changed + offset)

    def _push(self, number: int, offset: int) -> Iterator[str]:
        if (number, offset) not in self.pushed:
            self.pushed.add((number, offset))
            place = self._place(offset)
            push = f"heappush(heap{number}, {place})"
            if number not in self.inlined:
                yield from (push, f"awake[{number}] = 1")
            elif self.scope.searches[number].instruction.matches_blanks:
                yield push
            else:
                yield from (f"if next{number} is None: next{number} = {place}", f"else: {push}")

    def _place(self, offset: int, remember: bool = False) -> str:
        if offset in self.places:
            return self.places[offset]
        if not remember:
            return f"place + {offset}"
        self.places[offset] = f"place{next(self.fresh)}"
        return f"({self.places[offset]} := place + {offset})"

    def _tile(self, offset: int, remember: bool = False) -> str:
        return f"get({self._place(offset, remember)}, blank)"

    def _test(self, tile: str, form: str, known: str, kept: str | None = None) -> str:
        """Whether a form accepts a tile, looking only at the halves that are not known."""
        halves = [half for half in (0, 1) if form[half] != WILD and known[half] == WILD]
        if len(halves) == 2:
            return f"{tile} is {self.scope.constant(form)}"
        return f"{kept or f'{tile}.{HALVES[halves[0]]}'} == {form[halves[0]]!a}" if halves else ""


def when(test: str, body: Iterable[str]) -> list[str]:
    """An `if` statement, unless there is nothing to test or nothing to do."""
    lines = list(body)
    return [f"if {test}:", *indented(lines)] if test and lines else lines


def indented(lines: Iterable[str]) -> list[str]:
    """The same lines, one level deeper."""
    return [f"    {line}" for line in lines]
