"""What `%save` writes, `%run` reads back, and so it does the files of the first release."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motiflang.programs import asm
from support.cells import Cells

AWKWARD = "\0\r\ufeff \t\x1a\x85\u2028%é🙂\u0301🇩🇪"


@given(st.permutations(AWKWARD))
@settings(max_examples=settings().max_examples * 2 // 5)
def test_any_symbols_are_read_back(tmp_path_factory, symbols):
    path, first, second = (
        tmp_path_factory.mktemp("saved") / "a.motiflang",
        Cells("motiflang"),
        Cells("motiflang"),
    )
    palette = "a".join(symbols[:2]) + "b" + "c".join(symbols[2:4]) + "defgh"
    if "width: 12" not in first.attempt(f"%state\n{palette}\n{'a' * 12}").text:
        return  # some symbols joined, so this is no program
    program = "section 0, " + ", ".join(f"push {number}" for number in range(-9, 10))
    found = first.run(f"%save {path}\n{asm(program)}").result
    assert second.run(f"%run {path}").result == found


def test_symbols_that_would_join_are_saved_as_letters(cells, tmp_path):
    cells.run("\u0301bcdefghijkl\n" + "b" * 12)
    cells.run(f"%save {tmp_path}/a.motiflang\n" + asm("section 0, push 3"))
    assert Cells("motiflang").run(f"%run {tmp_path}/a.motiflang").result == "stack: 3"


@pytest.mark.parametrize("name", ["double.motiflang", "double.png"])
def test_files_of_the_first_release(cells, name):
    assert cells.run(f"%run {Path(__file__).parents[1] / 'version1' / name}").stdout == "42c"
