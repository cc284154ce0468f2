"""Which instructions end up polled. The twin's tests show that the choice never changes a result."""

import pytest

from ipymotley.host import Host
from ipymotley.settings import Settings
from ipymotley.source import Source
from mosaic_kernel.runtime.limits import LIMITS
from mosaic_kernel.runtime.machine import MosaicMachine

TRACK = "w. s> " + ".. " * 30 + "w. .. .. .. .. .. .. .. .. .. .. .. .. p0"
SHUTTLE = "[ s> ..  .. s> ]\ns> w.  s< w.\n[ .. s<  s< .. ]\nw. s<  w. s>"
LARGE = ".. " * 12 + "p0  p1\n" + "\n".join([" ".join([".."] * 13)] * 3)


def polled_lines(machine):
    return [search.instruction.place.line for search in machine._engine.searches if search.is_polled]


def after(steps, *paragraphs):
    machine = MosaicMachine(Host(Settings.of(LIMITS)))
    machine.load(Source("\n\n".join(paragraphs)), {})
    machine.run(steps)
    return machine


def test_a_large_pattern_that_is_seldom_tried_is_polled_wherever_it_stands():
    assert polled_lines(after(3000, TRACK, LARGE, f"[ {SHUTTLE} ]")) == [3]
    assert polled_lines(after(3000, TRACK, f"[ {LARGE}", f"{SHUTTLE} ]")) == [3]
    assert polled_lines(after(3000, TRACK, f"[ {SHUTTLE} ]", LARGE)) == [8]


def test_small_patterns_stay_in_the_index():
    assert polled_lines(after(3000, TRACK, "p0 ..  p1", f"[ {SHUTTLE} ]")) == []


def test_a_write_that_cannot_enable_a_pattern_is_no_reason_to_poll_it():
    phases = [f"[ a{chr(0x4E00 + number)} a_  a{chr(0x4E01 + number)} ]" for number in range(30)]
    assert polled_lines(after(25_000, "a\u4e00 " * 1000, *phases)) == []


def test_a_pattern_goes_back_into_the_index_when_its_own_loop_gets_busy():
    mosaic = "s> " + ".. " * 400 + "w.\n" + "..\n" * 5 + "a0 " * 2000
    machine = after(400, mosaic, "[ s> ..  .. s> ]", "[ a0  b1\n" + "..\n" * 12 + "]")
    assert polled_lines(machine) == [11]
    machine.run(10)
    assert polled_lines(machine) == []
    machine.run(5000)
    assert machine.tiling.census()["b1"] == 2000


@pytest.mark.slow
def test_large_patterns_are_all_polled_though_they_share_their_blanks():
    larges = [LARGE.replace("p0", f"p{chr(0x100 + number)}") for number in range(100)]
    assert len(polled_lines(after(3000, TRACK, "[", *larges, f"{SHUTTLE} ]"))) == 100
