"""Between cells, a few changed rules are swapped into the engine. That must equal building a new one."""

from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from modal_kernel.optimiser import jit
from modal_kernel.runtime import engine
from support.cells import Cells
from support.pages import seen

LEFTS = ["a", "b", "(f ?x)", "(f a)", "((g ?x) ?y)", "(eq ?x ?x)", "(?x b)"]
RIGHTS = ["a", "c", "(f b)", "()", "((g c) a)"]
RULE = st.builds("<> {} {}".format, st.sampled_from(LEFTS), st.sampled_from(RIGHTS))
TAPE = st.sampled_from(["", "f a", "(g b) b", "eq a a eq a b", ">< a a", "c b"])
CELL = st.builds(lambda rules, tape: "\n".join([*rules, tape]), st.lists(RULE, max_size=2), TAPE)


def shown_by(runs, rules_per_swap):
    cells = Cells("modal")
    with patch.object(engine, "RULES_PER_SWAP", rules_per_swap), patch.object(jit, "HOT", 1):
        return [seen(cells.attempt(f"%rules\n%steps 20\n{code}", id=cell_id)) for cell_id, code in runs]


@settings(max_examples=settings().max_examples // 4)
@given(st.lists(st.tuples(st.sampled_from("wxyz"), CELL), min_size=3, max_size=10))
def test_swapping_rules_gives_what_a_new_engine_gives(runs):
    assert shown_by(runs, rules_per_swap=0) == shown_by(runs, rules_per_swap=10**9)
