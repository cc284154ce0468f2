import pytest
from pygments.token import Comment, String

from modal_kernel.notebook.highlighting import ModalLexer


def pieces(text, kind):
    return [value.strip() for found, value in ModalLexer().get_tokens(text) if found is kind]


@pytest.mark.parametrize(
    ("cell", "registers"),
    [
        ("<> (many ?x) (?xs)", ["?x", "?x"]),
        ("<> (many (?thing)) (?thing x?y)", ["?thing", "?thing"]),
        ("%time\n%dialect 2026\n<> (a ?) (?xs)", ["?", "?xs"]),
        ("%dialect 2024\n<> (a ?xs) b", ["?x"]),
    ],
)
def test_a_register_is_as_long_as_its_dialect_says(cell, registers):
    assert pieces(cell, String.Symbol) == registers


def test_a_lone_side_is_a_comment_in_2026():
    assert pieces("%dialect 2026\n<> (a (note))\n<> (a) (b)\n", Comment) == ["<> (a (note))"]
