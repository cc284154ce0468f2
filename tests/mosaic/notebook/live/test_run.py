"""The live run, driven by requests as the page would send them."""

from itertools import count
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ipymotley.output import WIDGET
from mosaic.notebook.live.boards import SOKOBAN, SOLUTION, WIREWORLD, Canvas
from mosaic_kernel.notebook.live import run
from support.cells import Cells
from support.pages import Page

WALKER = "a>\n\n[ a> ..  b. a> ]"


def live(cells, code, **options):
    cells.run(code, **options)
    return Canvas(cells.session)


def wireworld_generation(tiles):
    def heads_around(x, y):
        return sum(tiles.get((x + right, y + down)) == "c." for right in (-1, 0, 1) for down in (-1, 0, 1))

    return {
        place: {"c.": "b.", "b.": "a."}.get(tile) or ("c." if heads_around(*place) in (1, 2) else "a.")
        for place, tile in tiles.items()
    }


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    """So that a request does the same on a busy machine as on an idle one."""
    monkeypatch.setattr(run, "time", SimpleNamespace(perf_counter=lambda: 0.0))


@pytest.fixture
def slow_clock(monkeypatch):
    """Time passes so quickly that a request has room for only a few steps."""
    ticks = count()
    monkeypatch.setattr(run.time, "perf_counter", lambda: next(ticks) * run.SLICE_SECONDS / 8)


def test_the_cell_ends_at_once_and_the_run_changes_nothing_that_cells_see(cells):
    cells.run("r1 r2")
    shown = cells.run("%live\n" + WIREWORLD)
    widget, still = shown.outputs
    assert WIDGET in widget.bundle()["data"] and "runs live" in widget.text
    assert still.picture and still.text.startswith(".. b. c. a. a.")
    Canvas(cells.session).play(5, paint=[[0, 0, "z."]])
    assert cells.run("r1  r3").result == "r3 r2"


places = st.tuples(st.integers(-3, 3), st.integers(-3, 3))
strokes = st.dictionaries(places, st.sampled_from(["a.", "a.", "b.", "c.", ".."]), max_size=12)


@given(st.lists(strokes, min_size=1, max_size=4))
def test_each_frame_is_a_generation_whatever_is_painted_between_them(strokes):
    canvas = live(Cells("mosaic"), "%live\n" + WIREWORLD)
    canvas.play(1)
    for stroke in strokes:
        painted = {place: tile for place, tile in (canvas.tiles | stroke).items() if tile != ".."}
        canvas.ask(paint=[[*place, tile] for place, tile in stroke.items()])
        assert canvas.tiles == painted
        canvas.play(1)
        assert canvas.tiles == wireworld_generation(painted)
        if canvas.last["state"] == "ended":  # the last electron has gone
            break


def test_only_what_changed_is_sent_until_the_page_asks_for_it_all(cells):
    canvas = live(cells, "%live\n" + "\n".join(["s. " * 99 + "s."] * 99) + "\n" + WALKER)
    canvas.play(1)
    assert canvas.last["board"]["rows"] == [[0, 99, "b.a>"]]
    assert canvas.ask()["board"]["rows"] == [] and canvas.last["board"]["colours"] == {}
    before = canvas.text
    assert set(canvas.ask(whole=True)["board"]["colours"]) == set("sab.>")
    assert canvas.text == before


def test_a_slow_frame_shows_only_when_it_is_whole_and_paint_waits_for_it(cells, slow_clock):
    canvas = live(cells, "%live\n" + "a. " * 200 + "\n\n[\n  [ a.  b. ]\n  .\n  [ b.  a. ]\n]")
    assert canvas.ask(frames=1)["isMidFrame"] and canvas.last["steps"] > 0
    canvas.ask(paint=[[0, 0, "a."]])
    assert set(canvas.tiles.values()) == {"a."}
    assert canvas.play(1) == "a." + " b." * 199


def test_a_frame_that_never_ends_is_shown_half_done(cells, slow_clock):
    assert live(cells, f"%live\n{WALKER}\n.").play(1).startswith("b. b. b.")


def test_with_no_dot_a_frame_is_a_number_of_steps(cells):
    canvas = live(cells, "%live 3\n" + WALKER)
    assert canvas.play(1) == "b. b. b. a>"
    assert canvas.play(2, stride=1000).count("b.") == canvas.last["steps"] == 2003


def test_sokoban_waits_with_its_board_on_show_and_can_be_won(cells):
    canvas = live(cells, "%live\n" + SOKOBAN)
    start = canvas.play(3)
    assert canvas.last["state"] == "waiting" and start == SOKOBAN.partition("\n\n")[0]
    assert canvas.play(8, keys="x.$é a") == start  # none is a move, since a wall is on the left
    canvas.play(len(SOLUTION), keys=SOLUTION)
    assert canvas.printed == "WON"
    canvas.ask(restart="over")
    assert (canvas.text, canvas.printed, canvas.last["steps"]) == (start, "", 0)


def test_given_input_comes_before_the_keys_and_input_can_be_ended(cells):
    cat = "a. " * 8 + "\n\n[\n  I a.\n  [ a.  .. ]\n  O a_\n  [\n    a0  a.\n\n    a1  a.\n  ]\n]"
    canvas = live(cells, '%input "hé "\n%live\n' + cat)
    canvas.play(2, keys="🙂\n")
    assert (canvas.printed, canvas.last["state"]) == ("hé 🙂\n", "waiting")
    canvas.play(1, endsInput=True)
    assert canvas.last["state"] == "ended"


