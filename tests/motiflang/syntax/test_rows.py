"""Reading rows: palettes, sections, errors, and notices of what was left out."""

import pytest

from motiflang.programs import PALETTE, asm, rows

SEVEN = "abcdef\naaaaaa\naaabbb\ncfbcfb"  # push 8 - 1


def test_two_rows_are_an_instruction(cells):
    shown = cells.run(SEVEN)
    assert shown.result == "stack: 7"
    assert "3  aaabbb cfbcfb  push 7" in shown.text
    assert shown.outputs[0].picture.data.startswith(b"\x89PNG")


def test_comments_and_repeats_are_skipped_quietly(cells):
    shown = cells.run("this is a remark\nabcdef\naaaaaa\naaabbb\n\nso is this\nxy\naaabbb\ncfbcfb\ncfbcfb")
    assert shown.result == "stack: 7"
    assert len(shown.outputs) == 2


def test_a_grapheme_cluster_is_one_symbol(cells):
    symbols = dict(zip("abcdef", ["🇳🇴", "👩‍👩‍👧", "e\u0301", "👍🏽", "<", " "], strict=True))
    assert cells.run(SEVEN.translate(str.maketrans(symbols))).result == "stack: 7"
    assert cells.run(asm("section 1, push 1, printsym, push 4, printsym")).stdout == "👩‍👩‍👧<"


def test_a_palette_starts_a_new_program(cells):
    cells.run(asm("section 5, push 1, push 2, push 0, store"))
    assert cells.run(SEVEN).result == "stack: 7"
    assert "memory: all 0\nsection 0\n  push 7" in cells.run("%state").text


def test_a_word_above_a_section_is_no_palette(cells):
    cells.run(SEVEN)
    assert cells.run("word\nbbbbbb\naaabbb\ncfbcfb").result == "stack: 7 7"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("aaa", "line 1: found a solid row, which starts a section; expected a palette above it"),
        ("abc\ndea", "line 2: found `a` in the palette again, after line 1; expected new symbols"),
        ("abc\naaa\naaz", "found `z`; expected a symbol of the palette (`a`, `b`, `c`)\n    aaz\n      ^"),
        ("abc\naaa\nbbb\naaa", "line 4: found a second section 0, after that on line 2"),
        ("abc \naaa ", "This row ends with white space, which is a symbol like any other."),
        ("abc\t\nxyz\t", "found the tab in the palette again"),
        ("ab\u00e9\naaa\naae\u0301", "The palette has one that looks the same, but is composed of other"),
        (rows("section 0, nop, endblock"), "line 6: found `endblock`; expected a `startblock` before it"),
        (rows("section 0, startblock, section 1, endblock"), "line 4: found a `startblock` that is never"),
        (
            rows("section 0, startblock, back 1"),
            "found `back 1` inside 1 block; expected a number from 0 to 0",
        ),
        (rows("section 0, startblock, fwd -1"), "found `fwd -1` inside 1 block"),
        (
            PALETTE + "aaaaaaaaaaaa\nxxxxxxxxxxww\nabbabbabbabb",
            "`call -44`; expected a colour of the palette",
        ),
    ],
)
def test_errors(cells, code, message):
    assert message in cells.error(code)


@pytest.mark.parametrize(
    ("row", "notice"),
    [
        (
            "cfbcfc",
            "`cfbcfc` on line 4 is a comment: it makes no pattern. "
            "With `b` for `c` in column 6, it would be a checker.",
        ),
        ("cfbcfz", "With `b` for `z` in column 6"),
        ("cfbcf", "`cfbcf` on line 4 is a comment: it is 5 symbols wide, and the program is 6."),
        ("  cfbcfb", "it is 8 symbols wide, and the program is 6. White space is a symbol like any other."),
        ("cfbcfb\u00a0", "White space is a symbol like any other."),
        ("aaabbb", "`aaabbb` on line 4 was skipped, as it equals the row before it."),
    ],
)
def test_a_near_miss_gets_a_notice_and_so_does_the_row_that_it_leaves_alone(cells, row, notice):
    shown = cells.run(f"abcdef\naaaaaa\naaabbb\n{row}")
    assert notice in shown.text
    assert "`aaabbb` on line 3 is dropped: it is the last row of its section" in shown.text
    assert (shown.result, shown.stdout) == ("stack: empty", "")


def test_a_near_miss_is_told_along_with_the_error_that_it_causes(cells):
    shown = cells.attempt("abcdef\naaaaaa\nabcbab\nabcbaa\naabcbc\nabcbab")
    assert "never closed" in str(shown.error)
    assert "`aabcbc` on line 5 is a comment" in shown.text


def test_a_cell_with_nothing_to_run_says_why(cells):
    assert "`just a remark` on line 1 is one because it makes no pattern" in cells.run("just a remark").text
    text = cells.run(f"note\n{SEVEN}").text
    assert "`note` on line 1 set the width, so `aaaaaa` on line 3 is a comment" in text
    assert "it is 3 symbols wide, and the program is 4" in cells.run("nnn").text
    assert "Nothing was added, since no row of width 4 is solid" in cells.run("nnoo\nnono").text


@pytest.mark.parametrize("rhythm", ["bd sn bd sn", "[a b]*2", "a b\nb a", "bd ~ [sn sn], hh*8", "%play\nbd"])
def test_a_rhythm_is_sent_to_its_own_kernel(cells, rhythm):
    shown = cells.attempt(rhythm)
    assert "belongs in the kernel `motif`" in shown.text + str(shown.error)


def test_instructions_without_their_magic_get_a_hint(cells):
    shown = cells.attempt("section 0\npush 1")
    assert "put `%asm` on the first line" in shown.text + str(shown.error)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("push 1", "line 2: found `push 1`; expected a line such as `section 0` before it"),
        (
            "section 0, psuh 1",
            "found `psuh`; expected an instruction or `section`\n    psuh 1\n    ^^^^\nDid",
        ),
        ("section 0, push", "found `push` alone; expected a number after it"),
        ("section 0, add 1", "found `1`; expected nothing more"),
        ("section 0, push 2147483648", "expected a whole number from -2147483648 to 2147483647"),
        ("section 0, push " + "9" * 5000, "expected a whole number"),
        ("section -1", "found `section -1`; expected a colour of the palette, 0 to 23"),
        ("section 0, nop, section 0", "line 4: found a second section 0"),
    ],
    ids=lambda text: text[:30],
)
def test_assembler_errors(cells, code, message):
    assert message in cells.error(asm(code))


def test_the_assembler_keeps_to_the_palette_that_is_held(cells):
    cells.run("xy")
    assert "no rows that spell `add` with 2 colours at a width of 2" in cells.error(asm("section 0, add"))


def test_a_supplied_palette_fits_its_cell(cells):
    shown = cells.run(asm("# a remark, section 300  # another, call 99, section 99, push 1000"))
    assert shown.result == "stack: 1000"


def test_assembled_rows_can_be_copied(cells):
    assert rows("section 0, push 5") in cells.run(asm("section 0, push 5")).html
