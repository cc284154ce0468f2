"""Properties of any pattern, and of any notebook."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import assume, given
from hypothesis import strategies as st

from motif import twin
from support.cells import Cells

WORDS = st.sampled_from(["a", "bd", "x", "y", "~", "7", "-2.5"])
COUNTS = st.sampled_from(["", "", "", "*0", "*1", "*2", "*3"])
# Some neighbours have no space between them.
GAPS = st.sampled_from([" ", " ", " ", "\n", ", ", " ,", "~", " ~", "[]"])


def joined(items):
    more = st.lists(st.tuples(GAPS, items, COUNTS).map("".join), max_size=3).map("".join)
    return st.tuples(items, COUNTS, more).map("".join)


PATTERNS = joined(st.recursive(WORDS, lambda items: joined(items).map("[{}]".format), max_leaves=8))
DEFINITIONS = st.tuples(st.sampled_from(["%define x\n", "%define y\n", ""]), joined(WORDS)).map("".join)
NOTEBOOKS = st.lists(DEFINITIONS | st.sampled_from(['%lookup {"a": 1}', '%lookup {"7": [2]}']), max_size=5)


def small():
    cells = Cells("motif")
    cells.run("%limit buckets 3000")
    return cells


def result(cells, code, **options):
    shown = cells.attempt(code, **options)
    assume(not shown.error or "limit" not in shown.error.message)
    assert not shown.error
    return json.loads(shown.result or "null")


def meanings(cells):
    return [result(cells, word) for word in ("x", "y", "a", "7")]


@given(PATTERNS)
def test_agrees_with_the_twin(pattern):
    assume("]*0" not in pattern or len(pattern) < 60)  # the twin would build what is then thrown away
    assert result(small(), pattern) == twin.buckets(pattern)


@given(joined(WORDS), joined(WORDS))
def test_a_name_is_its_pattern_in_brackets(named, pattern):
    cells = small()
    result(cells, f"%define x\n{named}")
    found = result(cells, pattern)
    assert found == result(small(), pattern.replace("x", f"[{named}]"))
    assert found == twin.buckets(pattern, {"x": twin.buckets(named)})


@given(PATTERNS, st.integers(0, 300))
def test_a_cut_text_is_the_start_of_the_whole(pattern, most):
    cells = small()
    whole = json.dumps(result(cells, pattern))
    cut = cells.session.machine.text(most)
    assert whole.startswith(cut)
    assert cut == whole or len(cut) > most


@given(NOTEBOOKS)
def test_running_every_cell_twice_is_running_it_once(notebook):
    once, twice = small(), small()
    for index, code in enumerate(notebook):
        first = result(once, code, id=str(index))
        assert [result(twice, code, id=str(index)) for _ in range(2)] == [first, first]
    assert meanings(once) == meanings(twice)
    assert len(once.session.history.past) == len(twice.session.history.past)


@given(NOTEBOOKS, joined(WORDS), st.sampled_from(["0", "1", "new", None]))
def test_undo_takes_back_a_definition(notebook, pattern, cell_id):
    cells = small()
    for index, code in enumerate(notebook):
        result(cells, code, id=str(index))
    before = meanings(cells)
    result(cells, f"%define x\nfresh {pattern}", id=cell_id)
    assert meanings(cells) != before
    cells.run("%undo")
    assert meanings(cells) == before


@given(joined(WORDS))
def test_a_file_runs_and_saves_as_the_cell_shows(pattern):
    with TemporaryDirectory() as folder:
        source, saved = Path(folder, "in.motif"), Path(folder, "out.json")
        source.write_text(pattern)
        assert result(small(), f"%run {source}\n%save {saved}") == json.loads(saved.read_text())
        assert json.loads(saved.read_text()) == twin.buckets(pattern)
