"""The engine against its slow twin, at each of its speeds."""

from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from random import Random
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from ipymotley.front import Front
from ipymotley.host import Host
from ipymotley.input import Input
from ipymotley.settings import OFF, Settings
from ipymotley.source import Source
from mosaic.twin import INPUTS, MOSAICS, ORDERS, PROGRAMS, Twin, source
from mosaic_kernel.model import grid
from mosaic_kernel.optimiser import compiler, index, pattern_code, planner, search
from mosaic_kernel.optimiser.polling import Anchor
from mosaic_kernel.runtime import engine, frames
from mosaic_kernel.runtime.limits import LIMITS
from mosaic_kernel.runtime.machine import MosaicMachine

COMPILED = {"HOT_STEPS": 0, "HOT_PASSES": 0}
# Each names the constants that force a fast path on a small program.
SPEEDS = {
    "interpreted": {"HOT_STEPS": OFF, "HOT_PASSES": OFF, "DENSE": OFF},
    "patterns compiled": {"HOT_STEPS": 0, "HOT_PASSES": OFF, "DENSE": 0},
    "loops compiled": COMPILED,
    "as among many patterns": {"HOT_STEPS": 2, "HOT_PASSES": 1, "MAX_TESTS": 1, "MAX_LINES": 4},
    "as with large patterns": {**COMPILED, "MAX_QUESTIONS": 1, "MAX_ANSWERS_FOLLOWED": 1, "MAX_FORMS": 2},
    "as with a large index": {**COMPILED, "MAX_VISITS": 2},
    "idle patterns left to the engine": {**COMPILED, "HOT_STEPS": 2, "ALL_INLINED": 0, "MAX_INLINED": 2},
    "idle loops left to the engine": {**COMPILED, "HOT_STEPS": 2, "ALL_INLINED": 0, "MAX_LOOPS": 1},
    "always tidying": {**COMPILED, "SPARE_PLACES": -OFF},
    "always dropping duplicates": {"HOT_STEPS": OFF, "FEW_PLACES": -OFF},
    "eager to poll": {**COMPILED, "FIRST_REVIEW": 1, "COST_OF_QUESTION": 500, "LEAST_GAIN": 0},
}


@contextmanager
def constants(values):
    modules = (engine, compiler, pattern_code, index, planner, grid, search)
    with ExitStack() as stack:
        for name, value in values.items():
            (module,) = [each for each in modules if name in vars(each)]
            stack.enter_context(patch.object(module, name, value))
        yield


def planning_by(chance):
    """Makes every review choose a plan at random, since no plan may change a result."""

    def anchor(self, instruction):
        solid = [(at, form) for at, form in instruction.matcher.items() if set(form) - set("._")]
        if not solid:
            return None
        at, form = chance.choice(solid)
        return Anchor(self._grid.place(*at), form, is_watched=chance.random() < 0.5)

    def review(self, steps, fired):
        self.start_at(steps, fired)
        self._interval, self.meter.most = chance.choice([1, 3, 20]), chance.choice([100, OFF])
        chosen = [each for each in self._program.instructions if each.matcher and chance.random() < 0.5]
        self.plan = {each: anchor(self, each) for each in chosen}
        return True

    return patch.object(planner.Planner, "review", review)


class Screen(Front):
    def __init__(self):
        self.frames = []

    def frame(self, text):
        self.frames.append(text().removesuffix("\n"))


def loaded(text, data, order):
    host = Host(Settings.of(LIMITS).with_changes({"order": order}))
    host.front = Screen()
    host.input = Input(data)
    machine = MosaicMachine(host)
    machine.load(Source(text), {})
    return machine


def outcome(machine):
    machine.host.flush()
    return (
        machine.text(OFF),
        machine.host.printed,
        machine.host.front.frames,
        machine.steps,
        not machine.unfinished,
    )


