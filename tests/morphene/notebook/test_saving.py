"""What `%save` writes, `%run` reads back, and so it does the files of the first release."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.cells import Cells


@pytest.mark.slow
@given(st.lists(st.text("\0\r\n\ufeff\x1a a🙂⇇⿶⿳", min_size=1, max_size=6), min_size=1, max_size=4))
@settings(max_examples=settings().max_examples * 4 // 3)
def test_any_characters_are_read_back(tmp_path_factory, codes):
    path, first, second = (
        tmp_path_factory.mktemp("saved") / "a.morphene",
        Cells("morphene"),
        Cells("morphene"),
    )
    printed = "".join(first.run(code).stdout for code in codes)
    first.run(f"%save {path}")
    assert second.run(f"%run {path}").stdout == printed
    assert second.run("%state").text == first.run("%state").text


def test_a_file_of_the_first_release(cells):
    assert cells.run(f"%run {Path(__file__).parents[1] / 'version1/twice.morphene'}").stdout == "naïve 🙂" * 2
