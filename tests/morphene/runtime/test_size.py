"""Limits, and states that are deep, wide or long in the making."""

import pytest

from ipymotley.errors import Interrupted
from ipymotley.session.history import UNDO_DEPTH

DOUBLE = "⿻⿱⿶⿱⿶⿳"


def endlessly(body):
    return f'⿵"{body}*⿷"⿶*⇉⿵ *'


@pytest.mark.parametrize(
    ("limit", "program"),
    [
        ("steps 500", endlessly("")),
        ("depth 50", endlessly("")),
        ("depth 50", endlessly("⿸⿸⿸")),
        ("stack 50", endlessly("⿻")),
        ("stack 50", endlessly("⿳")),
        ("stack 50", endlessly("x⿶")),
        ("stack 50", "x→∪" + "x" * 60),
        ("stack 50", f"⿻⿱⿶⿳{DOUBLE * 6}☖"),
        ("text 50", "⿻" + endlessly(DOUBLE)),
        ("memory 300000", f"⿻{DOUBLE * 12}" + endlessly("⿻⿱⿶x⿶⿳")),
        ("memory 300000", endlessly("a→b")),
        ("memory 300000", endlessly("☖")),
    ],
)
def test_a_limit_pauses_and_keeps_the_state(prelude, limit, program):
    name, amount = limit.split()
    prelude.run("k⿶⿳ m→n")
    message = prelude.error(f"%limit {limit}\n{program}")
    assert f"reached the limit of {int(amount):,} " in message.lower()
    assert f"`%limit {name} " in message
    assert prelude.run("%limit off\n%steps 1\n%continue").result
    assert prelude.run("m⇇").stdout == "n"


@pytest.mark.parametrize("limit", ["depth 3", "stack 2", "text 2"])
def test_a_step_that_met_a_limit_is_taken_again(prelude, limit):
    prelude.run("'a⿶b⿶c⿶⿳⿻⿻'⿶p⇉⿵ q→p r→q")
    prelude.error(f"%limit {limit}\nr⿱⇇⿱⇇⿱⇇⿱⇇")
    assert prelude.run("%limit off\n%continue").stdout == "abc" * 3


def test_what_is_let_go_does_not_count_as_memory(prelude):
    program = f"k⿶⿳{DOUBLE * 12}" + endlessly("⿻⿱⿶x⿶⿳⿱ ☖⿴")
    assert "limit of 20,000 steps" in prelude.error(f"%limit memory 2000000\n%limit 20000\n{program}")


def test_an_interrupt_at_a_prompt_can_be_continued(cells):
    assert isinstance(cells.attempt("a⿶←⿶⿳⿱⇇", answers=[KeyboardInterrupt()]).error, Interrupted)
    assert cells.run("%continue", answers=["b\n"]).stdout == "ab"


@pytest.mark.slow
def test_a_long_loop_of_tail_calls_ends_in_the_root(prelude):
    text = "ab" * 50_000
    shown = prelude.run(f'%input "{text}"\n' + endlessly("←⇇"))
    assert shown.stdout == text
    assert "running   root\n" in shown.result


@pytest.mark.slow
def test_the_snapshot_of_a_loop_repeats_its_chunks(prelude, monkeypatch):
    # Each burst makes new contexts, and so new chunks. A slow machine must not get more bursts.
    monkeypatch.setattr("ipymotley.stepping.runner.BURST_SECONDS", float("inf"))
    prelude.run("%steps 400000\n" + endlessly(""))
    chunks = prelude.session.machine.snapshot().running
    assert len(chunks) > 200
    assert len(set(map(id, chunks))) < len(chunks) / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "program",
    [
        "⿺⿶⿳" + "⿱⿶⿺⿶⿳" * 20_000,  # a structure in a structure
        "⿺⿶⿳" + DOUBLE * 100,  # one with 2 ** 100 leaves
        "a⿶⿳" + "☖⿲⿶⿳⿰⿺⿴" * 20_000,  # a context on the stack of a context
        "⿸a→b" * 20_000,
    ],
    ids=["deep", "wide", "linked", "open"],
)
def test_huge_values_are_shown_in_part_and_let_go(cells, program):
    cells.run(program, id="1")
    assert len(cells.run("%state\n%trace\n⿻⿱").html) < 300_000
    assert '$input    "z"' in cells.run("z", id="1").result
    for _ in range(UNDO_DEPTH + 1):  # until the history lets go of them
        cells.run("⿻")


def test_thousands_of_rules_each_keep_their_own_view(cells):
    keys = [chr(0x4E00 + number) for number in range(5_000)]
    cells.run("".join(f"{key}→{body}" for key, body in zip(keys, ["x", *keys], strict=False)))
    cells.run("x→y")
    assert cells.run(f"{keys[-1]}⇇").stdout == "x"
    assert "The newest 300 are shown." in cells.run("%state").text


@pytest.mark.slow
def test_snapshots_let_go_of_stacks_that_nothing_reaches(cells):
    for _ in range(100):
        cells.run("a⿶⿳☖")
        cells.run("⿲⿱⿴⿰⿱")
    assert len(cells.session.machine.snapshot().stacks) < UNDO_DEPTH
