"""`%watch` in real kernels, with `Watcher` in the page's place."""

import gc
import re
import weakref
from itertools import pairwise

import pytest

from ipymotley import Session
from ipymotley.front import Front
from ipymotley.output import WIDGET
from ipymotley.session.cell import Request
from ipymotley.stepping import replay, watch
from ipymotley.stepping.recording import Recording
from support.samples import HELLO, READING, SAMPLES, STEPPING
from support.watching import Watcher


@pytest.fixture
def kernel(kernels, name):
    kernels(name).run("%reset")
    return kernels(name)


@pytest.fixture
def modal(kernels):
    kernels("modal").run("%reset")
    return kernels("modal")


def words(html):
    return " ".join(re.sub(r"<[^>]*>", "", html).split())


@pytest.mark.slow
@pytest.mark.parametrize("name", STEPPING)
def test_the_cell_runs_as_usual(kernel, name):
    watcher = Watcher(kernel, f"%watch\n%time\n{SAMPLES[name].program}")
    assert watcher.reply.result == SAMPLES[name].result
    assert f"{watcher.steps} steps in" in watcher.reply.text


@pytest.mark.parametrize("name", STEPPING)
def test_a_step_looks_the_same_however_it_is_reached(kernel, name):
    watcher = Watcher(kernel, f"%watch\n{SAMPLES[name].program}")
    steps = range(watcher.steps + 1)
    first = watcher.state["scene"]["html"]  # this one was drawn while its cell ran
    forward = [watcher.go(step) for step in steps]
    assert forward[1] == first
    assert [watcher.go(step) for step in reversed(steps)] == forward[::-1]
    assert all(one != following for one, following in pairwise(forward))


@pytest.mark.parametrize("name", STEPPING)
def test_every_rule_on_offer_can_be_sought(kernel, name):
    watcher = Watcher(kernel, f"%watch\n{SAMPLES[name].program}")
    found = [watcher.until(key, after=0) for key, _ in watcher.state["rules"]]
    assert any(found)
    assert all(1 <= step <= watcher.steps for step in filter(None, found))


