"""The generated code: its examples are true, it holds no program text, and hot programs stay in it."""

import textwrap

import pytest

from modal_kernel.compiler import code, firing, matcher
from modal_kernel.search import Search


@pytest.fixture
def sources(monkeypatch):
    seen, compiled = [], code._compiled
    monkeypatch.setattr(code, "_compiled", lambda source: seen.append(source) or compiled(source))
    return seen


def test_the_examples_are_what_is_generated(cells, sources):
    cells.run("<> (add (s ?x) ?y) (s (add ?x ?y)) <> (add z ?y) ?y add " + "(s " * 30 + "z" + ")" * 30 + " z")
    assert textwrap.indent(sources[0], "    ") in matcher.__doc__
    assert textwrap.indent(sources[-1], "    ") in firing.__doc__


def test_no_word_reaches_the_source(cells, sources):
    cells.run("%steps 200\n<> (evil'\"?é ?^) (evil'\"?é ?^ ?(evil evil?é) evil ?((?x) ?é) 77123) evil'\"a b")
    assert any("def fire" in source for source in sources)
    assert not any(word in source for source in sources for word in ("evil", "é", "77123"))


LOOPS = {
    "a lambda": ("", "?((?a ?b) (?((?c) ()) ?n)) p q"),
    "printing": ("<> (say ?:) ?:", "say ?n"),
    "a repeated register": ("<> (eq ?x ?x) () <> (eq ?x ?y) ()", "eq ?n ?n eq (a ?n) (b ?n)"),
    "a deep left side": (f"<> (deep {'(s ' * 25}?x{')' * 25}) z", ""),
    "many rules": ("".join(f"<> (op {n}) ()" for n in range(2000)), "op 7 op 1999"),
}


LOOP = "<> (?0 ?1 `?:) ?: <> (0 loop) done <> (?n loop) ({} ?n 1 `- loop)"


@pytest.fixture
def slow_steps(monkeypatch):
    seen, resume = [], Search.resume
    monkeypatch.setattr(Search, "resume", lambda *cursor: seen.append(1) or resume(*cursor))
    return seen


@pytest.mark.parametrize(("rules", "body"), LOOPS.values(), ids=LOOPS)
def test_a_hot_loop_stays_compiled(cells, slow_steps, rules, body):
    cells.run(f"{rules} {LOOP.format(body)}")
    slow_steps.clear()
    cells.run("%steps 1000\n1000 loop")
    assert cells.run("%continue").result == "done"
    assert len(slow_steps) < 200


def test_work_inside_a_tree_that_a_repeated_register_found_unequal_stays_compiled(cells, slow_steps):
    assert (
        cells.run(f"{LOOP.format('')} <> (eq ?x ?x) yes eq (a (1000 loop)) (b (done))").result.count("done")
        == 2
    )
    assert len(slow_steps) < 200
