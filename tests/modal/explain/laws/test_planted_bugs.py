"""How many planted bugs the inputs of a law find."""

import pytest

from modal.explain.laws.models import MODELS
from support.cells import Cells
from support.sampling import sample

pytestmark = pytest.mark.slow

# Each needs a larger input than the others, with several parts that fit together.
MISSED = {"any argument", "unequal branches", "a closure forgets"}
BUGS = [(name, bug) for name, model in MODELS.items() for bug in model.bugs if bug not in MISSED]


def checked(rules, laws):
    cells = Cells("modal")
    cells.run(f"%limit seconds off\n{rules}")
    return cells.attempt(laws)


@pytest.mark.parametrize("name", sample(list(MODELS), ["binary"]))
def test_the_laws_of_a_right_model_hold(name):
    shown = checked(*MODELS[name][:2])
    assert (shown.error, "holds for" in shown.text) == (None, True)


@pytest.mark.parametrize(("name", "bug"), sample(BUGS, BUGS[4::3]))
def test_a_law_finds_the_bug(name, bug):
    rules, laws, bugs = MODELS[name]
    right, wrong = bugs[bug]
    assert rules.count(right) == 1
    assert "fails for" in str(checked(rules.replace(right, wrong), laws).error)


def test_the_counterexample_is_always_the_same():
    rules, laws, bugs = MODELS["pcf"]
    error = checked(rules.replace(*bugs["the type of snd"]), laws).error
    assert "fails for ?e = (snd (pair (n 0) true))\n" in str(error)