@pytest.mark.parametrize(
    ("name", "code", "answers"),
    [(name, SAMPLES[name].hello, []) for name in STEPPING]
    + [(name, SAMPLES[name].echo, ["k"]) for name in READING],
    ids=lambda value: value if value in STEPPING else "",
)
def test_stepping_never_prints_prompts_or_changes_the_state(kernel, code, answers):
    watcher = Watcher(kernel, f"%watch\n{code}", answers=answers)
    assert watcher.reply.stdout == ("k" if answers else HELLO)
    state = kernel.run("%state").text
    for step in (watcher.steps, 0, watcher.steps, watcher.steps // 2):
        watcher.go(step)
    assert {message["msg_type"] for message in watcher.heard} == {"comm_msg"}
    assert kernel.run("%state").text == state


def test_a_replay_reads_what_was_typed(modal):
    watcher = Watcher(modal, "%watch\n<> (ask ?~) (got ?~) ask x", answers=["plums"])
    assert "got plums" in words(watcher.go(watcher.steps))


def test_later_cells_do_not_change_the_run(modal):
    watcher = Watcher(modal, "%watch\n<> a b <> b c a")
    last = watcher.go(watcher.steps)
    modal.run("%reset\n<> a z")
    watcher.go(0)
    assert watcher.go(watcher.steps) == last


def test_a_search_finds_each_firing_in_turn_and_then_none(modal):
    modal.run("<> a b <> c d")
    watcher = Watcher(modal, "%watch\na c a a c")
    _, (second, _) = watcher.state["rules"]
    assert [watcher.until(second, after) for after in range(6)] == [2, 2, 5, 5, 5, None]


def test_a_run_that_fails_or_pauses_is_watched_up_to_there(modal):
    failed = Watcher(modal, "%watch\n<> a b <> (b ?0 ?1 ?:) ?: a 1 0 /")
    assert "division by zero" in failed.reply.error
    assert "b 1 0 /" in words(failed.go(failed.steps))
    assert failed.until(failed.state["rules"][-1][0], after=failed.steps) is None
    paused = Watcher(modal, f"%watch\n%limit 1000\n{SAMPLES['modal'].endless}")
    assert paused.steps == 1000
    assert paused.go(5000) == paused.go(1000)


def test_a_run_of_no_steps_shows_its_state(modal):
    watcher = Watcher(modal, "%watch\nplums")
    assert (watcher.steps, watcher.state["scene"]["step"]) == (0, 0)
    assert "plums" in watcher.state["scene"]["html"]


def test_a_request_that_makes_no_sense_is_still_answered(modal):
    watcher = Watcher(modal, "%watch\n<> a b a")
    assert "failure" in watcher.ask(go="far")
    assert watcher.ask(go=0)["done"]


def test_without_widgets_it_shows_the_first_step(modal):
    modal.run("<> <i> <b>")
    bundle = Watcher(modal, "%watch\n<i> <i>").bundle
    assert bundle["text/plain"].startswith("A run of 2 steps. Run this cell in Jupyter Notebook")
    assert "&lt;b&gt;" in bundle["text/html"]
    assert "<i>" not in bundle["text/html"]


@pytest.mark.parametrize("replacing", [{"id": "watched"}, {"id": "other", "deleted": ["watched"]}])
def test_it_closes_when_its_cell_runs_again_or_is_deleted(modal, replacing):
    watcher = Watcher(modal, "%watch\n<> a b a", id="watched")
    modal.run("x", id="other")
    assert watcher.is_open
    modal.run("x", **replacing)
    assert not watcher.is_open


def test_only_the_newest_stay_open(modal):
    def open_comms():
        return len(modal.client.comm_info(reply=True)["content"]["comms"])

    watchers = [Watcher(modal, "%watch\na") for _ in range(watch.MAX_OPEN)]
    assert watchers[0].is_open
    before = open_comms()
    modal.run("%watch\na")
    assert [watcher.is_open for watcher in watchers[:2]] == [False, True]
    assert open_comms() == before


def recorded(code):
    recordings = []
    Session("modal").execute(
        Request(code, prepare=lambda cell: cell.plan.on_recording.append(recordings.append)), Front()
    )
    return recordings[0]


@pytest.mark.slow
def test_a_closed_widget_lets_go_of_its_run():
    def recordings():
        gc.collect()
        return weakref.WeakSet(thing for thing in gc.get_objects() if isinstance(thing, Recording))

    session = Session("modal")
    session.execute(Request("%watch\n<> a b a", "watched"), Front())
    held = recordings()
    count = len(held)
    session.execute(Request("a", "watched"), Front())
    gc.collect()
    assert len(held) == count - 1


def test_long_jumps_and_searches_come_in_slices(monkeypatch):
    code = f"%steps 5000\n<> never fires {SAMPLES['modal'].endless}"
    expected = replay.Replay(recorded(code)).html(4321)
    monkeypatch.setattr(replay, "SLICE_SECONDS", 0)
    monkeypatch.setattr(
        "ipymotley.stepping.recording.FIRST_INTERVAL", 1e9
    )  # so no checkpoint shortens the way
    sliced = replay.Replay(recorded(code))
    assert not sliced.approach(4321)
    while not sliced.approach(4321):
        pass
    assert sliced.html(4321) == expected
    reached, fired = sliced.search(sliced.rules()[0][0], after=10)
    assert 10 < reached < 5000
    assert not fired


def test_a_terminal_gets_a_notice():
    class Terminal(Front):
        terminal = True

        def show(self, output, display_id=None):
            shown.append(output.bundle()["data"])

    shown = []
    Session("modal").execute(Request("%watch\na"), Terminal())
    assert "`%watch` needs a notebook" in shown[0]["text/plain"]
    assert not any(WIDGET in bundle for bundle in shown)
