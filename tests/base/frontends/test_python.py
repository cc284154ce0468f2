"""From Python: `Session` and `Result`, and the cell magics in a real Python kernel."""

import pytest

from ipymotley import ProgramError, Session
from ipymotley.output import WIDGET
from support.kernel import Kernel, is_running
from support.samples import HELLO, SAMPLES, STEPPING
from support.watching import Watcher

DRAW = "<> (draw ?: ?0 ?1 ?2) ?: draw pixel 3 4 #ff8000"


@pytest.mark.parametrize("name", SAMPLES)
def test_a_result_has_the_text_and_what_was_printed(name):
    result = Session(name).run(SAMPLES[name].program)
    assert (result.text, result.stdout) == (SAMPLES[name].result, "")
    if name in STEPPING:
        assert Session(name).run(SAMPLES[name].hello).stdout == HELLO


def test_sessions_keep_their_state_apart():
    one, other = Session("modal"), Session("modal")
    one.run("<> a b")
    assert (one.run("a").text, other.run("a").text) == ("b", "a")


def test_an_error_raises_and_changes_nothing():
    session = Session("modal")
    with pytest.raises(ProgramError, match=r"line 2: .*\n    a \(b\n      \^"):
        session.run("<> a b\na (b")
    assert session.run("a").text == "a"


def test_a_limit_raises_and_keeps_the_state():
    session = Session("modal")
    with pytest.raises(ProgramError, match="limit of 2 steps"):
        session.run("%limit 2\n<> a b a a a")
    assert session.run("%continue").text == "b b b"


def test_an_unknown_language_lists_the_known():
    with pytest.raises(ValueError, match="no language named 'lisp'; expected one of modal, "):
        Session("lisp")


def test_a_result_s_image_and_buckets_outlast_later_cells():
    modal, motif = Session("modal"), Session("motif")
    drawn, rhythm = modal.run(DRAW), motif.run("a ~ 3")
    modal.run("%reset")
    motif.run("b")
    assert drawn.image.convert("RGB").getpixel((3, 4)) == (255, 128, 0)
    assert rhythm.buckets == [["a"], [], [3]]
    assert (drawn.buckets, rhythm.image) == (None, None)
    assert Session("mosaic").run("a1 b2").image.width > 0


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    with Kernel("python3", tmp_path_factory.mktemp("python")) as kernel:
        assert kernel.run("%load_ext ipymotley\nfrom ipymotley import Session").status == "ok"
        yield kernel


@pytest.fixture
def python(started):
    started.run("%%modal\n%reset")
    return started


def test_a_result_displays_all_that_its_cell_showed(python):
    (bundle,) = python.run(f"Session('modal').run('?(?: ?:) <i> {DRAW} left')").bundles
    assert set(bundle) == {"text/plain", "text/html", "image/png"}
    assert bundle["text/plain"].startswith("<i>\n")
    assert bundle["text/plain"].endswith("\nleft")
    assert "&lt;i&gt;" in bundle["text/html"]
    assert WIDGET in python.run(r"Session('modal').run('%watch\na')").bundles[0]


@pytest.mark.parametrize("name", SAMPLES)
def test_each_magic_runs_its_language(python, name):
    assert python.run(f"%%{name}\n%reset\n{SAMPLES[name].program}").result == SAMPLES[name].result
    if name in STEPPING:
        assert python.run(f"%%{name}\n%reset\n{SAMPLES[name].hello}").stdout == HELLO


def test_the_result_is_the_cell_s_value(python):
    python.run("%%motif\na b")
    assert python.run("_.buckets").result == "[['a'], ['b']]"


def test_python_never_reads_the_program(python):
    assert python.run("%%modal\n$x {y} !z ?\n>>> a;").result == "$x {y} !z ? >>> a;"


def test_running_a_cell_again_replaces_what_it_did(python):
    python.run("%%modal\n<> a b", id="rule")
    python.run("%%modal\n<> a c", id="rule")
    assert python.run("%%modal\na", id="use").result == "c"
    python.run("%%mosaic\na0 a0 a0", id="start")
    for _ in range(2):
        assert python.run("%%mosaic\na0  b1", id="change").result == "b1 a0 a0"


def test_a_deleted_cell_is_heard_of_through_a_python_cell(python):
    python.run("%%modal\n<> a b", id="rule")
    python.run("1", id="python", deleted=["rule"])
    assert python.run("%%modal\na", id="use").result == "a"


def test_calls_from_one_python_cell_add_up(python):
    python.run("for w in 'ab': get_ipython().run_cell_magic('modal', '', f'<> {w} {w}{w}')", id="loop")
    assert python.run("%%modal\na b").result == "aa bb"


def test_reloading_keeps_the_state(python):
    python.run("%%modal\n<> a b")
    python.run("%reload_ext ipymotley")
    assert python.run("%%modal\na").result == "b"


def test_an_error_has_no_traceback_and_counts_lines_from_the_top(python):
    reply = python.run("%%modal\n%time\na (b")
    (error,) = reply.of("error")
    assert reply.status == "error"
    assert error["traceback"][0].startswith("Error: line 3: ")
    assert error["traceback"][1:3] == ["    a (b", "      ^"]
    assert "line 2: %steps expected a whole number" in python.run("%%modal\n%steps x\na").error


def test_text_beside_the_magic_is_refused(python):
    reply = python.run("%%modal a\nb")
    assert reply.status == "error"
    assert "%%modal expected nothing more on its line, but found `a`" in reply.text


def test_input_and_interrupts(python):
    echo = f"%%modal\n{SAMPLES['modal'].echo}"
    assert python.run(echo, answers=["k"]).stdout == "k"
    assert python.run(echo).stdout == "EOF"
    endless = f"%%modal\n%limit off\n{SAMPLES['modal'].endless}"
    assert "Interrupted" in python.run(endless, interrupt=is_running).error
    assert "Paused after 3 steps" in python.run("%%modal\n%steps 3\n%continue").text


def test_watch_steps(python):
    watcher = Watcher(python, "%%modal\n%watch\n<> a plums a")
    assert "plums" in watcher.go(watcher.steps)


def test_tab_completes_in_the_cell_s_language(python):
    def completed(code):
        found = python.client.complete(code, reply=True)["content"]
        return [code[: found["cursor_start"]] + match for match in found["matches"]]

    python.run("%%modal\n<> pri-mer b")
    assert completed("%%modal\nx\n(pri-") == ["%%modal\nx\n(pri-mer"]
    assert completed("%%modal\n%wat") == ["%%modal\n%watch"]
    assert completed("%%morphene\nab\\push") == ["%%morphene\nab⿳"]
    assert completed("%load_e") == ["%load_ext"]
