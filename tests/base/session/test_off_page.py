"""Cells on no page: a console's, and those of a front end that sends only cell ids."""

import pytest

from ipymotley.session import off_page
from support.cells import Cells
from support.pages import Page


@pytest.fixture
def modal():
    return Cells("modal")


def test_a_cell_that_runs_again_sees_a_rule_that_was_written_later(modal):
    modal.run("a", id="use")
    modal.run("<> a b", id="rule")
    assert modal.run("a", id="use").result == "b"


def test_a_cell_that_now_holds_only_cases_loses_its_old_rules(modal):
    modal.run("<> a b", id="cell")
    assert "0 of 1 case" in modal.attempt("%given a\n%expect b", id="cell").text


def test_a_cell_of_cases_checks_the_latest_state_when_it_runs_again():
    morphene = Cells("morphene")
    morphene.run("%given a⇇\n%expect a", id="check")
    morphene.run("a→b", id="rule")
    assert morphene.run("%given a⇇\n%expect b", id="check").text.startswith("1 of 1 case")


def test_a_rule_is_replaced_in_its_place_among_many_cells(modal):
    modal.run("<> a old", id="first")
    for number in range(3 * off_page.MAX_UNMERGED_RUNS):
        modal.run(f"<> a later{number}", id=str(number) if number % 3 else None)
    modal.run("<> a new", id="first")
    assert modal.run("a").result == "new"


def test_the_oldest_cell_is_forgotten_but_its_work_is_not(modal, monkeypatch):
    monkeypatch.setattr(off_page, "MAX_RUNS", 3)
    for number in range(6):
        modal.run(f"<> a{number} old", id=str(number))
    modal.run("<> a0 new", id="0")
    modal.run("<> a5 new", id="5")
    assert modal.run("a0 a1 a5").result == "old old new"


def test_work_in_a_console_before_the_page_arrives_is_kept(modal):
    modal.run("%limit 77\n<> c d")
    page = Page("modal", ["<> a b", "a c"], kernel=modal)
    assert page.run_all()[1].result == "b c"
    assert modal.run("a c").result == "b d"
    assert "77" in modal.run("%limit").text


def test_a_console_is_told_once_when_its_work_no_longer_fits():
    morphene = Cells("morphene")
    morphene.run("a→b")
    page = Page("morphene", ["c→d"], kernel=morphene)
    page.tell()
    assert morphene.run("a⇇").stdout == "b"
    page.run(0)
    assert "earlier work done here no longer counts" in morphene.run("a→b").text
    page.run(0)
    shown = morphene.run("a⇇c⇇")
    assert shown.stdout == "bd"
    assert "no longer counts" not in shown.text


def test_a_console_keeps_its_work_when_cells_that_ran_around_it_join_a_page(modal):
    page = Page("modal", ["<> a b", "<> e f"], kernel=modal)
    modal.run("<> a b", id="0")
    modal.run("<> c d")
    modal.run("<> e f", id="1")
    assert page.stale() == {1: "above"}
    page.run(0, "<> a z")
    assert modal.run("a c e").result == "z d f"


def test_a_long_console_session_outlasts_a_change_of_the_page(modal):
    count = 3 * off_page.MAX_UNMERGED_RUNS
    for number in range(count):
        modal.run(f"<> a{number} b")
    Page("modal", ["<> b c"], kernel=modal).run_all()
    assert modal.run(f"a0 a{count - 1}").result == "c c"


def test_notebooks_keep_the_order_that_they_are_given(modal):
    second, first = (Page("modal", [f"<> a {name}", "a"], name, modal) for name in ("second", "first"))
    second.run_all()
    modal.session.set_notebooks(["first", "second"])
    assert first.run_all()[1].result == "first"
    assert second.run(1).result == "first"
    modal.session.set_notebooks(["second"])
    assert second.run(1).result == "second"
