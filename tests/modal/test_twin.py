"""The engine against its slow twin: the same tape, output and count of steps, compiled or not."""

from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings

from ipymotley import ProgramError
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.settings import Settings
from ipymotley.source import Source
from modal.programs import makers
from modal.twin import Failed, TooBig, Twin
from modal_kernel import engine
from modal_kernel.language import Modal
from modal_kernel.machine import ModalMachine

STEPS = 70
LINES = ["a (b)", "", "c"]


def outcome_of_twin(text):
    twin = Twin(text, LINES)
    try:
        return twin.run(STEPS), twin.printed, twin.steps
    except Failed:
        return "failed", twin.printed, twin.steps


def outcome_of_engine(text, burst):
    host = Host(Settings.of(Modal.limits))
    host.input = Input("\n".join(LINES).encode())
    machine = ModalMachine(host)
    machine.begin(None)
    machine.load(Source(text), {})
    try:
        while machine.unfinished and machine.steps < STEPS:
            machine.run(min(burst, STEPS - machine.steps))
        result = machine.text(10_000)
    except ProgramError:
        result = "failed"
    host.flush()
    return result, host.printed.decode(), machine.steps


@pytest.mark.parametrize("hot", [0, 2, 10**9], ids=["compiled at once", "compiled soon", "interpreted"])
@settings(max_examples=2 * settings().max_examples)
@given(maker=makers)
def test_the_engine_agrees_with_its_twin(hot, maker):
    text = "\n".join([*maker.rules(), maker.tape()])
    try:
        expected = outcome_of_twin(text)
    except TooBig:
        assume(False)
    with patch.object(engine, "HOT", hot):
        assert outcome_of_engine(text, burst=maker.random.choice([1, 7, STEPS])) == expected, text
