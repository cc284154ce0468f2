"""What the kernel sends to a live loop as the page changes."""

import pytest

from ipymotley import Session
from support.pages import Page


def loops(cells):
    return list(cells.session.widgets.get("loops", {}).values())


def heard(loop):
    """The buckets at which each value starts."""
    return {row["value"].strip('"'): [start for start, _ in row["notes"]] for row in loop.score["rows"]}


def playing(*codes):
    page = Page("motif", codes)
    page.run_all()
    return page, *loops(page)


@pytest.mark.slow
def test_the_loop_follows_names_the_lookup_and_the_tempo_anywhere_on_the_page():
    page, loop = playing("%define hats\nhh*2", "%define kit\nk, hats", "%live\nkit, top", "%define top\nc4")
    assert heard(loop) == {"k": [0], "hh": [0, 1], "c4": [0]}
    page.run(0, "%define hats\n~ oh")  # `kit` has not run again
    page.insert(4, '%lookup {"k": "bd"}\n%tempo 60')
    page.run(4)
    assert (heard(loop), loop.score["seconds"]) == ({"bd": [0], "oh": [1], "c4": [0]}, 4)
    assert loop.runs == 1  # so a loop that was stopped stays stopped
    del page.cells[3]
    page.tell()
    assert "top" in heard(loop)


def test_a_name_that_is_defined_twice_expands_as_in_run_all():
    page, loop = playing("%define x\na", "%define y\nx", "%define x\nb", "%live\n%define x\nx x y")
    page.run(0, "%define x\nc")
    assert heard(loop) == {"b": [0, 1], "c": [2]}


@pytest.mark.parametrize(
    ("index", "code"),
    [(0, "%define x\n["), (1, "%live\n[sn"), (1, "%live\nsn*2001"), (1, "%live\n%save no/such.json\nsn")],
)
def test_an_error_leaves_the_old_pattern(index, code):
    page, loop = playing("%define x\nbd", "%live\nx")
    assert page.run(index, code).error
    assert (loops(page), heard(loop), loop.runs) == ([loop], {"bd": [0]}, 1)
    page.run(0, "%define x\ncp")
    assert heard(loop) == {"cp": [0]}
    page.run(1, "%live\n~ x")
    assert (loops(page), heard(loop), loop.runs) == ([loop], {"cp": [1]}, 2)


def test_a_definition_that_takes_the_loop_past_a_limit_is_reported_in_the_loop():
    page, loop = playing("%define x\nbd", "%live\nx*100")
    page.run(0, "%define x\nsn*100")
    assert "limit of 2,000 notes" in loop.problem
    assert list(heard(loop)) == ["bd"]
    page.run(0, "%define x\nbd")
    assert not loop.problem


def test_a_loop_ends_with_its_cell_or_its_magic():
    page, first, second, third = playing("%live\nbd", "%live\nsn", "%live\ncp")
    page.run(0, "bd")
    page.run(2, "%live\n[")
    del page.cells[2]
    page.tell()
    assert loops(page) == [second]
    assert first.comm is third.comm is None


def test_with_cell_ids_alone(cells):
    cells.run("%define hats\nhh", id="1")
    cells.run("%define kit\nbd, hats", id="2")
    cells.run("%live\nkit", id="3")
    cells.run("%define hats\noh", id="1")
    cells.error("%live\n[", id="3")
    assert list(heard(*loops(cells))) == ["bd", "oh"]
    cells.run("kit", id="3")
    assert not loops(cells)


def test_with_no_ids_there_is_one_loop(cells):
    cells.run("%live\nbd")
    cells.run("%live\nsn")
    assert cells.run("a").result == '[["a"]]'
    assert heard(*loops(cells)) == {"sn": [0]}


@pytest.mark.slow
def test_the_oldest_loops_close():
    page, *open_loops = playing(*(f"%live\n{number}" for number in range(20)))
    assert [list(heard(loop)) for loop in open_loops] == [[str(number)] for number in range(4, 20)]
    assert "nothing to undo" in page.kernel.run("%undo").text


@pytest.mark.parametrize("pattern", ["[]", "~", "a*1000 ~*99000"])
def test_odd_patterns(cells, pattern):
    cells.run(f"%live\n{pattern}")
    assert sum(map(len, heard(*loops(cells)).values())) == 1000 * ("a" in pattern)


def test_the_output_is_a_table_and_a_player_where_widgets_do_not_run(cells):
    (output,) = cells.run('%lookup {"a": "<b>"}\n%live\nbd a').outputs
    assert output.text == '[["bd"], ["<b>"]]'
    assert "<table" in output.html and "<audio" in output.html
    assert "<b>" not in output.html + loops(cells)[0].score["table"]


def test_python_gets_the_buckets():
    assert Session("motif").run("%live\nbd").buckets == [["bd"]]