def test_a_program_that_has_ended_can_run_again_on_what_is_painted(cells):
    canvas = live(cells, "%live 100\na. a.\n\n[ a.  b. ]")
    assert canvas.play(1) == "b. b." and canvas.last["state"] == "ended"
    canvas.ask(paint=[[2, 0, "a."], [3, 0, "not a tile"]])
    assert canvas.text == "b. b. a."
    assert canvas.play(1, restart="again") == "b. b. b."


def test_a_limit_names_the_pattern_that_keeps_adding_tiles():
    page = Page("mosaic", ["%limit tiles 50\n%live 100\na0\n\n[ a0 ..  b0 a0 ]"])
    page.run(0)
    canvas = Canvas(page.session)
    canvas.play(1)
    assert canvas.last["error"].startswith("Limit: the mosaic keeps growing")
    assert "the pattern `a0 ..  b0 a0` on line 5 of cell [1]" in canvas.last["error"]


@pytest.mark.parametrize(
    ("program", "is_stuck"),
    [("[ . [ a0  a0 ] ]", True), ("[ a0  a0 ]", False), ("[ . [ a0 ..  .. a0 ] ]", False)],
)
def test_a_frame_that_can_never_end_names_its_cause(slow_clock, monkeypatch, program, is_stuck):
    monkeypatch.setattr(run, "SECONDS_TO_FINISH_FRAME", 0)
    page = Page("mosaic", [f"%live 1000000\na0\n\n{program}"])
    page.run(0)
    canvas = Canvas(page.session)
    canvas.ask(frames=1)
    canvas.ask(frames=1)
    error = canvas.last.get("error", "")
    assert ("repeats every step" in error and "`a0  a0` on line 4" in error) if is_stuck else not error


def test_limits_on_size_hold_and_any_cell_can_raise_them():
    page = Page("mosaic", ["%limit tiles 5\n%limit steps 2", "%live 100\n" + WALKER, "%limit tiles 8"])
    page.run(0), page.run(1)
    canvas = Canvas(page.session)
    assert canvas.play(1) == "b. b. b. b. a>"
    assert "limit of 5 non-blank tiles" in canvas.last["error"] and "%limit tiles" in canvas.last["error"]
    assert "limit of 5" in canvas.ask(paint=[[0, 1, "a."]])["error"]
    page.run(2)
    assert canvas.play(1).count("b.") == 7


def test_a_cell_that_runs_again_can_go_on_from_its_board_even_after_a_slip(cells):
    first = live(cells, "%live\n" + WALKER, id="cell")
    first.play(2)
    first.widget.choices = {"speed": 5}
    assert not first.last["hasEarlier"]
    cells.error("%live\n" + WALKER[:-1], id="cell")
    assert first.widget.comm is None
    live(cells, "%live\n" + WALKER, id="cell")
    edited = live(cells, "%live\n" + WALKER.replace("b.", "g."), id="cell")
    assert edited.text == "a>" and edited.last["hasEarlier"] and edited.widget.choices == {"speed": 5}
    assert not edited.ask(restart="earlier")["hasEarlier"]
    assert edited.play(1) == "b. b. g. a>"
    edited.ask(restart="over")
    assert edited.text == "a>"


def test_alone_it_goes_on_with_a_paused_program_and_takes_new_patterns_from_any_cell():
    page = Page("mosaic", ["%steps 2\n" + WALKER, "%live"])
    assert "there is none" not in page.run_all()[1].text
    canvas = Canvas(page.session)
    assert canvas.play(1) == "b. b. b. a>"
    page.run(0, "%steps 2\n" + WALKER.replace("b.", "g."))
    assert canvas.play(1) == "b. b. b. g. a>" and "g." in canvas.last["palette"]


def test_a_blank_board_can_be_painted_and_its_text_read_back(cells):
    canvas = live(cells, "%live")
    assert canvas.last["state"] == "empty"
    answer = canvas.ask(brush="🟥<", paint=[[-40, -1, "🟥<"], [-38, 0, "#]"]], text=True)
    assert answer["palette"] == ["🟥<"]
    assert cells.run(answer["text"]).result == canvas.text == "🟥<\n.. .. #]"


def test_canvases_close_when_their_cell_goes_or_there_are_too_many():
    page = Page("mosaic", ["%live\na."] * 10)
    page.run_all()
    boards = page.session.widgets["boards"]
    last = boards[-1]
    assert len(boards) == 8
    page.cells.pop()
    page.tell()
    assert len(boards) == 7 and last.comm is None


@pytest.mark.parametrize("argument", ["0", "fast", "-1", "1000001"])
def test_a_wrong_number_of_steps_is_refused(cells, argument):
    assert f"but found `{argument}`" in cells.error(f"%live {argument}\n{WALKER}")


def test_what_it_leaves_unused_gets_a_notice(cells):
    assert "do nothing beside `%live`" in cells.run("%live\n%trace\n" + WALKER).text
    assert "has a `.`" in cells.run("%live 5\n" + WIREWORLD).text
