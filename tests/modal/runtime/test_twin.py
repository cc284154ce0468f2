"""The engine against its slow twin: the same tape, output and count of steps, compiled or not."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ipymotley import ProgramError
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.record import Record
from ipymotley.settings import Settings
from ipymotley.source import Source
from modal.programs import assigners, calculators, comparers, makers, makers_2026
from modal.twin import Failed, TooBig, Twin, Twin2026
from modal_kernel.language import Modal
from modal_kernel.model import patterns
from modal_kernel.optimiser import equality, jit, matcher, repeated_registers
from modal_kernel.optimiser.compiler import lookahead, matches, unused
from modal_kernel.runtime.machine import ModalMachine

STEPS = 70
LINES = ["a (b)", "", "c"]


def outcomes_of_twin(cells, dialect="2024"):
    twin = Twin(LINES) if dialect == "2024" else Twin2026()
    try:
        return [twin.run(text, STEPS) for text in cells], twin.printed, twin.steps
    except Failed:
        return "failed", twin.printed, twin.steps
    except RecursionError:
        raise TooBig from None


def outcomes_of_engine(cells, burst, dialect="2024"):
    host = Host(Settings.of(Modal.limits).with_changes({"dialect": dialect}))
    host.input = Input("\n".join(LINES).encode())
    machine = ModalMachine(host)

    def run(text):
        host.record = Record()
        machine.load(Source(text), {})
        goal = machine.steps + STEPS
        while machine.unfinished and machine.steps < goal:
            machine.run(min(burst, goal - machine.steps))
        return machine.text(10_000)

    try:
        results = [run(text) for text in cells]
    except ProgramError:
        results = "failed"
    host.flush()
    return results, host.printed.decode(), machine.steps


AT_ONCE, NEVER = {(jit, "HOT"): 0}, {(jit, "HOT"): 10**9}
MODES = {
    "compiled at once": AT_ONCE,
    "compiled soon, with small allowances": {
        (jit, "HOT"): 2,
        (repeated_registers, "MAX_SECONDS"): 0,
        (repeated_registers, "CHECKS_PER_SEARCH"): 2,
        (equality, "FEW_ITEMS"): 1,
        (lookahead, "MAX_WAYS"): 1,
        (lookahead, "MAX_AT_ONE_PLACE"): 1,
    },
    "with rough tests and whole constants": {
        **AT_ONCE,
        (jit, "ROUGH_ATTEMPTS"): 5,
        (unused, "FEW_FAMILIES"): 0,
        (matches, "MAX_NAMED"): 1,
        (patterns, "MAX_PARTS"): 5,
        (patterns, "MAX_UNFOLDED"): 1,
    },
    "interpreted": NEVER,
    "with no generated matchers": {**NEVER, (matcher, "MAX_GENERATED_PARTS"): 0, (patterns, "MAX_PARTS"): 5},
}
KINDS = {
    **{f"any, {name}": (makers, mode) for name, mode in MODES.items()},
    **{f"comparisons, {name}": (comparers, mode) for name, mode in MODES.items()},
    "arithmetic": (calculators, AT_ONCE),
    "variables": (assigners, {(jit, "HOT"): 1, (repeated_registers, "CHECKS_PER_SEARCH"): 3}),
}


@contextmanager
def tuned(mode):
    with ExitStack() as stack:
        for (module, name), value in mode.items():
            stack.enter_context(patch.object(module, name, value))
        yield


@pytest.mark.filterwarnings("error::SyntaxWarning")
@pytest.mark.parametrize(("kind", "mode"), KINDS.values(), ids=KINDS)
@given(data=st.data())
def test_the_engine_agrees_with_its_twin(mode, kind, data):
    maker = data.draw(kind)
    cells = [maker.program(), f"<> {maker.sides()} {maker.tape()}"]
    try:
        expected = outcomes_of_twin(cells)
    except TooBig:
        assume(False)
    with tuned(mode):
        assert outcomes_of_engine(cells, burst=maker.random.choice([1, 7, STEPS])) == expected, cells


@given(maker=makers_2026, mode=st.sampled_from(list(MODES.values())), unfolded=st.sampled_from([1, 2, 13]))
def test_the_2026_dialect_agrees_with_its_twin(mode, maker, unfolded):
    cells = [maker.program(), f"<> {maker.sides()} {maker.tape()}"]
    try:
        expected = outcomes_of_twin(cells, "2026")
    except TooBig:
        assume(False)
    with tuned({**mode, (patterns, "MAX_UNFOLDED"): unfolded}):
        assert outcomes_of_engine(cells, maker.random.choice([1, 7, STEPS]), "2026") == expected, cells


RARE = {
    "a new rule for two words behind": "<> go (<> (a b) c) a b go",
    "a new rule for a settled operand": "<> (e ?x ?x) yes <> (?t go) (e (<> k j j) ?t) (k) go",
    "a head that is replaced": "<> (e ?x ?x) yes <> (p a) (q a) <> r (a)  e (p r) (q a)",
    "a head that a register takes": "<> (e ?x ?x) yes <> (?h a) (q b) <> r (a)  e (p r) (q b)",
    "a head that a prefix takes": "<> (e ?x ?x) yes <> (p?h a) (q b) <> r (a)  e (p1 r) (q b)",
    "a tree that equals one about to be replaced": "<> (e ?x ?x) yes <> ((f b)) c <> a b  e (f a) (f b)",
    "a new rule whose word is right of an outer tree": "<> a (<> (f ?x end) yes b)  f ((((a)))) end",
    "a new rule for a tree far outside": "<> a (<> ((f ?x g)) yes b)  (f ((((a)))) g)",
    "a register alone, behind a tree's rule": "<> ((a)) b <> (f ?x) (?x) <> ?x (f (a)) f (a)",
    "a goal for a new tree": "<> (e ?x ?x) yes <> (g ?y) ((h ?y)) <> a b <> b c  e (f g a) (f (h b))",
    "a newer rule for the second tree": "<> (e ?x ?x) yes <> (e ?y (f b)) no <> a b  e (f b) (f a)",
    "a joined word that is a keyword": "<> (j ?x) (<?x a b a) j >",
    "a joined word with a percent sign": "<> (j ?x ?y) (%?x%s?y) j 1 b j (a) 2",
    "a watched tree inside its rule's own tree": "<> (e (f ?x) ?x) yes <> a b  e (f (a)) (b)",
    "a new rule for a settled tree ahead": "<> (?x go) (<> k j ?x) <> a go  (k) a",
    "a rule undefined in a watched tree": "<> (e ?x ?x) yes <> p q <> r s <> a (p r)  e (>< p a) (p r)",
    "a rule defined in a watched tree": "<> (e ?x ?x) yes <> r s <> a (p r)  e (<> p q a) (p r)",
}


@pytest.mark.parametrize("hot", [0, 10**9], ids=["compiled", "interpreted"])
@pytest.mark.parametrize("program", RARE.values(), ids=RARE)
def test_it_agrees_where_random_programs_seldom_go(hot, program):
    with patch.object(jit, "HOT", hot):
        assert outcomes_of_engine([program], burst=STEPS) == outcomes_of_twin([program])


def test_a_second_tree_that_is_searched_in_mid_assignment_is_not_left_settled():
    program = "<> (e ?x ?x) yes <> c a  e (f >< c <> c b) (f (c))"
    with tuned({(repeated_registers, "CHECKS_PER_SEARCH"): 1}):
        assert outcomes_of_engine([program], STEPS) == outcomes_of_twin([program])


def test_a_new_rule_watches_the_tree_around_it_become_a_number():
    program = "<> (f) 0\n(is " + "(" * 20 + "<> (is 20) yes (f)" + ")" * 21
    assert outcomes_of_engine([program], STEPS, "2026") == outcomes_of_twin([program], "2026")
