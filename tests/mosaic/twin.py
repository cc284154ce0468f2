"""mosaic written the slow, obvious way, and random programs for it.

A statement is `("pattern", matcher rows, replacement rows)`, `("loop", statements)`, `(".",)`, or a letter
of input or output with its tile.
"""

from collections import Counter

from hypothesis import strategies as st


class OutOfSteps(Exception):
    pass


class Twin:
    def __init__(self, rows, data=b"", order="rows"):
        self.tiles, self.ever = {}, set()
        self.input, self.output, self.frames = list(data), bytearray(), []
        self.order, self.steps = order, 0
        self.fired = Counter()  # by the `id` of each pattern or command that found its tiles
        for y, row in enumerate(rows):
            for x, tile in enumerate(row):
                self.put(x, y, tile)

    def run(self, statements, most):
        """Says whether the program ended."""
        self.most = most
        try:
            self.block(statements, in_loop=False)
        except OutOfSteps:
            return False
        return True

    def block(self, statements, in_loop):
        matched = False
        for number, statement in enumerate(statements):
            kind, *parts = statement
            if kind == "pattern":
                if self.replace(*parts):
                    matched = True
                    self.fired[id(statement)] += 1
            elif kind == "loop":
                while self.block(*parts, in_loop=True):
                    matched = True
            elif kind != ".":
                self.fired[id(statement)] += self.transfer(kind, *parts)
            elif matched or number == 0 or not in_loop:
                self.frames.append(self.text())
        return matched

    def replace(self, matcher, replacement):
        for left, top in self.matches(matcher)[:1]:
            if self.steps == self.most:
                raise OutOfSteps
            self.steps += 1
            for x, y, form in each_of(replacement):
                old = self.get(left + x, top + y)
                self.put(
                    left + x, top + y, "".join(o if f == "_" else f for f, o in zip(form, old, strict=True))
                )
            return True
        return False

    def transfer(self, letter, form):
        count = 8 if letter in "IO" else 1
        places = self.matches([[form]])[:count]
        symbols = "".join(self.get(*place)[1] for place in places)
        if len(places) < count:
            return False
        if letter == "o":
            self.output.append(ord(symbols) % 256)
        elif letter == "O":
            self.output.append(sum(128 >> bit for bit in range(8) if symbols[bit] == "1"))
        elif self.input:
            byte = self.input.pop(0)
            if letter == "I" or chr(byte) not in " \t\n\f\r":
                for place, symbol in zip(places, f"{byte:08b}" if letter == "I" else chr(byte), strict=True):
                    self.put(*place, self.get(*place)[0] + symbol)
        return True

    def matches(self, matcher):
        forms = each_of(matcher)
        if all(set(form) <= set("._") for _, _, form in forms):
            xs, ys = zip(*self.ever or [(0, 0)], strict=True)
            places = {(x, y) for x in range(min(xs), max(xs) + 1) for y in range(min(ys), max(ys) + 1)}
        else:
            places = {(left - x, top - y) for left, top in self.tiles for x, y, _ in forms}
        found = [
            (left, top)
            for left, top in places
            if all(
                f in ("_", t)
                for x, y, form in forms
                for f, t in zip(form, self.get(left + x, top + y), strict=True)
            )
        ]
        return sorted(found, key=lambda place: place if self.order == "columns" else place[::-1])

    def get(self, x, y):
        return self.tiles.get((x, y), "..")

    def put(self, x, y, tile):
        self.tiles.pop((x, y), None)
        if tile != "..":
            self.tiles[x, y] = tile
            self.ever.add((x, y))

    def text(self):
        xs, ys = zip(*self.tiles or [(0, 0)], strict=True)
        rows = [[self.get(x, y) for x in range(min(xs), max(xs) + 1)] for y in range(min(ys), max(ys) + 1)]
        for row in rows:
            while len(row) > 1 and row[-1] == "..":
                row.pop()
        return written(rows)


def each_of(rows):
    return [(x, y, form) for y, row in enumerate(rows) for x, form in enumerate(row)]


def written(rows):
    return "\n".join(map(" ".join, rows))


def spelled(statement):
    kind, *parts = statement
    if kind == "pattern":
        return "\n".join(f"{' '.join(left)}  {' '.join(right)}" for left, right in zip(*parts, strict=True))
    if kind == "loop":
        return "\n\n".join(["[", *map(spelled, *parts), "]"])
    return " ".join(statement)


def source(rows, statements):
    return "\n\n".join([written(rows), *map(spelled, statements)])


# Few kinds of tile, so that patterns match often and feed each other.
SOME_TILES = ["a0", "a1", "b0", "..", "a0", "b1", ".1", "a."]
SOME_FORMS = ["a0", "a_", "__", "..", "_0", "b_", "a1", "_1", "b0", "._", "_."]
TILES, FORMS = st.sampled_from(SOME_TILES), st.sampled_from(SOME_FORMS)


@st.composite
def patterns(draw):
    width, height = draw(st.sampled_from([(1, 1), (2, 1), (1, 2), (2, 1), (2, 2), (3, 1)]))
    matcher = [[draw(FORMS) for _ in range(width)] for _ in range(height)]
    replacement = [draw(st.lists(FORMS | TILES, min_size=1, max_size=width + 1)) for _ in range(height)]
    return "pattern", matcher, replacement


def loops(statements):
    return st.tuples(st.just("loop"), st.lists(statements, min_size=1, max_size=5))


COMMANDS = st.tuples(st.sampled_from("iIoO"), FORMS) | st.just((".",))
PURE_LOOPS = loops(patterns() | loops(patterns()))
STATEMENTS = st.one_of(PURE_LOOPS, loops(st.one_of(patterns(), COMMANDS, PURE_LOOPS)), patterns(), COMMANDS)
PROGRAMS = st.lists(STATEMENTS, min_size=1, max_size=4)
# An indent of 29 blanks lays a mosaic across two blocks.
MOSAICS = st.builds(
    lambda indent, rows: [[".."] * indent + row for row in rows],
    st.sampled_from([0, 29]),
    st.lists(st.lists(TILES, min_size=1, max_size=6), min_size=1, max_size=4),
)
INPUTS = st.sampled_from([b"0 1.", b"", b"\xe9_\n"])
ORDERS = st.sampled_from(["rows", "columns"])
