"""motif's benchmarks. `run.py` describes what this module defines."""

TRIVIAL = "a"
SMALL = "[bd ~] [sn bd] [~ bd] [sn], hh*8"

PROGRAMS = {
    "five against seven, eight, nine and thirteen": "bd*5, sn*7, hh*8, [c4 e4 g4]*3, cb*13",
    "a million buckets, all full": "[a b c d]*250000",
    "a million buckets, nearly all empty": "a*1000, b*999",
    "brackets 10,000 deep": "[" * 10_000 + "a" + "]*1 b" * 10_000,
    "sound for a groove": "%play\n[bd ~ ~ bd] [sn] [~ bd] [sn cp], hh*8, c3 ef3 g3 bf3",
}

SCALING = {
    "buckets, repeated": lambda n: f"[[bd hh, c4]*2 sn*3 ~]*{12_000 * n}",
    "buckets, written out": lambda n: "[bd hh, c4] [sn ~] " * 2_000 * n,
}
