"""What the stepper tells of a run that does not end."""

from contextlib import suppress

import pytest
from hypothesis import given

from ipymotley import ProgramError
from modal.programs import makers
from modal_kernel.explain.steps.stepper import ModalStepper
from modal_kernel.model.items import measure
from support.cells import Cells

CAUSES = {
    "<> (x o) (o x)\n<> (o x) (x o)\nx o": ["repeats every 2 steps", "rule 01, `o x`, on line 3"],
    "<> (count ?n) (count (s ?n)) count z": ["the tape keeps growing", "rule 00, `count ?n`, on line 2"],
    "<> (f ?x) (f (?x ?x)) f a": ["the tape keeps growing", "rule 00, `f ?x`"],
    "<> go (>< v <> v 1 go) go": ["repeats every 3 steps", "`<> v`"],
    "<> go (?(a go) a) go": ["repeats every 2 steps", "the lambda `?(a go)`"],
    "%dialect 2026\n<> (a 20) (b)\n<> (b) (a 20)\n(b)": ["every 2 steps", "rule 00, `(a 20)`, on line 3"],
}


@pytest.mark.parametrize(("program", "parts"), CAUSES.items())
def test_a_limit_names_its_cause(cells, program, parts):
    message = cells.error(f"%limit 1000\n{program}")
    assert all(part in message for part in parts), message


@pytest.mark.slow
def test_a_tape_that_comes_back_is_no_repeat_while_the_rules_or_the_picture_change(cells):
    assert "repeats" not in cells.error("%limit 100\n<> go (<> v 1 go) go")
    paint = "<> (go) (do @pixel 0 0 0 up) <> (?c up) (do + ?c 1 0 set) <> (?c set) (do pixel 0 0 ?c go)"
    assert "repeats" not in cells.error(f"%reset\n%limit 100\n<> (do ?: ?0 ?1 ?2) ?: {paint} go")


@given(makers)
def test_the_size_follows_the_tape(maker):
    cells = Cells("modal")
    cells.attempt(f"%steps 1\n{maker.program()}")
    machine = cells.session.machine
    stepper = ModalStepper(machine)
    with suppress(ProgramError):
        for _ in range(30):
            if not machine.unfinished or stepper.size() > 2000:
                break
            assert stepper.size() == measure(machine.tape(), 10**6)[0]
            stepper.fire()
