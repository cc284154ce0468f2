"""Programs as pictures."""

import pytest
from PIL import Image, PngImagePlugin

from ipymotley import Session
from motiflang.programs import asm, rows
from motiflang_kernel.syntax.png_decoding import NOTE

PROGRAM = rows("section 0, push 42, printint, push 1, printsym").split("\n")


def drawn(mode, pixel, scale=1, text=PROGRAM):
    image = Image.new(mode, (len(text[0]), len(text)))
    image.putdata([pixel(ord(symbol) - ord("a")) for row in text for symbol in row])
    return image.resize((image.width * scale, image.height * scale), Image.Resampling.NEAREST)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a picture.png"


@pytest.mark.parametrize("scale", [1, 7])
@pytest.mark.parametrize(
    ("mode", "pixel", "options", "symbol"),
    [
        ("RGB", lambda n: (n, 2, 3), {}, "ff030201"),
        ("RGB", lambda n: (n, 2, 3), {"transparency": (1, 2, 3)}, "30201"),
        ("RGBA", lambda n: (9, 8, 7, n), {}, "1070809"),
        ("L", lambda n: n, {}, "ff010101"),
        ("LA", lambda n: (5, n), {}, "1050505"),
        ("I;16", lambda n: n * 2570, {}, "ff0a0a0a"),
        ("I;16", lambda n: n * 2570, {"transparency": 2570}, "a0a0a"),
    ],
)
def test_any_mode_at_any_size(cells, path, mode, pixel, options, symbol, scale):
    drawn(mode, pixel, scale).save(path, **options)
    assert cells.run(f"%run {path}").stdout == "42" + symbol
    assert "width: 12\n" in cells.run("%state").text


def test_one_bit_a_pixel(cells, path):
    drawn("1", lambda n: n * 255, text=["aabb", "aaaa", "bbaa", "abab"]).save(path)
    assert cells.run(f"%run {path}").result == "stack: 0"


def test_an_error_names_the_row_of_pixels(cells, path):
    drawn("L", lambda n: n, 10, rows("section 0, pop").split("\n")).save(path)
    assert cells.error(f"%run {path}").startswith("row 31 of a picture.png: `pop` found 0 values")


def test_files_that_are_no_whole_png(cells, path):
    drawn("L", lambda n: n).save(path, "JPEG")
    assert "cannot read a picture.png: it is not a PNG file" in cells.error(f"%run {path}")
    drawn("L", lambda n: n, 9).save(path)
    path.write_bytes(path.read_bytes()[:120])
    assert "cannot read a picture.png: it is damaged or cut off" in cells.error(f"%run {path}")


def test_a_huge_picture_is_refused_before_it_is_decoded(cells, path):
    Image.new("1", (6000, 6000)).save(path)
    path.write_bytes(path.read_bytes()[:100])
    assert "limit of 25,000,000 pixels" in cells.error(f"%run {path}")


def test_a_saved_picture_prints_the_same_symbols_even_if_they_are_painted_alike(cells, path):
    assert (
        cells.run(f"%save {path}\n" + asm("section 1300, push 1, printsym, push 1200, printsym")).stdout
        == "b劰"
    )
    cells.run("%reset")
    assert cells.run(f"%run {path}").stdout == "b劰"


@pytest.mark.parametrize("note", ["[", "[1]", '{"ff010101": 1}', '{"ff010101": "xy"}', '{"ff010101": ""}'])
def test_an_unsound_note_is_ignored(cells, path, note):
    notes = PngImagePlugin.PngInfo()
    notes.add_text(NOTE, note)
    drawn("L", lambda n: n).save(path, pnginfo=notes)
    assert cells.run(f"%run {path}").stdout == "42ff010101"


def test_a_picture_takes_more_sections_and_is_saved_in_letters(cells, path, tmp_path):
    drawn("L", lambda n: n).save(path)
    cells.run(f"%run {path}")
    assert not cells.complete("push 1").choices  # pixels cannot be typed
    cells.run(f"%save {tmp_path}/a.motiflang\n" + asm("section 1, call 0"))
    assert cells.run(f"%run {tmp_path}/a.motiflang").stdout == "42b"


def test_there_has_to_be_something_to_save(cells, path):
    assert "found no program to save" in cells.error(f"%save {path}")


def test_python_gets_the_program_as_an_image():
    assert Session("motiflang").run("\n".join(PROGRAM)).image.size == (12, len(PROGRAM))