@given(MOSAICS, PROGRAMS, INPUTS, ORDERS, st.integers(0, 20))
def test_same_result_output_frames_and_steps(rows, program, data, order, pause):
    twin = Twin(rows, data, order)
    ended = twin.run(program, most=pause + 25)
    expected = twin.text(), twin.output, twin.frames, twin.steps, ended
    for speed, values in SPEEDS.items():
        with constants(values):
            machine = loaded(source(rows, program), data, order)
            machine.run(pause)
            machine.run(25)
            assert outcome(machine) == expected, speed


@given(MOSAICS, PROGRAMS, INPUTS, ORDERS)
def test_compiled_loops_keep_the_same_frames_and_ask_for_the_same_input(rows, program, data, order):
    outcomes = []
    for values in (SPEEDS["interpreted"], COMPILED):
        with constants(values), patch.multiple(frames, MAX_SPREAD=2, MAX_CONSECUTIVE=2):
            machine, unread = loaded(source(rows, program), b"", order), iter(data)
            machine.host.front = Front()
            machine.host.input = Input(ask=lambda unread=unread: bytes(islice(unread, 2)))
            machine.run(60)
        kept = [*machine.frames.spread, *chain(*machine.frames.stretches)]
        seen = [(each.number, each.tiling, each.position[0], each.position[1].depth) for each in kept]
        outcomes.append((machine.text(OFF), machine.frames.count, seen, machine.host.input.position))
    assert outcomes[0] == outcomes[1]


@given(MOSAICS, PROGRAMS, INPUTS, ORDERS, st.integers(0, 999))
def test_any_plan_gives_the_same(rows, program, data, order, seed):
    twin = Twin(rows, data, order)
    ended = twin.run(program, most=40)
    for values in (SPEEDS["interpreted"], COMPILED):
        with constants({**values, "FIRST_REVIEW": 0}), planning_by(Random(seed)):
            machine = loaded(source(rows, program), data, order)
            machine.run(15)
            machine.restore(machine.snapshot())
            machine.run(25)
        assert outcome(machine) == (twin.text(), twin.output, twin.frames, twin.steps, ended)


@given(MOSAICS, PROGRAMS, INPUTS, ORDERS, st.integers(0, 10))
def test_a_snapshot_goes_on_alike_in_the_same_machine_and_in_another(rows, program, data, order, pause):
    machine = loaded(source(rows, program), data, order)
    machine.run(pause)
    snapshot, position = machine.snapshot(), machine.host.input.position
    machine.run(20)
    expected = machine.snapshot()
    for each in (machine, loaded("z9 z9\n\nz9  y8", data, order)):
        each.restore(snapshot)
        each.host.input.position = position
        each.run(20)
        assert (each.snapshot(), each.snapshot().fired) == (expected, expected.fired)


@given(MOSAICS, PROGRAMS, INPUTS, ORDERS)
def test_stopping_at_each_frame(rows, program, data, order):
    twin, seen = Twin(rows, data, order), []
    twin.run(program, most=20)
    machine = loaded(source(rows, program), data, order)
    while machine.run_to_frame(20 - machine.steps):
        seen.append(machine.text(OFF))
    assert (seen, machine.text(OFF), machine.frames.count) == (twin.frames, twin.text(), 0)


def test_a_painted_tile_takes_part_in_the_run():
    machine = loaded("a0 k.\n\n[\nb0  c0\n\nk.  k.\n]", b"", "rows")
    machine.run(1000)
    machine.paint({(0, 0): "..", (2, 0): "b0"})
    machine.run(2)
    assert machine.text(OFF) == "k. c0"


def test_the_example_in_the_compiler_is_what_it_writes():
    with patch.dict(vars(engine), HOT_STEPS=0), patch.object(compiler.Compiler, "_function") as function:
        loaded("a1 b0\n\na_ b0  c_ b1\n\nc1 b1  a1 b0", b"", "rows").run(1)
    _, lines = function.call_args_list[0].args
    assert "\n".join(f"    {line}" for line in lines) in pattern_code.__doc__
