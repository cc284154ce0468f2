"""Programs as pictures."""

import io
import struct
import zlib

import pytest
from PIL import Image, ImageFilter, ImageOps, PngImagePlugin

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


def marked_lines(shown):
    """The lines of pixels, in the picture above an error, that have the mark's colour at the left."""
    (output,) = (each for each in shown.outputs if each.picture)
    image = Image.open(io.BytesIO(output.picture.data)).convert("RGB")
    return [y for y in range(image.height) if image.getpixel((7, y)) != image.getpixel((0, 0))]


@pytest.mark.parametrize("scale", [1, 12])
def test_an_error_counts_the_programs_rows_and_marks_its_own(cells, path, scale):
    marks = []
    for body, row in ("pop, nop", 4), ("nop, pop", 6), ("nop, endblock", 6):
        drawn("L", lambda n: n, scale, rows(f"section 0, {body}").split("\n")).save(path)
        shown = cells.attempt(f"%run {path}")
        assert str(shown.error).startswith(f"row {row} of a picture.png: ")
        assert shown.text == f"Row {row} of the 7 in a picture.png is marked."
        marks.append(marked_lines(shown))
    assert marks[0][-1] < marks[1][0] and marks[1] == marks[2]


def test_the_row_is_marked_for_a_case_and_for_a_call_from_a_later_cell(cells, path):
    drawn("L", lambda n: n, 3, rows("section 0, " + "push 1, " * 40 + "section 1, div").split("\n")).save(
        path
    )
    cells.run(f"%define\n%run {path}")
    for start in "", "%given 1\n%expect stack: 1\n":
        shown = cells.attempt(start + asm("section 2, call 1"))
        assert "Row 85 of the 86 in a picture.png is marked. Showing rows 39 to 86." in shown.text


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


def colourful(scale):
    return drawn("RGB", lambda n: (n * 97 % 256, n * 53 % 256, n * 191 % 256), scale)


@pytest.mark.parametrize(("kind", "ending"), [("JPEG", "jpg"), ("GIF", "gif"), ("BMP", "bmp")])
def test_other_formats_are_named_whatever_their_ending(cells, tmp_path, kind, ending):
    for name in (f"a.{ending}", "a.png", "a.motiflang"):
        colourful(1).save(tmp_path / name, kind)
        error = cells.error(f"%run {tmp_path / name}")
        assert f"a {kind} picture" in error
        assert "UTF-8" not in error


@pytest.mark.slow
@pytest.mark.parametrize(
    "alter",
    [
        lambda: colourful(12).filter(ImageFilter.GaussianBlur(1)),
        lambda: colourful(12).filter(ImageFilter.BoxBlur(4)),
        lambda: colourful(1).filter(ImageFilter.GaussianBlur(1)),
        lambda: colourful(1).resize((120, 110), Image.Resampling.BILINEAR),
        lambda: colourful(1).resize((2400, 2200), Image.Resampling.BICUBIC),
        lambda: colourful(12).resize((200, 183), Image.Resampling.LANCZOS),
        lambda: colourful(12).resize((100, 92), Image.Resampling.BICUBIC),
    ],
)
def test_a_smoothed_picture_is_named(cells, path, alter):
    alter().save(path, compress_level=1)
    assert "blurred, smoothly scaled" in cells.error(f"%run {path}")


@pytest.mark.parametrize("colour", ["white", "black"])  # black is in the palette
@pytest.mark.parametrize("sides", [1, 10, (5, 0), (0, 5), (0, 0, 3, 3), (3, 0, 0, 0)])
def test_a_border_is_named(cells, path, colour, sides):
    ImageOps.expand(colourful(5), sides, colour).save(path)
    assert "seems to have a border" in cells.error(f"%run {path}")


def test_a_first_column_of_one_colour_is_no_border(cells, path):
    drawn("RGB", lambda n: (n * 97 % 256, n * 53 % 256, 0), 2, ["abcd", "aaaa", "aabb", "azaz"]).save(path)
    assert "expected a symbol of the palette" in cells.error(f"%run {path}")


def test_runs_that_are_uneven_by_design_get_no_notice(cells, path):
    drawn("L", lambda n: n, 1, ["aabbb", "aaaaa", "aaabb", "bbaaa"]).save(path)
    assert "not whole" not in cells.run(f"%run {path}").text


def test_an_uneven_enlargement_gets_a_notice(cells, path):
    image = colourful(1)
    image.resize((30, image.height * 2), Image.Resampling.NEAREST).save(path)
    assert "a factor that is not whole" in cells.attempt(f"%run {path}").text


def test_a_program_in_shades_of_grey_keeps_its_own_error(cells, path):
    drawn("L", lambda n: n, 3, rows("section 0, push 1, startblock").split("\n")).save(path)
    assert "never closed" in cells.error(f"%run {path}")


@pytest.mark.parametrize("zipped", [False, True])
def test_large_metadata_is_ignored(cells, path, zipped):
    notes = PngImagePlugin.PngInfo()
    notes.add_itxt("XML:com.adobe.xmp", "x" * 3_000_000, zip=zipped)
    drawn("L", lambda n: n).save(path, pnginfo=notes)
    assert cells.run(f"%run {path}").stdout == "42ff010101"


@pytest.mark.parametrize(("depth", "symbol"), [(1, "ffffff"), (2, "555555"), (4, "111111"), (8, "10101")])
def test_transparency_in_shallow_grey(cells, path, depth, symbol):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    picture = ["00001111", "00000000", "11110000", "01010101"]
    bits = ("".join(f"{int(pixel):0{depth}b}" for pixel in row) for row in picture)
    data = b"".join(b"\0" + int(row, 2).to_bytes(depth) for row in bits)
    header = chunk(b"IHDR", struct.pack(">IIB4x", 8, len(picture), depth)) + chunk(b"tRNS", b"\0\1")
    path.write_bytes(
        b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(data)) + chunk(b"IEND", b"")
    )
    cells.run(f"%run {path}")
    assert cells.session.machine.state.program.palette.printed == ["ff000000", symbol]
