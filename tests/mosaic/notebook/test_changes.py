"""What `%undo` says, what the page makes of a mosaic cell, and what a restored state shows."""

import pytest

from ipymotley.language import Draft, Effect
from mosaic_kernel.notebook.changes import MosaicChanges


def work(cells, code):
    before = cells.session.machine.snapshot()
    cells.run(code)
    return before, cells.session.machine.snapshot()


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("b0", "the new mosaic"),
        ("a0  b0", "the change to 1 tile of"),
        ("[ a0  .. ]", "the change to 2 tiles of"),
        ("%steps 3\n[ a0  a0 ]", "the paused program"),
    ],
)
def test_undo_says_what_it_took(cells, code, words):
    cells.run("a0 a0")
    cells.run(code)
    assert f"Took back {words}" in cells.run("%undo").text


@pytest.mark.parametrize(
    ("text", "effect"),
    [
        ("# a note\nb0\n\nb0  c0", Effect.FIXED),
        ("# a note\no a_ .", Effect.NONE),
        ("i a_", Effect.UNKNOWN),
        ("a0  b0", Effect.UNKNOWN),
        ("[", Effect.UNKNOWN),
    ],
)
def test_effect(cells, text, effect):
    assert MosaicChanges().effect(work(cells, "a0")[1], Draft(text)) is effect


def test_only_a_cell_that_sets_the_mosaic_fits_another_state(cells):
    sets, rewrites, other = work(cells, "a0\n\na0  b0"), work(cells, "b0  c0"), work(cells, "z9")[1]
    assert MosaicChanges().carry_over(*sets, other, same_start=False) is sets[1]
    assert MosaicChanges().carry_over(*rewrites, other, same_start=False) is None


def test_patterns_above_their_mosaic_get_a_note(cells):
    cells.session.set_page("page", {"1": "a0  b0", "2": "a0"})
    cells.run("a0", id="2", notebook="page")
    cells.run("a0  b0", id="1", notebook="page")
    assert "The mosaic that these patterns match" in cells.session.marks("page").notes["1"].text


@pytest.mark.parametrize("code", ["%why\nc0  d0", "c0  d0\n\n. .", "%steps 1\n%continue"])
def test_a_cell_shows_the_same_after_a_restore(cells, code):
    cells.run("%steps 1\na0 a0 a0 c0\n\n[ a0  b0 . ]")
    straight = cells.run(code)
    cells.run("%undo")
    assert cells.run(code).html == straight.html


def test_showing_a_machine_does_not_change_it(cells):
    cells.run("a0\n\n.\na0  b0")
    language, machine = cells.session.language, cells.session.machine
    first, second = ([*language.displays(machine), language.result(machine, "")] for _ in range(2))
    assert first == second and len(first) == 2 and "1 changed" in first[1].html
