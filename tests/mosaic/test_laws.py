"""What holds for any program, in a session."""

import json

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from mosaic.twin import MOSAICS, ORDERS, PROGRAMS, Twin, source, spelled, written
from support.cells import Cells

some = settings(max_examples=settings().max_examples // 4)


def started(order):
    cells = Cells("mosaic")
    cells.run(f"%order {order}")
    return cells


def state(cells):
    return cells.session.machine.snapshot()


@some
@given(MOSAICS, PROGRAMS, ORDERS)
def test_cut_into_cells_that_each_run_twice(rows, program, order):
    twin, cells, printed = Twin(rows, order=order), started(order), ""
    assume(twin.run(program, most=40))
    for number, code in enumerate([written(rows), *map(spelled, program)]):
        cells.run(code, id=str(number))
        shown = cells.run(code, id=str(number))
        printed += shown.stdout
    assert shown.result == twin.text()
    assert printed.isascii() == twin.output.isascii()
    assert not printed.isascii() or printed == twin.output.decode()


@some
@given(MOSAICS, PROGRAMS, ORDERS, st.integers(0, 12))
def test_pausing_at_any_step_and_undoing_the_rest(rows, program, order, pause):
    twin, cells = Twin(rows, b"xyz", order), started(order)
    ended = twin.run(program, most=pause + 10)
    shown = cells.run(f"%input {json.dumps('xyz')}\n%steps {pause}\n{source(rows, program)}")
    paused = state(cells)
    if cells.session.machine.unfinished:
        shown = cells.run("%steps 10\n%continue")
        if state(cells) != paused:
            cells.run("%undo")
            assert state(cells) == paused
            shown = cells.run("%steps 10\n%continue")
    assert (shown.result, cells.session.machine.unfinished) == (twin.text(), not ended)


@some
@given(MOSAICS, PROGRAMS, st.sampled_from(["%trace", "%why", "%animate"]))
def test_looking_changes_nothing(rows, program, magic):
    plain, looked = Cells("mosaic"), Cells("mosaic")
    code = f'%input "ab"\n%steps 6\n{source(rows, program)}'
    one, other = plain.run(code), looked.run(f"{magic}\n{code}")
    assert (one.stdout, state(plain).tiling) == (other.stdout, state(looked).tiling)
