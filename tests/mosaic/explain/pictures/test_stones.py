"""`%style stones`: the layout of a tile, and the pictures that are made of it."""

import io
import os
import subprocess
import sys
from itertools import pairwise
from math import dist

import pytest
from PIL import Image, ImageDraw, ImageStat

from ipymotley import Session
from ipymotley.display import colours
from mosaic_kernel.explain.pictures import stone_layout
from mosaic_kernel.explain.pictures.stone_layout import VARIANTS, shapes, stones, variant_at


def picture(output):
    return Image.open(io.BytesIO(output.picture.data)).convert("RGB")


def covered(outlines, size=200):
    image = Image.new("1", (size, size))
    for outline in outlines:
        ImageDraw.Draw(image).polygon([(x * size, y * size) for x, y in outline], fill=1)
    return image.histogram()[1] / size**2


@pytest.mark.parametrize("symbol", ".08@-'é中\x00\x85")
@pytest.mark.parametrize("across", [6, 3, 1])
def test_stones_are_convex_and_fill_their_tile_without_overlapping(symbol, across):
    outlines = [stone.outline for stone in stones("b" + symbol, 2, across)]
    for outline in outlines:
        assert len(outline) >= 3 and all(0 < value < 1 for corner in outline for value in corner)
        edges = [complex(*end) - complex(*start) for start, end in pairwise([*outline, *outline[:2]])]
        assert all((after * before.conjugate()).imag >= -1e-12 for before, after in pairwise(edges))
    assert 0.7 < covered(outlines) < 0.95
    assert covered(outlines) == pytest.approx(sum(covered([each]) for each in outlines), abs=0.005)


def test_the_symbol_is_laid_in_stones_of_a_second_colour():
    def extent(symbol):
        corners = [corner for each in shapes(symbol, 0) if each.in_symbol for corner in each.outline]
        xs, ys = zip(*corners, strict=True)
        return max(xs) - min(xs), max(ys) - min(ys)

    assert extent("|")[1] > 3 * extent("|")[0] and extent("-")[0] > 1.5 * extent("-")[1]
    for shape, stone in zip(shapes("x", 0), stones("bx", 0), strict=True):
        assert (dist(stone.colour, colours.of_character("b")) > 120) == shape.in_symbol
    assert not any(shape.in_symbol for shape in shapes(".", 0))


def test_equal_tiles_vary_from_place_to_place():
    assert {variant_at(x, y) for x in range(-4, 4) for y in range(-4, 4)} == set(range(VARIANTS))
    assert len({tuple(stones("b.", variant)) for variant in range(VARIANTS)}) == VARIANTS


@pytest.mark.slow
def test_a_mosaic_looks_the_same_in_another_process(tmp_path):
    code = "%style stones\n%save {}\na0 .. b.\nr@ r@"
    image = Session("mosaic").run(code.format(tmp_path / "here.png")).image
    script = "import sys, ipymotley; ipymotley.Session('mosaic').run(sys.argv[1])"
    other = code.format(tmp_path / "there.png")
    subprocess.run(
        [sys.executable, "-c", script, other], check=True, env=os.environ | {"PYTHONHASHSEED": "7"}
    )
    assert image.size == (3 * 128, 2 * 128)
    assert Image.open(tmp_path / "there.png").tobytes() == image.tobytes()


def test_style_is_a_setting_for_results_frames_and_animations(cells):
    def widths():
        strip, result = cells.run("r. r.\n\n.").outputs
        gif = cells.run("%animate\nr. r.\n\nr.  b.").outputs[0]
        return len(strip.html), picture(result).width, picture(gif).width

    flat = widths()
    cells.run("%style stones")
    assert all(in_stones > in_tiles for in_stones, in_tiles in zip(widths(), flat, strict=True))
    shown = picture(cells.run("r.").outputs[-1])
    assert dist(ImageStat.Stat(shown).median, colours.of_character("r")) < 40
    assert len(shown.getcolors()) > 30
    assert "expected `tiles` or `stones`, but found `pebbles`" in cells.error("%style pebbles")
    cells.run("%style tiles")
    assert widths() == flat


def test_a_changed_tile_is_marked(cells):
    cells.run("%style stones")
    assert picture(cells.run("a0\n\na0  b1").outputs[-1]) != picture(cells.run("b1").outputs[-1])


@pytest.mark.parametrize("side", [30, 60, 150, 400])
def test_a_large_mosaic_stays_small(cells, side):
    rows = (" ".join("rgb"[x * y % 3] + ".01"[(x + y) % 3] for x in range(side)) for y in range(side))
    shown = cells.run("%style stones\n" + "\n".join(rows)).outputs[-1]
    assert max(picture(shown).size) <= 840 and len(shown.picture.data) < 700_000


def test_a_great_many_symbols_are_not_spelled_out(cells):
    before = stone_layout._around_symbol.cache_info().misses
    rows = (" ".join(f"a{chr(0x4E00 + 15 * y + x)}" for x in range(15)) for y in range(15))
    cells.run("%style stones\n" + "\n".join(rows))
    assert stone_layout._around_symbol.cache_info().misses == before
