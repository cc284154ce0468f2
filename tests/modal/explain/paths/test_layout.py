"""The layered layout, on any small graph."""

from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from modal_kernel.explain.paths.layout import Layout


@given(st.randoms(use_true_random=True), st.integers(1, 14))
def test_boxes_never_overlap_and_arrows_join_them(random, count):
    arrows = {(random.randrange(box), box) for box in range(1, count)}
    arrows |= {tuple(random.sample(range(count), 2)) for _ in range(random.randrange(count))}
    layout = Layout(count, sorted(arrows), set())
    for box in layout.boxes:
        box.width, box.height = random.randint(20, 300), random.randint(20, 90)
    layout.place()

    def covers(box, x, y):
        return abs(x - box.x) <= box.width / 2 + 0.01 and abs(y - box.y) <= box.height / 2 + 0.01

    for one, other in combinations(layout.boxes, 2):
        is_beside = abs(one.x - other.x) > (one.width + other.width) / 2
        assert is_beside or abs(one.y - other.y) > (one.height + other.height) / 2
    assert all(box.width / 2 - 0.01 <= box.x <= layout.width - box.width / 2 + 0.01 for box in layout.boxes)
    for tail, head in arrows:
        route = layout.route((tail, head))
        assert covers(layout.boxes[tail], *route[0][0])
        assert covers(layout.boxes[head], *route[-1][1])


def test_a_crossing_that_can_be_avoided_is():
    boxes = Layout(5, [(0, 1), (0, 2), (1, 4), (2, 3)], set()).boxes
    assert (boxes[1].x < boxes[2].x) == (boxes[4].x < boxes[3].x)
