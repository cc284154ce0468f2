"""What the session gives every language: magics, undo, running again, input, pauses and interrupts."""

import _thread
import gc
import signal
import tracemalloc

import pytest

from ipymotley import ProgramError, Session
from ipymotley.errors import InternalError
from ipymotley.language import Language
from ipymotley.session import history
from ipymotley.source import Source
from support.cells import Cells

ModalMachine = type(Session("modal").machine)
RUNAWAY = "<> a b <> b a a"


@pytest.fixture
def modal():
    return Cells("modal")


@pytest.fixture
def mosaic():
    return Cells("mosaic")


def test_only_leading_lines_are_magics_and_a_near_miss_gets_a_hint(modal):
    assert "Did you mean `%rules`?" in modal.run("%rulse").text
    shown = modal.run("a\n%reset")
    assert shown.result == "a %reset"
    assert "`%reset` on line 2 is read as program text" in shown.text
    assert modal.run("%join a").text == "%join a"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("%steps", "line 1: %steps expected N, but found nothing"),
        (
            "%time\n%steps -1\na",
            "line 2: %steps expected a whole number, but found `-1`\n    %steps -1\n           ^^",
        ),
        ("%reset now", "%reset expected nothing more on its line, but found `now`"),
        (
            "%limit depth 5",
            "the name of a limit "
            "(steps, tape, rules, digits, radius, viewport, trials, seconds, file, magic)",
        ),
        ("%input hello\na", "%input expected a string in double quotes, but this is not JSON"),
        ("%save a.gif", "%save expected a name that ends in .modal or .png, but found `a.gif`"),
        ("%help me", "%help expected the name of a magic"),
        ("%continue", "found no paused program to continue"),
    ],
)
def test_a_wrong_magic(modal, code, message):
    assert message in modal.error(code)


def test_a_caret_stays_in_line_under_wide_characters_and_long_lines():
    assert Source("世\tx").place(2).quote() == "    世 x\n       ^"
    line, caret = Source("a" * 500 + "X" + "b" * 500).place(500).quote().split("\n")
    assert len(line) < 110 and line.index("X") == caret.index("^")


def test_help_comes_from_the_magics(modal):
    assert all(magic.summary in modal.run("%help").text for magic in modal.session.magics.values())
    assert (
        modal.run("%help undo").text
        == modal.inspect("%und‸o").text
        == "%undo\nTake back the last change of state."
    )


def test_tab_completes_magics_and_their_arguments(modal, tmp_path):
    (tmp_path / "my rules.modal").touch()
    assert list(modal.complete("%time\n%r").choices) == ["%reset", "%redo", "%run", "%rules"]
    assert list(modal.complete("%limit ta").choices) == ["tape"]
    assert list(modal.complete(f"%run {tmp_path / 'my r'}").choices) == [str(tmp_path / "my rules.modal")]


def test_a_failed_cell_takes_back_its_magics_too(modal):
    modal.run("<> a b")
    modal.error("%reset\n%limit 0\n(")
    modal.error("%undo\n%expect c\na")
    assert modal.run("a").result == "b"


def test_undo_takes_back_a_reset_with_its_settings_but_no_other_setting(modal):
    modal.run("<> a b")
    modal.run("<> b c")
    modal.run("%limit 7")
    modal.run("%reset")
    assert "10,000,000" in modal.run("%limit").text
    assert modal.run("%undo\na").result == "c"
    assert modal.run("%undo\na").result == "b"
    assert "limit of 7 steps" in modal.error("a " * 8)


def test_a_cell_that_resets_and_runs_is_one_change(mosaic):
    mosaic.run("%reset\na0 a0", id="1")
    mosaic.run("a0  b1", id="2")
    mosaic.run("%reset\nc0", id="1")
    assert mosaic.run("%undo\n__  __").result == "b1 a0"


def test_undo_goes_fifty_deep(modal):
    for number in range(60):
        modal.run(f"<> n{number} x")
    for _ in range(50):
        modal.run("%undo")
    assert modal.run("%undo").text == "There is nothing to undo."
    assert modal.run("n9 n10").result == "x n10"


def test_running_again_says_when_it_sets_later_work_aside(mosaic):
    mosaic.run("a0 a0", id="1")
    mosaic.run("a0  b1", id="2")
    assert "%undo" not in mosaic.run("a0  c1", id="2").text
    assert "`%undo` brings back the later work" in mosaic.run("a0 a0", id="1").text
    assert mosaic.run("%undo\n__  __").result == "c1 a0"


def test_a_program_that_fits_its_limit_exactly_is_no_error(modal):
    assert modal.run("%limit 2\n<> a b a").result == "b"
    assert "Paused after 2 steps" in modal.error("a a a")
    assert modal.run("%continue").result == "b b b"


def test_the_seconds_limit(modal):
    assert "limit of 0 seconds" in modal.error(f"%limit seconds 0\n{RUNAWAY}")


def test_a_continued_program_reads_on(modal):
    modal.run('%steps 2\n%input "one\\ntwo"\n<> (r ?~) ?~ r x r x r x')
    modal.run("%continue")
    assert modal.run("%undo\n%continue").result == "one two EOF"


