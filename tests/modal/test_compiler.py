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
    "many rules": ("".join(f"<> (op {n}) ()" for n in range(2000)), "op 7 op 1999"),
}


@pytest.mark.parametrize(("rules", "body"), LOOPS.values(), ids=LOOPS)
def test_a_hot_loop_stays_compiled(cells, monkeypatch, rules, body):
    slow_steps, resume = [], Search.resume
    monkeypatch.setattr(Search, "resume", lambda *cursor: slow_steps.append(1) or resume(*cursor))
    cells.run(f"<> (?0 ?1 `?:) ?: {rules} <> (0 loop) done <> (?n loop) ({body} ?n 1 `- loop)")
    slow_steps.clear()
    cells.run("%steps 1000\n1000 loop")
    assert cells.run("%continue").result == "done"
    assert len(slow_steps) < 200
