"""The generated code: its examples are true, it holds no program text, and hot programs stay in it."""

import textwrap

import pytest

from modal_kernel.model.arithmetic import DIVIDING
from modal_kernel.optimiser import code, matcher
from modal_kernel.optimiser.compiler import firing
from modal_kernel.runtime.devices import Devices
from modal_kernel.runtime.search import Search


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
    "a lambda that compares": ("<> (?x drop) ()", "?(?n ()) ?n ?(((a ?n)) (hit)) (a 7) drop"),
    "printing": ("<> (say ?:) ?:", "say ?n"),
    "a repeated register": ("<> (eq ?x ?x) () <> (eq ?x ?y) ()", "eq ?n ?n eq (a ?n) (b ?n)"),
    "a deep left side": (f"<> (deep {'(s ' * 25}?x{')' * 25}) z", ""),
    "a lambda that joins": ("<> (?x drop) ()", "?(?x (?x?n drop)) k"),
    "a vast left side": (f"<> (never ({'(a b) ' * 100})) z", ""),
    "a table": ("".join(f"<> ((digit {n})) ()" for n in range(10)), "(digit ?n 10 `%)"),
    "a library": ("".join(f"<> (lib{n} {'(a ' * n}?x{')' * n}) z" for n in range(40)), ""),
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


@pytest.mark.parametrize(
    ("first", "second", "result"),
    [
        ("(a (1000 loop))", "(b (done))", "eq (a (done)) (b (done))"),
        ("(1000 loop)", "(done)", "yes"),
        ("(done)", "(1000 loop)", "yes"),
        ("(a (1000 loop))", "(a (done 1 1 `+))", "eq (a (done)) (a (done 2))"),
    ],
)
def test_work_inside_trees_that_a_repeated_register_found_unequal_stays_compiled(
    cells, slow_steps, first, second, result
):
    assert cells.run(f"{LOOP.format('')} <> (eq ?x ?x) yes eq {first} {second}").result == result
    assert len(slow_steps) < 200


def test_a_rule_used_as_a_variable_leaves_the_other_rules_compiled(cells, slow_steps):
    reply = cells.run(f"<> v 0 <> (?x drop) () {LOOP.format('>< v <> v ?n v drop')} 1000 loop v")
    assert reply.result == "done 1"
    assert len(slow_steps) < 1000


def test_a_definition_does_not_search_again_where_its_rule_cannot_match(cells, monkeypatch):
    restarts, restart = [], Search.restart
    monkeypatch.setattr(Search, "restart", lambda *cursor: restarts.append(1) or restart(*cursor))
    assert cells.run(f"{LOOP.format('<> (key ?n) ?n')} (a (b)) 100 loop key 7").result == "(a (b)) done 7"
    assert len(restarts) < 20
    assert cells.run("(a (late 1)) 3 loop <> (late ?x) ?x").result == "(a (1)) done"


@pytest.mark.parametrize("assignment", [">< ((a b)) <> ((a b)) ?n", "<> ((a b)) ?n >< ((a b))"])
def test_an_assignment_does_not_search_again_though_its_words_lie_behind(cells, monkeypatch, assignment):
    restarts, restart = [], Search.restart
    monkeypatch.setattr(Search, "restart", lambda *cursor: restarts.append(1) or restart(*cursor))
    assert cells.run(f"<> ((a b)) 0 {LOOP.format(assignment)} (b a) 100 loop (a b)").result == "(b a) done 1"
    assert len(restarts) < 20


def test_a_definition_does_not_search_again_for_a_tree_of_another_size(cells, monkeypatch):
    restarts, restart = [], Search.restart
    monkeypatch.setattr(Search, "restart", lambda *cursor: restarts.append(1) or restart(*cursor))
    program = "<> nop () " + LOOP.format(">< ((a ?x)) nop <> ((a ?x)) ?n") + " (a b c) 100 loop (a b)"
    assert cells.run(program).result == "(a b c) done 1"
    assert len(restarts) < 20


def test_inlined_arithmetic_is_counted_as_steps_of_its_own_rule(cells, sources):
    cells.run(f"%steps 1003\n{LOOP.format('')} 1000 loop")
    assert any("allowance.steps -= 1" in source for source in sources)
    assert cells.session.machine.text(100) == "500 loop"
    assert cells.run("%rules").text.count("[fired 500]") == 2


def test_trees_that_start_with_different_words_are_not_watched(cells):
    cells.run(f"%steps 500\n{LOOP.format('')} <> (eq ?x ?x) yes eq (a (1000 loop)) (b (done))")
    assert not cells.session.machine.engine.search.repeated_registers.watched


@pytest.mark.parametrize(("start", "result"), [("#0", "#3e8"), ("9" * 20, "1" + "0" * 17 + "999")])
def test_hot_sums_of_hexadecimal_and_long_numbers_need_no_device(cells, monkeypatch, start, result):
    sent, send = [], Devices.send
    monkeypatch.setattr(Devices, "send", lambda *message: sent.append(1) or send(*message))
    rules = "<> (?0 ?1 `?:) ?: <> (?a 0 loop) ?a <> (?a ?n loop) (?a 1 `+ ?n 1 `- loop)"
    assert cells.run(f"{rules} {start} 1000 loop").result == result
    assert len(sent) < 50


def test_a_rule_that_comes_into_use_late_is_compiled_in(cells, slow_steps):
    library = "".join(f"<> (lib{n} {'(a ' * n}x{')' * n}) ()" for n in range(1, 20))
    second = "<> (0 again) done <> (?n again) (lib1 (?n pick) ?n 1 `- again) <> (?n pick) (a x)"
    assert cells.run(f"{library} {second} {LOOP.format('')} 1000 loop 20000 again").result == "done done"
    assert len(slow_steps) < 4000


@pytest.mark.parametrize("sign", sorted(DIVIDING))
def test_a_division_by_zero_in_hot_code_is_the_usual_error(cells, sign):
    program = "<> (?x drop) () " + LOOP.format(f"7 ?n `{sign} drop") + " 100 loop"
    assert f"division by zero in `7 {sign} 0`" in cells.error(program.replace("(0 loop)", "(-1 loop)"))
