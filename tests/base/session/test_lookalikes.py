"""Text that was pasted from a web page or Word."""

import pytest

from support.cells import Cells


@pytest.mark.parametrize("character", "\u200b\u00ad\u2060\ufeff\u200d\u202a\u0430\ufb01")
def test_the_result_stays_and_a_notice_names_the_character(character):
    shown = Cells("modal").run(f"<> abcd ok\nab{character}cd")
    assert shown.result == f"ab{character}cd"
    assert f"U+{ord(character):04X} " in shown.text and " on line 2 " in shown.text


@pytest.mark.parametrize("text", ["👩\u200d🔬", "❤\ufe0f", "1\ufe0f\u20e3", "می\u200cخواهم", "сорока", "α β"])
def test_other_scripts_and_emoji_get_no_notice(text):
    assert Cells("modal").run(text).text == text


@pytest.mark.parametrize("name", ["modal", "mosaic", "morphene", "motiflang", "motif"])
def test_every_kernel_says_so_even_if_the_cell_fails(name):
    assert "U+200B (zero width space) on line 1" in Cells(name).attempt("a\u200b0").text


def test_curly_quotes_after_a_magic():
    modal = Cells("modal")
    assert "`“` (U+201C) on line 1 is a curly quote" in modal.error("%input “hi”\na")
    assert "(U+201C) on line 1 is a curly quote" in modal.attempt("%expect “a”\na").text


def test_an_overlong_magic_is_refused_briefly():
    modal = Cells("modal")
    assert "limit of 5,000,000 characters on a magic's line" in modal.error(f"%event ({'a ' * 3_000_000})")
    assert len(modal.error(f"%run {'a' * 100_000}")) < 300
