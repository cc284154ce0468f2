"""Whatever source `%save` writes, `%run` reads back."""

from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from mosaic.twin import written
from support.cells import Cells

CHARACTERS = st.sampled_from("\0\ufeff\u0301\u200b\x1a\xff#%[]._eé😀") | st.characters(codec="utf-8")
TILES = st.text(CHARACTERS.filter(lambda each: not each.isspace()), min_size=2, max_size=2)


@settings(max_examples=settings().max_examples // 3)
@given(st.lists(st.lists(TILES, min_size=1, max_size=3), min_size=1, max_size=3))
@example([["\ufeff\ufeff", "a\0"]])
@example([["\0\0"]])
@example([["BM", "a0"]])
def test_any_tiles_come_back(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("saved") / "a.mosaic"
    saved = Cells("mosaic").run(f"%save {path}\n\n{written(rows)}")
    assert Cells("mosaic").run(f"%run {path}").result == saved.result


@pytest.mark.slow
def test_any_byte_that_was_read_comes_back_or_is_refused(cells, tmp_path):
    cells.run("a.")
    for byte in [*range(0x22), *range(0x7F, 0xA2)]:
        (tmp_path / "input").write_bytes(bytes([byte]))
        tile = cells.run(f"%input < {tmp_path / 'input'}\na.\n\ni a.").result
        if error := cells.attempt(f"%save {tmp_path / 'a.mosaic'}").error:
            assert tile[1].isspace() and f"U+{byte:04X}" in str(error)
        else:
            assert cells.run(f"%run {tmp_path / 'a.mosaic'}").result == tile


@pytest.mark.parametrize(
    ("name", "text"), [("ragged", ".. a0 #]\n..\n%x .. .. é中"), ("blank", ".."), ("mark", "\ufeffx b1")]
)
def test_files_that_the_first_version_saved(cells, name, text):
    cells.run("z9")
    assert cells.run(f"%run {Path(__file__).parents[1] / 'version1' / name}.mosaic").result == text