def test_an_interrupt_at_a_prompt_is_a_pause(modal):
    assert "while waiting for input" in modal.error(
        "<> (r ?~) (?~ ?~) r x", answers=["a\n", KeyboardInterrupt()]
    )
    assert modal.run("%continue", answers=["b\n"]).result == "a b"


@pytest.mark.parametrize("stuck_in", ["load", "run"])
def test_an_interrupt_breaks_into_what_cannot_pause(modal, monkeypatch, stuck_in):
    def stuck(*_):
        _thread.interrupt_main()
        while True:
            pass

    modal.run("<> k kept")
    with monkeypatch.context() as patch:
        patch.setattr(ModalMachine, stuck_in, stuck)
        assert "The cell changed nothing" in modal.error("<> l lost")
    assert modal.run("k l").result == "kept l"


def test_an_interrupt_in_a_runs_last_moment_keeps_its_work(modal, monkeypatch):
    run = ModalMachine.run
    with monkeypatch.context() as patch:
        patch.setattr(ModalMachine, "run", lambda *burst: run(*burst) or signal.raise_signal(signal.SIGINT))
        assert "interrupted after the run" in modal.error("<> k kept")
    assert modal.run("k").result == "kept"


def test_a_bug_is_an_error_like_any_other(monkeypatch):
    session = Session("modal")
    monkeypatch.setattr(ModalMachine, "run", lambda *_: [][0])
    with pytest.raises(ProgramError, match="Motley itself failed") as caught:
        session.run("a")
    assert isinstance(caught.value, InternalError)


def test_expect(modal):
    modal.run("%expect a ( b )\na (b)")
    modal.run('%expect "x\\n"\n?(?: ?:) x\\n')
    assert modal.error("%expect one two\none too").endswith(
        "expected: one two\n    found:    one too\n" + " " * 19 + "^"
    )
    assert "what was printed differs" in modal.error('%expect "x"\n?(?: ?:) x\\n')
    assert "differs" in modal.error('%expect ""\na')


def test_an_open_exercise_does_not_run(modal):
    assert "An exercise" in modal.run("%expect b\n<> a ???\na").text
    assert modal.run("a ???").result == "a ???"


def test_a_flood_keeps_its_head_and_tail(modal):
    shown = modal.run(f"<> (p ?:) ?: <> q (p {'é' * 500}) p first {'q ' * 1500} p last")
    assert shown.stdout.startswith("firsté") and shown.stdout.endswith("élast")
    assert "500,009 bytes of printed text are left out" in shown.text


def test_a_long_result_is_cut(modal):
    result = modal.run("<> (?x d) ((?x ?x)) abc" + " d" * 18).result
    assert result.endswith("… cut after 500,000 characters") and len(result) < 500_100


@pytest.mark.slow
def test_memory_is_flat_once_the_history_is_full(modal, monkeypatch):
    def held_after(cells):
        for number in range(cells):
            modal.run(f"<> a (b {number}) a", id="rule")
            modal.run(f"?((?0 ?1 ?2 ?:) ?:) 1 {number % 256} {number} pixel", id=f"new {cells} {number}")
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    monkeypatch.setattr(history, "UNDO_DEPTH", 20)
    monkeypatch.setattr("ipymotley.session.off_page.MAX_RUNS", 20)
    monkeypatch.setattr(type(modal.session.language), "displays", lambda *_: ())
    tracemalloc.start()
    try:
        full = held_after(300)  # by then every state in the history has all 256 rows drawn on
        assert held_after(301) - full < 30_000
    finally:
        tracemalloc.stop()


def test_undo_says_what_it_took_and_redo_brings_it_back(modal):
    modal.run("a")
    modal.run("<> a b <> c d <> e f")
    assert modal.run("%undo").text.startswith("Took back 3 rules of cell [2].")
    assert modal.run("a").result == "a"
    assert modal.run("%redo").text == "Brought back 3 rules of cell [2]."
    assert modal.run("a").result == "b"
    modal.run("%undo\n<> x y")
    assert modal.run("%redo").text == "There is nothing to redo."


def test_a_deleted_cell_that_is_back_counts_until_it_is_deleted_again(modal):
    modal.run("<> a b", id="rule")
    for code, cell_id in (("x", "top"), ("<> a b", "rule")):
        modal.run(code, id=cell_id, deleted=["rule"])
    assert modal.run("a", id="use", deleted=["rule"]).result == "b"
    modal.run("a", id="use")
    assert modal.run("a", id="use", deleted=["rule"]).result == "a"


def test_an_error_carries_what_was_printed():
    with pytest.raises(ProgramError) as caught:
        Session("modal").run("?(?: ?:) hello ?((?0 ?1 ?:) ?:) 1 0 /")
    assert caught.value.stdout == "hello"


def test_a_caret_stays_in_line_after_an_emoji_of_two_characters():
    assert Source("👍🏽x").place(2).quote() == "    👍🏽x\n      ^"


def test_a_language_that_lacks_a_part_says_so():
    class Bare(type(Session("modal").language)):
        limits = tuple(limit for limit in Session("modal").language.limits if limit.name != "steps")
        savers = {}  # noqa: RUF012
        stepper = Language.stepper

    bare = Cells(Bare())
    assert "has no step limit" in bare.run("<> a b a").text
    assert "has no stepper" in bare.error("%trace\na")
    assert "has no stepper" in bare.error("%watch\na")
    assert "has no form in which to save" in bare.error("%save a.modal")
