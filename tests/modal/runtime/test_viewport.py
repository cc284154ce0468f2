from hypothesis import given
from hypothesis import strategies as st

from modal_kernel.model.screen import Screen
from modal_kernel.runtime.viewport import Viewport

near = st.integers(-12, 24)


def drawn(shape, *numbers, size=13, shift=0):
    viewport = Viewport()
    viewport.restore(Screen.blank(size, size))
    getattr(viewport, shape)(*numbers, 1)
    return {(x - shift, y - shift) for x in range(size) for y in range(size) if viewport.colour_at(x, y)}


def test_a_circle_is_round():
    points = drawn("circ", 3, 3, 3)
    assert ["".join(".#"[(x, y) in points] for x in range(7)) for y in range(7)] == [
        "..###..",
        ".#...#.",
        "#.....#",
        "#.....#",
        "#.....#",
        ".#...#.",
        "..###..",
    ]


@given(near, near, near, near)
def test_clipping_a_line_moves_none_of_its_pixels(x1, y1, x2, y2):
    whole = drawn("line", x1 + 12, y1 + 12, x2 + 12, y2 + 12, size=37, shift=12)
    assert {(x1, y1), (x2, y2)} <= whole and len(whole) == 1 + max(abs(x2 - x1), abs(y2 - y1))
    assert drawn("line", x2, y2, x1, y1) == {(x, y) for x, y in whole if 0 <= x < 13 and 0 <= y < 13}


@given(st.integers(0, 6), st.integers(0, 6))
def test_an_outline_is_the_edge_of_the_filled_shape(a, b):
    for shape, numbers in {"circ": (7, 7, a), "rect": (2, 3, a, b)}.items():
        filled = drawn(f"fill_{shape}", *numbers, size=15)
        inner = {(x, y) for x, y in filled if {(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)} <= filled}
        assert drawn(shape, *numbers, size=15) == filled - inner


def test_a_snapshot_shares_the_rows_that_did_not_change():
    viewport = Viewport()
    viewport.fill_rect(0, 0, 256, 256, 7)
    before = viewport.snapshot()
    viewport.pixel(1, 1, 9)
    assert sum(a is not b for a, b in zip(before.rows, viewport.snapshot().rows, strict=True)) == 1
