"""Motif Lang on a page: what `%undo` says, `%define` cells that carry over, and sections from below."""

from motiflang.programs import PALETTE, asm, rows
from support.pages import Page

DOUBLE = "%define\n" + asm("section 1, dup, add")


def test_undo_says_what_it_took(cells):
    cells.run(asm("section 0, push 1"))
    cells.run(DOUBLE)
    assert "Took back section 1 of cell" in cells.run("%undo").text
    assert "the palette, section 0 and the work on the stack" in cells.run("%undo").text


def test_a_definition_outlasts_a_change_above_it():
    page = Page("motiflang", [asm("section 0, push 1"), DOUBLE, asm("section 2, call 1")])
    page.run_all()
    page.run(0, asm("section 0, push 4"))
    assert page.run(2).result == "stack: 8"


def test_a_definition_does_not_outlast_its_palette():
    page = Page("motiflang", [asm("section 0, push 1"), DOUBLE, asm("section 2, call 1")])
    page.run_all()
    page.run(0, "ABCDEFGHIJKL\nAAAAAAAAAAAA")
    assert "found no section 1" in str(page.run(2).error)


def test_a_section_from_below_gets_a_note():
    page = Page("motiflang", [asm("section 0, push 1, call 1"), DOUBLE])
    page.run(1)
    assert page.run(0).error
    assert page.note(0).text.startswith("Section 1 would have applied")
    page.run(0, asm("section 0, push 1"))
    assert page.note(0) is None


def test_a_palette_from_below_gets_a_note():
    page = Page("motiflang", [rows("section 1, push 1").removeprefix(PALETTE), rows("section 0")])
    page.run(1)
    assert page.run(0).error
    assert page.note(0).text.startswith("The palette would have applied")
