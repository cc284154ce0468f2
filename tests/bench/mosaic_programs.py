"""mosaic's benchmarks."""

from math import isqrt

TRIVIAL = "a0"
SMALL = "b1 .. .. .. r.\ng. g. g. g. g.\n\n[\n  b_ ..  y. b_\n]"


def rows(width, height, tile_at):
    return "\n".join(" ".join(tile_at(x, y) for x in range(width)) for y in range(height))


def loop(*patterns):
    return "[\n" + "\n\n".join(patterns) + "\n]"


def cell(steps, *paragraphs):
    return f"%steps {steps}\n" + "\n\n".join(paragraphs)


SHUTTLE = ["b> ..  .. b>", "b> k.  b< k.", ".. b<  b< ..", "k. b<  k. b>"]
TRACK = "k. b> " + ".. " * 20 + "k."


def shuttle_beside(tiles):
    side = isqrt(tiles)
    return [
        TRACK + "\n" + rows(side, side, lambda x, y: "gs"[(x + y) % 2] + "."),
        cell(500_000, loop(*SHUTTLE)),
    ]


def sand(tiles):
    side = isqrt(tiles)
    box = rows(side, side, lambda x, y: "k." if y == side - 1 else "s." if (x * 7 + y * 3) % 5 == 0 else "q.")
    return box + "\n\n" + loop("s.  q.\nq.  s.")


def states(count, steps=2_000_000):
    """Every pattern fires in turn, one in each pass of the loop."""
    names = [f"q{chr(0x4E00 + number)}" for number in range(count)]
    patterns = [f"{name} t_  {names[number - 1]} t{number % 2}" for number, name in enumerate(names)]
    return cell(steps, f"{names[0]} t0", loop(*patterns))


def idle(count):
    return cell(
        500_000, TRACK, loop(*(f"b> z{chr(0x4E00 + number)}  z. z." for number in range(count)), *SHUTTLE)
    )


# Large patterns that are tried once in each round of the shuttle, and never match.
SELDOM = ["\n".join([f"{'.. ' * 6}z{number}  __", *[".. " * 6 + ".."] * 4]) for number in range(3)]

PROGRAMS = {
    "shuttle": cell(1_000_000, TRACK, loop(*SHUTTLE)),
    "shuttle, printing": cell(300_000, TRACK, loop(*SHUTTLE, "o b_")),
    "shuttle, with frames": cell(300_000, TRACK, loop(*SHUTTLE, ".")),
    "shuttle, beside patterns that are seldom tried": cell(
        1_000_000, TRACK, loop(loop(*SHUTTLE[:2]), *SELDOM, loop(*SHUTTLE[2:]))
    ),
    "walker": cell(300_000, "w0", loop("w0 ..  .. ..\n.. ..  .. w0")),
    "one step on a million tiles": [rows(1000, 1000, lambda x, y: "a0"), "a0  b1", "a0  c2"],
}
SCALING = {
    "tiles beside the work": lambda n: shuttle_beside(20_000 * n),
    "tiles at work": lambda n: sand(4_000 * n),
    "patterns that all fire": lambda n: states(200 * n),
    "patterns, once compiled": lambda n: [states(200 * n, 100_000), "%steps 2000000\n%continue"],
    "patterns that never fire": lambda n: idle(200 * n),
}
